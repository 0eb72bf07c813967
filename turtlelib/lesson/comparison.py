"""Printed beside computed: the verdict on each number that a paper prints."""

import csv
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from turtlelib.lesson.tables import Html, escape, grid, show_number

# status: (symbol, background). The symbol is the cue for those who cannot tell the colours apart.
STATUSES = {
    "reproduced": ("✓", "#d3efdf"),
    "discrepancy": ("≠", "#ffe0b3"),
    "reconstructed": ("≈", "#d6e6fa"),
    "observed": ("○", "#e6e6e6"),
    "surprise": ("✗", "#ffc2c2"),
}
LONGEST_UNFOLDED = 14


class Surprise(AssertionError):
    """A computed number is not what the paper prints, nor what is on record for it."""


def parse(text: str) -> tuple[str, float, float]:
    """Split a number as printed into its relation, its value and half of its last digit.

    >>> parse(".9450"), parse(">52"), parse("1,277")
    (('', 0.945, 5e-05), ('>', 52.0, 0.5), ('', 1277.0, 0.5))
    """
    match = re.fullmatch(r"([<>≥]?)([-+]?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)", re.sub(r"[, ]", "", text))
    if not match:
        raise ValueError(f"{text!r} is not a number.")
    return match[1], float(match[2]), 10.0 ** int(Decimal(match[2]).as_tuple().exponent) / 2


def agrees(text: str, value: float, tolerance: float = 0) -> bool:
    """Whether `value` rounds to the printed number, lies within `tolerance`, or meets its bound."""
    relation, printed, rounding = parse(text)
    if relation:
        return {"<": value < printed, ">": value > printed, "≥": value >= printed}[relation]
    return abs(value - printed) <= max(rounding, tolerance) * (1 + 1e-9)


@dataclass(frozen=True)
class Result:
    """One printed number, what is on record for it and, once compared, what was computed."""

    key: str
    exhibit: str
    quantity: str
    printed: str
    status: str = "reproduced"
    pinned: str = ""
    tolerance: float = 0
    minor: bool = False
    note: str = ""
    computed: float | None = None

    def judged(self, value: float | None) -> "Result":
        """This result with its computed value, marked as a surprise if that is unexpected."""
        if (value is None) != (self.status == "observed"):
            problem = "needs a computed value" if value is None else "is observed, not computed"
        elif value is None:
            problem = ""
        elif not agrees(self.pinned or self.printed, value, self.tolerance):
            problem = f"is {value:.6g}, but {self.pinned or self.printed} was expected"
        elif self.status == "discrepancy" and agrees(self.printed, value):
            problem = "agrees with the print, but is on record as a discrepancy"
        else:
            problem = ""
        if problem:
            note = f"{self.exhibit}, {self.quantity} {problem}."
            return replace(self, computed=value, status="surprise", note=note, minor=False)
        return replace(self, computed=value)

    def record(self, paper: str) -> dict[str, Any]:
        """The row that `turtlelib check --json` prints."""
        relation, printed, _ = parse(self.printed)
        finite = self.computed is not None and math.isfinite(self.computed)
        return {
            "paper": paper,
            "exhibit": self.exhibit,
            "quantity": self.quantity,
            "printed": printed,
            "computed": self.computed if finite else None,
            "status": self.status,
            "note": f"Printed as {self.printed}. {self.note}".strip() if relation else self.note,
        }


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, restval=""))


def load(folder: Path) -> list[Result]:
    """The results in a paper's `printed.csv`, each with its entry in `findings.csv`, if any."""
    findings = {(f["key"], f["quantity"]): f for f in _rows(folder / "findings.csv")}
    results = []
    for row in _rows(folder / "printed.csv"):
        result = Result(row["key"], row["exhibit"], row["quantity"], row["printed"])
        if found := findings.pop((result.key, result.quantity), None):
            status, pinned, note = found["status"], found["pinned"], found["note"]
            needs_pin = status in ("discrepancy", "reconstructed")
            if status not in list(STATUSES)[:-1] or not note or bool(pinned) != needs_pin:
                raise ValueError(
                    f"{folder.name}/findings.csv, '{result.quantity}': a finding needs a known "
                    "status and a note; discrepancy and reconstructed, and no other, need a pin."
                )
            result = replace(result, status=status, pinned=pinned, note=note)
            result = replace(result, tolerance=float(found["tolerance"] or 0), minor=bool(found["minor"]))
        results.append(result)
    if findings:
        raise ValueError(f"{folder.name}/findings.csv has no printed result for {list(findings)}.")
    return results


def _computed(result: Result) -> str:
    """The computed value, to one more digit than the print."""
    if result.computed is None:
        return ""
    relation, _, rounding = parse(result.printed)
    if relation or "e" in result.printed or not math.isfinite(result.computed):
        return show_number(result.computed, 3 if relation else 6)
    decimals = 0 if abs(result.computed) >= 1e4 else 1 - round(math.log10(2 * rounding))
    return f"{round(result.computed, decimals) + 0.0:,.{max(0, decimals)}f}"


def _table(results: Sequence[Result], defer: bool) -> str:
    notes: list[str] = []
    rows = []
    for r in results:
        note = "A small difference: see the table at the end." if defer and r.minor else r.note
        if note and note not in notes:
            notes.append(note)
        symbol, colour = STATUSES[r.status]
        chip = f"background-color:{colour};color:#111;padding:1px 6px;white-space:nowrap"
        status = f'<span style="{chip}">{symbol} {r.status}</span>'
        cells = [escape(text) for text in (r.exhibit, r.quantity, r.printed, _computed(r))]
        rows.append([*cells, status, str(notes.index(note) + 1) if note else ""])
    header = ["Where", "Quantity", "Printed", "Computed", "Status", "Note" if notes else ""]
    listed = "".join(f"<li>{escape(note)}</li>" for note in notes)
    markup = grid(header, rows, [True, True, False, False, True, False])
    return markup + (f"<ol>{listed}</ol>" if notes else "")


def report(results: Sequence[Result], defer: bool = True) -> Html:
    """The table. With `defer`, a long one folds its plain rows, and small slips await the end."""
    counts = Counter(result.status for result in results)
    tally = ", ".join(f"{status} {counts[status]}" for status in STATUSES if counts[status])
    markup = _table(results, defer)
    if defer and len(results) > LONGEST_UNFOLDED:
        notable = [r for r in results if r.status not in ("reproduced", "observed") and not r.minor]
        if len(notable) < len(results):
            summary = f"<summary>{len(results)} printed numbers: {tally}. Click to see all.</summary>"
            markup = f"<details>{summary}{markup}</details>"
            markup += _table(notable, defer) if notable else ""
    return Html(markup, f"Printed beside computed: {tally or 'nothing to show'}.")
