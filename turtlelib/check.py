"""Run notebooks and collect their comparisons with the print."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError

from turtlelib import _notebook_file, course, runner
from turtlelib.lesson import comparison

# It runs among a student's names, so it uses none that they may have taken, such as list or print.
READ_LEDGER = """
import json as _json, sys as _sys
from turtlelib.lesson.paper import LEDGER as _ledger, RECORDS as _records
_written = _sys.stdout.write(_json.dumps([[*_ledger.items()], _records]))
"""


@dataclass
class Report:
    """Every comparison made, and whatever should make the check fail."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)


def paper_name(notebook: Path) -> str:
    """A notebook's name without its number."""
    return re.sub(r"^\d+_", "", notebook.stem)


def find(name: str, root: Path) -> Path:
    """The notebook meant by a path, or by part of a name such as 04 or crouse."""
    if Path(name).is_file():
        return Path(name)
    known = course.notebooks(root)
    matches = [path for path in known if name in path.name]
    if len(matches) != 1:
        choices = ", ".join(path.stem for path in matches or known)
        raise ValueError(f"'{name}' does not name one notebook. Choose from: {choices}.")
    return matches[0]


def _run(path: Path) -> tuple[Any, Any, Any]:
    """A notebook that has been run, with its ledger and records. Otherwise a ValueError that names it."""
    try:
        _notebook_file.read(path)
        notebook = runner.run(path, READ_LEDGER, allow_errors=True)
    except (CellTimeoutError, DeadKernelError, OSError) as error:
        raise ValueError(f"{path.name}: {error}") from None
    try:
        ledger, records = runner.reply(notebook)
    except ValueError:
        raise ValueError(f"{path.name} ran, but its comparisons could not be read back.") from None
    return notebook, ledger, records


def check(notebooks: Sequence[Path], root: Path, everything: bool) -> Report:
    """Run `notebooks`. Their papers' printed results (with `everything`, all) must be compared."""
    report = Report()
    compared: dict[tuple[str, ...], dict[str, Any]] = {}
    folders = {path.parent.name: path.parent for path in root.glob("data/*/printed.csv") if everything}
    unread: set[str] = set()  # one line says so, in place of one for each of their numbers
    for path in notebooks:
        try:
            notebook, ledger, records = _run(path)
        except ValueError as error:
            report.problems.append(str(error))
            unread.add(paper_name(path))
            continue
        errors = [
            (cell.execution_count, output.ename, output.evalue)
            for cell in notebook.cells
            for output in cell.get("outputs", [])
            if output.output_type == "error"
        ]
        report.problems += [f"{path.name}, cell {cell}: {kind}: {said}" for cell, kind, said in errors]
        if all(kind != "Surprise" for _, kind, _ in errors):  # editions 1 and 2 raise theirs
            surprises = [row["note"] for _, row in ledger if row["status"] == "surprise"]
            report.problems += [f"{path.name}: {note}" for note in surprises]
        compared |= {tuple(key): row for key, row in ledger}
        data = (course.enclosing(path.parent) or course.source()) / "data"
        folders.setdefault(paper_name(path), data / paper_name(path))
        folders |= {
            name: Path(folder) for name, folder in records.items() if any(name == k[0] for k in compared)
        }
    report.rows = list(compared.values())
    for folder in sorted(
        f for f in folders.values() if (f / "printed.csv").exists() and f.name not in unread
    ):
        report.problems += [
            f"{folder.name}: {result.exhibit}, {result.quantity} was compared by no notebook."
            for result in comparison.load(folder)
            if (folder.name, result.key, result.quantity) not in compared
        ]
    return report
