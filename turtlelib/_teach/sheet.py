"""grades.csv, which is both the report and the place where the lecturer types marks."""

import csv
import io
import math
import re
from dataclasses import dataclass, field

from turtlelib._teach.gradebook import Book, Mark
from turtlelib._teach.lab import Lab, write
from turtlelib._teach.students import Student
from turtlelib._writing import as_text

NAME = "grades.csv"
COMMENT = "comment"  # a column that the lecturer may add, whose text goes into the feedback
REMARK = "your note"  # where anything typed into the column `note` is kept

Row = dict[str, str]


@dataclass
class Sheet:
    """What the lecturer has added: columns beside the students' rows, and rows of their own."""

    columns: list[str] = field(default_factory=list)
    beside: dict[str, Row] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)


def _spellings(name: str) -> list[str]:
    """A name as it may come back from a spreadsheet that drops quotes, leading zeros or rare letters."""
    return [as_text(name), name, name.lstrip("0"), name.encode("cp1252", "replace").decode("cp1252")]


def _own_columns(lab: Lab) -> list[str]:
    return ["student", "score", *(question.label for question in lab.questions), "note"]


def _read(lab: Lab) -> list[Row]:
    if not (path := lab.root / NAME).exists():
        return []
    content = path.read_bytes()
    try:
        text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeError:
        text = content.decode("cp1252", "replace")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    try:
        headings, *lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)) or [[]]
    except csv.Error:
        headings = []
    if "student" not in headings:
        raise ValueError(f"{path} has no column headed student. Save it as CSV, with its headings on top.")
    headings += [""] * (max(map(len, lines), default=0) - len(headings))
    names = [h if h and h not in headings[:i] else f"column {i + 1}" for i, h in enumerate(headings)]
    return [dict(zip(names, line + [""] * len(names), strict=False)) for line in lines if any(line)]


def _number(text: str, where: str, most: float | None = None) -> float | None:
    if not text.strip():
        return None
    if re.fullmatch(r"-?(\d+[.,]?\d*|[.,]\d+)", text.strip()):
        value = float(text.replace(",", "."))
        if most is None or 0 <= value <= most:
            return value
    wanted = "a number" if most is None else f"a number from 0 to {most:g}"
    raise ValueError(f"In {NAME}, {where} is '{text}'. Make it {wanted}, and run this again.")


def total(marks: dict[str, Mark]) -> float:
    return sum((mark.value or 0) + mark.extra for mark in marks.values())


def _take_row(lab: Lab, book: Book, student: Student, row: Row) -> Row:
    """Enter whatever differs from the row that we last wrote. Return the lecturer's own cells."""
    entry = student.entry
    marks = book.marks(entry.id)
    for question in (question for question in lab.questions if question.label in row):
        typed = _number(row[question.label], f"{student.name}'s {question.label}", question.marks)
        if typed != _number(entry.row.get(question.label, ""), "a mark"):
            book.enter(entry.id, question, None if typed == marks[question.id].auto else typed)
            entry.review = [name for name in entry.review if name != question.id]
    score = None if row.get("score", "=")[:1] == "=" else _number(row["score"], f"{student.name}'s score")
    if entry.row and score is not None and score != float(entry.row["score"]):
        entry.adjustment = round(score - total(book.marks(entry.id)), 6)
    own = {name: text for name, text in row.items() if name not in _own_columns(lab)}
    if entry.row and row.get("note", "") not in ["", *_spellings(entry.row["note"])]:
        remark = row["note"].replace(entry.row["note"], "").strip()
        own[REMARK] = as_text(f"{own.get(REMARK, '')} {remark}".strip())
    return own


def take_in(lab: Lab, book: Book, students: list[Student]) -> Sheet:
    """Move the marks that were typed in grades.csv to the gradebook."""
    recorded = [student for student in students if student.entry.recorded]
    spelt = [[(name, student) for name in _spellings(student.name)] for student in recorded]
    known = dict(pair for pairs in reversed(list(zip(*spelt, strict=True))) for pair in pairs)
    sheet = Sheet()
    rows = _read(lab)
    for row in rows:
        if (student := known.get(row["student"])) and student.name not in sheet.beside:
            sheet.beside[student.name] = _take_row(lab, book, student, row)
        else:
            sheet.rows.append(row)
    columns = [name for row in [*rows[:1], *sheet.beside.values()] for name in row]
    sheet.columns = [name for name in dict.fromkeys(columns) if name not in _own_columns(lab)]
    return sheet


def _row(lab: Lab, student: Student, marks: dict[str, Mark]) -> Row:
    entry, notes = student.entry, student.notes()
    if overridden := [q.label for q in lab.questions if not q.written and marks[q.id].manual is not None]:
        notes = [*notes, f"Marked by hand: {', '.join(overridden)}."]
    if changed := [q.label for q in lab.questions if q.id in entry.review]:
        notes = [*notes, f"Your mark was for an earlier answer to {', '.join(changed)}."]
    if not math.isclose(extra := entry.adjustment + sum(mark.extra for mark in marks.values()), 0):
        notes = [*notes, f"The score includes {extra:+g}, entered by hand."]
    values = {q.label: "" if (v := marks[q.id].value) is None else f"{v:.10g}" for q in lab.questions}
    score = f"{total(marks) + entry.adjustment:.10g}"
    return {"student": as_text(student.name), "score": score, **values, "note": as_text(" ".join(notes))}


def save(lab: Lab, students: list[Student], marks: dict[str, dict[str, Mark]], sheet: Sheet) -> None:
    """Write grades.csv, with a byte-order mark so that Excel reads names rightly."""
    text = io.StringIO()
    writer = csv.DictWriter(text, [*_own_columns(lab), *sheet.columns])
    writer.writeheader()
    for student in students:
        student.entry.row = _row(lab, student, marks[student.name])
        writer.writerow(student.entry.row | sheet.beside.get(student.name, {}))
    writer.writerows(sheet.rows)
    write(lab.root / NAME, "\ufeff" + text.getvalue())
