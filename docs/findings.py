"""Write findings.md from the rows of `turtlelib check`. `make docs` runs this."""

import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from turtlelib import check, course
from turtlelib.lesson.comparison import STATUSES

Rows = list[dict[str, Any]]

INTRO = """# Findings

This page lists what the lessons find when they recompute the numbers that the papers print. It is meant to
be read beside the papers, and uses their symbols. `make docs` generates it from `turtlelib check`.

A number counts as reproduced if it follows by the authors' own route, rounding included.
The sources were text copies without images, so a discrepancy may be the copy's and not the authors'.
"""
KINDS = """A result is a number that the paper worked out. A restated input is one that it only repeats,
or that is true by definition. A sign is a result of which it gives only the direction, such as that a
population declines. One slip can change several numbers, so the discrepancies are grouped by their cause.
In the tables below, "the print" is the value that the paper prints.
"""
THOMPSON = """In all three of Thompson's papers, recruits are females in their first nesting season, and
remigrants are those that return. In a life table, l is survivorship and m is fertility. M1, M2 and so on
are her matrices, a cycle is one time step, and N10 is the population after ten steps. U is the size of a
stable population that has one female in its last stage, and G is its gain in one step. V is the number of
eggs that its average member has still to lay.
"""
# The words and symbols that a paper's tables use.
SYMBOLS = {
    "thompson_suriname": THOMPSON,
    "thompson_cayman": "An angle is a share after the arcsine transformation. "
    "The other words and symbols are [as for Suriname](#thompson-suriname).\n",
    "thompson_tortuguero": "The words and symbols are [as for Suriname](#thompson-suriname).\n",
    "crouse_loggerhead": "A stage's yearly survival is p. Its chance of surviving and staying in the stage "
    "is P, so that P2 is that chance for stage 2.\n",
    "laurent_mediterranean": "Y1 to Y4 are four sizes of young turtle, and stage 70 is all turtles of 70 cm "
    "or more. A turtle's worth is its reproductive value, divided by that of the other stage.\n",
    "lee_sarawak": "The constants k7 and k8 set the adults' losses without crowding and from crowding. "
    "A and D are two of the paper's scenarios.\n",
    "tiwari_nesting_beach": "Destruction is complete if a nest that is dug up loses all its eggs, and "
    "partial if it loses only some. The plateau is the level at which hatchlings stop increasing.\n",
}
MEANINGS = {
    "reproduced": "follows from the paper's own inputs",
    "discrepancy": "those inputs give another value",
    "reconstructed": "needs an input that the paper omits, which was assumed or fitted",
    "observed": "rests on raw data or random draws that the paper does not give; shown, not recomputed",
}
COUNTED = {
    "reproduced": "reproduced",
    "discrepancy": "different",
    "reconstructed": "reconstructed",
    "observed": "not recomputed",
}


def grouped(rows: Rows, key: str) -> dict[str, Rows]:
    groups = defaultdict(list)
    for row in rows:
        groups[row[key]].append(row)
    return groups


def counts(rows: Rows) -> str:
    """The table of statuses."""
    found = Counter((row["status"], row["kind"]) for row in rows)
    lines = ["| Status | Results | Restated inputs | Signs only | Meaning |", "|:--|--:|--:|--:|:--|"]
    for status, meaning in MEANINGS.items():
        numbers = " | ".join(str(found[status, kind]) for kind in ("result", "input", "sign"))
        lines.append(f"| {STATUSES[status][0]} {status} | {numbers} | {meaning} |")
    return "\n".join(lines) + "\n"


def headline(rows: Rows) -> str:
    """The sentences that the README repeats."""
    found = Counter(row["status"] for row in rows)
    causes = {(row["paper"], row["cause"], row["conclusion"]) for row in rows if row["cause"]}
    return (
        f"The lessons compare {len(rows)} printed numbers with their own. Of these, {found['reproduced']} "
        f"follow from the papers' inputs, and {found['reconstructed'] + found['observed']} need data that "
        f"the papers do not give. The other {found['discrepancy']} differ, for {len(causes)} separate "
        f"reasons, and {sum(bool(conclusion) for *_, conclusion in causes)} of those reasons change a "
        "conclusion."
    )


def listing(rows: Rows) -> list[str]:
    """Recorded values stand in for computed ones, so that no random stream can change the page."""
    lines = ["| Where | Quantity | Printed | Ours | Off by | Why |", "|:--|:--|--:|--:|--:|:--|"]
    for note, group in grouped(rows, "note").items():
        for n, row in enumerate(group):
            printed, ours = row["printed"], row["pinned"]
            off_by = f"{(ours - printed) / abs(printed):+z,.1%}" if printed else ""
            if note.startswith("Printed as") and row["off_by"] == 0:
                off_by = "inside the bound"
            numbers = f"{printed:,.10g} | {ours:,.10g} | {off_by}"
            why = "As above." if n else note.replace("|", "\\|")
            lines.append(f"| {row['exhibit']} | {row['quantity']} | {numbers} | {why} |")
    return [*lines, ""]


def paper(rows: Rows) -> list[str]:
    by_status, lines = grouped(rows, "status"), []
    if differing := sorted(by_status["discrepancy"], key=lambda row: not row["conclusion"]):
        lines.append("### Discrepancies, by cause\n")
        for cause, group in grouped(differing, "cause").items():
            changes = "This [changes a conclusion](#discrepancies-that-change-a-conclusion)."
            effect = changes if group[0]["conclusion"] else "No conclusion changes."
            lines += [f"**{cause}** {effect}\n", *listing(group)]
    if by_status["reconstructed"]:
        lines += ["### Reconstructed from assumed or fitted inputs\n", *listing(by_status["reconstructed"])]
    if explained := [row for row in by_status["reproduced"] if row["note"] and row["kind"] == "result"]:
        explained = [row for row in explained if row["note"].count(". ") or "Printed as" not in row["note"]]
        lines.append("### Reproduced, with a note\n")
        for note, group in grouped(explained, "note").items():
            more = f" (the first of {len(group)} numbers)" if len(group) > 1 else ""
            lines.append(f"- *{group[0]['exhibit']}, {group[0]['quantity']}{more}.* {note}")
        lines.append("")
    return lines


def page(rows: Rows) -> str:
    by_paper = grouped(rows, "paper")
    notebooks = [path for path in course.notebooks(course.source()) if check.paper_name(path) in by_paper]
    lines = [INTRO, "## Discrepancies that change a conclusion\n"]
    for path in notebooks:
        for conclusion in grouped(by_paper[check.paper_name(path)], "conclusion"):
            if conclusion:
                lines.append(f"- **Lesson {int(path.name[:2])}.** {conclusion}")
    lines += ["", "## All printed numbers\n", counts(rows), KINDS]
    for path in notebooks:
        own = by_paper[check.paper_name(path)]
        found = Counter(row["status"] for row in own)
        tally = ", ".join(f"{found[status]} {said}" for status, said in COUNTED.items() if found[status])
        name = path.stem[3:].replace("_", " ").title().replace(" ", ": ", 1)
        lesson = f"[Lesson {int(path.name[:2])}](../notebooks/{path.name})"
        lines += [f"## {name}\n", f"{lesson} compares {len(own)} printed numbers: {tally}.\n"]
        lines += [SYMBOLS.get(check.paper_name(path), ""), *paper(own)]
    return "\n".join(lines)


if __name__ == "__main__":
    report = check.check(course.notebooks(course.source()), course.source(), everything=True)
    if report.problems:
        sys.exit("\n".join(report.problems))
    Path(__file__).with_suffix(".md").write_text(page(report.rows), "utf-8")
    print(f"For the README:\n\n{headline(report.rows)}")
