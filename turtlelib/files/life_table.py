"""Find a life table among rows of cells: its header, its columns and its stages."""

import math
import re
import unicodedata
from typing import NamedTuple

from turtlelib.files.cells import MOST_STAGES, TOTAL, Cell, FileError, Row, at, too_large
from turtlelib.files.numbers import Numbers, is_number

RATES = ("survival", "duration", "fecundity")
# A heading takes the first role that one of its words fits, so "stage duration" is a duration.
WORDS = {
    "survival": r"surv\w*|supervivencia|sobrevivencia|uberleben\w*",
    "fecundity": r"fec|fecund\w*|fecondit\w*|fert\w*|fekund\w*|offspring|births?|reproduct(ion|ive)|eggs",
    "duration": r"dur|durations?|duracion|duracao|duree|dauer|years|yrs|time|length",
    "stage": r"stages?|class(es)?|names?|labels?|group|etapa|estadio|fase|stade|stadium",
}
SYMBOLS = {"survival": r"[ps][ix]?|sigma", "fecundity": r"[fmb][ix]?", "duration": r"d[i]?|t", "stage": "age"}
ASIDES = r"se|sd|err(or)?|ci|cv|var(iance)?|lower|upper|low|high|min|max|sources?|notes?|refs?|references?"
ASIDES += r"|comments?|cumulative|cm|mm|carapace|shell|body|value|age|ages"
UNITS = r"(day|dai|week|month|year|yr|annu)"
UNIT_CELL = r"(?i)([(\[].*[)\]]|[-–%]|units?|proportion|(.*(per |/))?(year|yr|month|week|day)s?)?"
FOR_EVER = {"inf", "infinity", "infinite", "∞", "forever"}


class LifeTable(NamedTuple):
    """The arguments of `stage_matrix`."""

    survival: list[float]
    duration: list[float]
    fecundity: list[float]
    stages: list[str]


def _role(heading: str) -> tuple[str, int]:
    """What a heading stands for, and how surely: 3 for its own name, 2 for a synonym, 1 for a symbol."""
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])).lower()
    plain = re.sub("[\u0300-\u036f]", "", plain)
    words = re.findall(r"[a-z]+", re.split(r"[(\[]", plain)[0])
    aside = [word for word in re.findall(r"[a-z]+", plain) if re.fullmatch(ASIDES, word)]
    for role, pattern in WORDS.items():
        if any(re.fullmatch(pattern, word) for word in words) and (role == "stage" or not aside):
            return role, 3 if role in words else 2
    return next(((role, 1) for role, p in SYMBOLS.items() if re.fullmatch(p, "".join(words))), ("", 0))


def _roles(row: Row) -> dict[str, list[int]]:
    """For each role, the columns whose headings fit it best."""
    fits = [_role(cell.text) for cell in row]
    best = {role: max(sure for other, sure in fits if other == role) for role, _ in fits if role}
    return {role: [i for i, fit in enumerate(fits) if fit == (role, sure)] for role, sure in best.items()}


def _is_header(row: Row) -> bool:
    """Two rates will do, if one is survival: stage names such as 'eggs' and '2 years' mimic the others."""
    roles = _roles(row)
    named = any(_role(cell.text) == (rate, 3) for cell in row for rate in ("duration", "fecundity"))
    return len(set(RATES) & set(roles)) >= 2 and ("survival" in roles or named)


def _is_units(row: Row) -> bool:
    return any(cell.text for cell in row[1:]) and all(re.fullmatch(UNIT_CELL, cell.text) for cell in row)


def _check_units(headings: dict[str, Cell]) -> None:
    units = {}
    for rate in RATES:
        unit = re.search(rf"(?<![a-z]){UNITS}", headings[rate].text.lower())
        units[rate] = unit and {"dai": "day", "yr": "year", "annu": "year"}.get(unit[1], unit[1])
    stated = set(filter(None, units.values()))
    if len(stated) > 1 or (stated - {"year"} and not units["survival"]):
        cell = headings[next(rate for rate in RATES if units[rate] not in (None, "year"))]
        raise cell.error(
            f"{cell.quoted} is not in years. Survival, duration and fecundity must share one time "
            "step; if that is not a year, say so in the survival and duration headings."
        )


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
        raise cell.error(f"duration is {problem}. Write inf for a stage that lasts until death.")
    if (value := numbers.read(cell, "duration")) < 1:
        raise cell.error(f"duration is {cell.text}, but a stage must last at least 1 time step.")
    return value


def _stage_rows(header: Row, below: list[Row], notes: list[str]) -> tuple[Row, list[Row]]:
    """Drop comments and footnotes, fold in a row of units, and line the header up with the rows."""
    body = [row for row in below if not row[0].text.startswith("#") or sum(map(is_number, row)) >= 3]
    if body and _is_units(body[0]):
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
        index = [row[0].text for row in body] in ([str(i + k) for i in range(len(body))] for k in (0, 1))
        if index or ("stage" not in _roles(header) and not any(is_number(row[0]) for row in body)):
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
    roles = _roles(header)
    for rate in RATES:
        if rate not in roles:
            raise FileError(
                f"Row {header[0].row}: there is no {rate} column. "
                "A life table needs the columns stage, survival, duration and fecundity."
            )
        if len(roles[rate]) > 1:
            first, second = (header[i] for i in roles[rate][:2])
            raise second.error(f"both {first.quoted} and {second.quoted} could be {rate}. Rename one.")
    headings = {rate: header[roles[rate][0]] for rate in RATES}
    _check_units(headings)
    survival, duration, fecundity = ([at(row, roles[rate][0]) for row in body] for rate in RATES)
    numbers = Numbers([*survival, *duration, *fecundity], decimal, notes)

    others = [i for i in range(len(header)) if [i] not in (roles[rate] for rate in RATES)]
    titled = [i for i in others if _role(header[i].text)[0] == "stage"]
    untitled = [i for i in others if i == 0 or not header[i].text]
    worded = [i for i in titled + untitled if any(at(r, i).text and not is_number(at(r, i)) for r in body)]
    names = [at(row, (worded + titled)[0]).text if worded + titled else "" for row in body]
    return LifeTable(
        _survival(survival, headings["survival"], numbers),
        [_duration(cell, numbers) for cell in duration],
        numbers.read_sparse(fecundity, "fecundity"),
        [name or f"stage {i}" for i, name in enumerate(names, 1)],
    )


def find(rows: list[Row], decimal: str | None, notes: list[str]) -> LifeTable | None:
    """The life table in `rows`, whether its stages run down or across; None if no header names one."""
    headers = [i for i, row in enumerate(rows[:100]) if not any(map(is_number, row)) and _is_header(row)]
    if headers:
        # A title or a footnote may name the rates too. The header is the one that numbers follow.
        start = next(
            (i for i in range(headers[0], len(rows)) if sum(map(is_number, rows[i])) >= 2), len(rows)
        )
        top = max(i for i in headers if i < start and (i == headers[0] or not _is_units(rows[i])))
        return _read(rows[top], rows[top + 1 :], decimal, notes)
    across = [row for row in rows if sum(bool(cell.text) for cell in row) > 1]
    if across and _is_header([row[0] for row in across]):
        header, *body = ([at(row, i) for row in across] for i in range(max(map(len, across))))
        return _read(header, [row for row in body if any(cell.text for cell in row)], decimal, notes)
    return None
