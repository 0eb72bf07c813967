"""Find a life table among rows of cells: its header, its columns and its stages."""

import math
import re
from typing import NamedTuple

from turtlelib.files.cells import MOST_STAGES, TOTAL, Cell, Row, at, counts_up, too_large
from turtlelib.files.headings import find_roles, is_header, is_units, rate_columns, role_of
from turtlelib.files.numbers import Numbers, is_number

FOR_EVER = {"inf", "infinity", "infinite", "∞", "forever"}


class LifeTable(NamedTuple):
    """The arguments of `stage_matrix`."""

    survival: list[float]
    duration: list[float]
    fecundity: list[float]
    stages: list[str]


def _survival(cells: list[Cell], heading: Cell, numbers: Numbers) -> list[float]:
    values = [numbers.read(cell, "survival") for cell in cells]
    bare = [i for i, cell in enumerate(cells) if not cell.text.endswith(("%", "％"))]
    if bare and re.search(r"%|percent|pct", heading.text.lower()):
        if 0 < max(values[i] for i in bare) <= 1:
            raise heading.error("the heading says %, but no value is above 1. Are they proportions?")
        values = [value / 100 if i in bare else value for i, value in enumerate(values)]
    for cell, value in zip(cells, values, strict=True):
        if value > 1:
            hint = " For percentages, put % in the heading." if 2 < value <= 100 else ""
            raise cell.error(f"survival is {cell.text}, but it cannot be above 1 (100%).{hint}")
    return values


def _duration(cell: Cell, numbers: Numbers) -> float:
    if cell.text.lower() in FOR_EVER:
        return math.inf
    if not is_number(cell):
        problem = f"{cell.quoted}, which is not a number" if cell.text else "empty"
        raise cell.error(f"duration is {problem}. Give one number with no unit, or inf for the rest of life.")
    if (value := numbers.read(cell, "duration")) < 1:
        raise cell.error(f"duration is {cell.text}, but a stage must last at least 1 time step.")
    return value


def _stage_rows(header: Row, below: list[Row], notes: list[str]) -> tuple[Row, list[Row]]:
    """Drop comments and footnotes, fold in a row of units, and line the header up with the rows."""
    body = [row for row in below if not row[0].text.startswith("#") or sum(map(is_number, row)) >= 3]
    if body and is_units(body[0]):
        units = body.pop(0)
        header = [cell._replace(text=f"{cell.text} ({at(units, i).text})") for i, cell in enumerate(header)]
    while body:
        filled = [cell for cell in body[-1] if cell.text]
        marked = TOTAL.fullmatch(filled[0].text) or re.match(r"(?i)(sources?|notes?)\b", filled[0].text)
        if not marked and (any(map(is_number, filled)) or len(filled) == len(header)):
            break
        notes.append(f"Row {body.pop()[0].row} ({filled[0].quoted}) was not read as a stage.")
    if not body:
        raise header[0].error("there are no stages below this header.")
    if len(body) > MOST_STAGES:
        raise too_large("stages")
    if all(len(row) == len(header) + 1 and row[-1].text and row[0].text for row in body):
        index = counts_up([row[0] for row in body])
        if index or ("stage" not in find_roles(header) and not any(is_number(row[0]) for row in body)):
            header = [Cell(header[0].row, 0, ""), *header]  # R and pandas give row names no heading
    for row in body:
        if extra := [cell for cell in row[len(header) :] if cell.text]:
            raise extra[0].error(
                "this row has more cells than the header. Is there a stray separator, "
                "such as a decimal comma in a comma-separated file?"
            )
    return header, body


def _read(header: Row, below: list[Row], decimal: str | None, notes: list[str]) -> LifeTable:
    header, body = _stage_rows(header, below, notes)
    columns = rate_columns(header, notes)
    survival, duration, fecundity = ([at(row, i) for row in body] for i in columns.values())
    shortest = min(map(len, body))
    for row in body:
        if len(row) > shortest and len(row) - 1 not in columns.values() and row[-1].text.isdigit():
            notes.append(
                str(row[-1].error(f"{row[-1].quoted} was ignored. Did a decimal comma split a number?"))
            )
            break
    numbers = Numbers([*survival, *duration, *fecundity], decimal, notes)

    others = [i for i in range(len(header)) if i not in columns.values()]
    titled = [i for i in others if role_of(header[i].text)[0] == "stage"]
    untitled = [i for i in others if i == 0 or not header[i].text]
    worded = [i for i in titled + untitled if any(at(r, i).text and not is_number(at(r, i)) for r in body)]
    names = [at(row, (worded + titled)[0]).text if worded + titled else "" for row in body]
    return LifeTable(
        _survival(survival, header[columns["survival"]], numbers),
        [_duration(cell, numbers) for cell in duration],
        numbers.read_sparse(fecundity, "fecundity"),
        [name or f"stage {i}" for i, name in enumerate(names, 1)],
    )


def find(rows: list[Row], decimal: str | None, notes: list[str]) -> LifeTable | None:
    """The life table in `rows`, whether its stages run down or across; None if no header names one."""
    headers = [i for i, row in enumerate(rows[:100]) if not any(map(is_number, row)) and is_header(row)]
    if headers:
        # A title or a footnote may name the rates too. The header is the one that numbers follow.
        start = next(
            (i for i in range(headers[0], len(rows)) if sum(map(is_number, rows[i])) >= 2), len(rows)
        )
        top = max(i for i in headers if i < start and (i == headers[0] or not is_units(rows[i])))
        return _read(rows[top], rows[top + 1 :], decimal, notes)
    across = [row for row in rows if sum(bool(cell.text) for cell in row) > 1]
    if across and is_header([row[0] for row in across]):
        header, *body = ([at(row, i) for row in across] for i in range(max(map(len, across))))
        return _read(header, [row for row in body if any(cell.text for cell in row)], decimal, notes)
    return None
