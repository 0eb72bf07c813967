"""Write findings.md from the rows of `turtlelib check`. `make docs` runs this."""

import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from turtlelib import check, course

INTRO = """# Discrepancies and assumptions, by paper

`make docs` generates this page from `turtlelib check`. It lists each printed number that does not follow
from its paper's own inputs (**discrepancy**), and each that needs an input the paper omits
(**reconstructed**). Computed values are shown to five significant figures; simulated ones are seeded.

The sources were text copies without images, so a discrepancy may be the copy's and not the authors'.
"""
SECTIONS = {"discrepancy": "Discrepancies", "reconstructed": "Reconstructed from assumed or fitted inputs"}


def section(heading: str, rows: list[dict[str, Any]]) -> list[str]:
    by_note = defaultdict(list)
    for row in rows:
        by_note[row["note"]].append(row)
    lines = [f"### {heading}\n", "| Where | Quantity | Printed | Computed | Why |", "|:--|:--|--:|--:|:--|"]
    for note, group in by_note.items():
        for n, row in enumerate(group):
            numbers = f"{row['printed']:,.10g} | {float(format(row['computed'], '.5g')):,.10g}"
            lines.append(
                f"| {row['exhibit']} | {row['quantity']} | {numbers} | {'As above.' if n else note} |"
            )
    return [*lines, ""] if rows else []


def page(rows: list[dict[str, Any]]) -> str:
    lines = [INTRO]
    for notebook in course.notebooks(course.source()):
        if own := [row for row in rows if row["paper"] == check.paper_name(notebook)]:
            counts = Counter(row["status"] for row in own)
            tally = ", ".join(f"{status} {count}" for status, count in counts.most_common())
            lines += [f"## [{notebook.stem}](../notebooks/{notebook.name})\n", f"Printed numbers: {tally}.\n"]
            for status, heading in SECTIONS.items():
                lines += section(heading, [row for row in own if row["status"] == status])
    return "\n".join(lines)


if __name__ == "__main__":
    report = check.check(course.notebooks(course.source()), course.source(), everything=True)
    if report.problems:
        sys.exit("\n".join(report.problems))
    Path(__file__).with_suffix(".md").write_text(page(report.rows), "utf-8")
    print("For the README:", dict(Counter(row["status"] for row in report.rows)))
