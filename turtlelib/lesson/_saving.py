"""Take a figure or a table away, as a file."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from turtlelib import _writing, course
from turtlelib.drawing import style
from turtlelib.drawing.picture import Picture
from turtlelib.lesson.explorer import Explorer
from turtlelib.lesson.tables import MOST_COLUMNS, MOST_ROWS, Cells, _apart
from turtlelib.lesson.view import View

_FORMS = ("svg", "pdf", "png", "csv")


def _field(text: str) -> str:
    """A cell for a spreadsheet: a number without separators, and text that cannot run as a formula."""
    if re.fullmatch(r"[-+]?(\d[\d,]*\.?\d*|\.\d+)(e[-+]?\d+)?", text):
        return text.replace(",", "")
    if text == "·":  # a matrix's zero
        return "0"
    return _writing.as_text(text)


def _records(cells: Cells) -> Iterator[list[str]]:
    """A table's lines. Printed values that stand beside ours get a column of their own."""
    rows = [[_apart(text) for text in row] for row in cells.rows]
    doubled = [any(row[j][1] for row in rows) for j in range(len(cells.header))]
    for row in [[(name, f"{name} (printed)") for name in cells.header], *rows]:
        yield [_field(text) for pair, both in zip(row, doubled, strict=True) for text in pair[: 1 + both]]


def _csv(view: View) -> bytes:
    tables = [table.cells for table in view.tables if table.cells]
    if not tables:
        raise ValueError("Only a table can be saved as CSV. Save this as .svg, .pdf or .png.")
    text = io.StringIO()
    for n, cells in enumerate(tables):
        csv.writer(text).writerows([*([[]] if n else []), *_records(cells)])
    return text.getvalue().encode("utf-8-sig")  # the mark at the start tells Excel how to read a λ


def _words(panel: Explorer) -> tuple[str, str]:
    """What stands above and below a panel's picture, so that the file says what it shows."""
    moved, label = panel.values != panel.start, panel._label
    settings = "; ".join(
        f"{panel.controls[name].label}: {format(value, 'g' if isinstance(value, float) else '')}"
        for name, value in panel.values.items()
    )
    above = label.text(moved).partition(" Press Reset")[0] if label else ""
    return above, "\n".join([label.unwritten() if label and not moved else "", settings])


def _picture(view: View, start: View, above: str, below: str, form: str) -> bytes:
    from turtlelib.drawing._sheet import _encoded, _sheet  # a lesson that saves nothing does without it

    if view.figure and not (view.plots or view.tables or above):
        return _encoded(view.figure, form)
    tables = [
        ([row[:MOST_COLUMNS] for row in [cells.header, *cells.rows[:MOST_ROWS]]], cells.left)
        for table in view.tables
        if (cells := table.cells)
    ]
    with style.drawing():
        sheet = _sheet(view.plots, start.plots, view.figure, tables, above, f"{view.readout}\n{below}")
        return _encoded(sheet, form)


def _view(thing: Any) -> View:
    if isinstance(thing, Explorer):
        if thing.view is None:
            raise ValueError(
                "This panel shows nothing at its present setting. Move a slider, or press Reset."
            )
        return thing.view
    if isinstance(thing, Picture) and thing._source is None:
        figure = Figure([pixels / style.DPI for pixels in thing.image.size])  # type: ignore[arg-type]
        figure.add_axes((0, 0, 1, 1), frame_on=False, xticks=[], yticks=[]).imshow(thing.image)
        return View.of(figure)
    try:
        view = View.of(thing._source if isinstance(thing, Picture) else thing)
    except TypeError:
        view = View([], "", [])
    if not (view.plots or view.figure or any(table.cells for table in view.tables)):
        raise TypeError(
            f"save takes a panel, a plot, a life cycle or a table, not this {type(thing).__name__}. "
            'Give the thing first and the name of the file second: save(figure_1b, "figure.svg").'
        )
    return view


def save(thing: Any, file: str | Path) -> Path:
    """Save a panel, plot, life cycle or table as it now stands, and return the file's path.

    It never overwrites a file. If the name is taken by something else, a number is added to it.

    Args:
        thing: a panel, such as `figure_1b`, or what `life_cycle`, `table`, `Plot` or `bars` gave you.
        file: a name that ends in .svg, .pdf or .png. A table can also be saved as .csv.

    >>> from turtlelib.lesson import table
    >>> save(table({"Year": [1, 2], "Nests": [40, 52]}), "nests.csv").name
    'nests.csv'
    """
    view, path = _view(thing), Path(file)
    if (form := path.suffix[1:].lower()) not in _FORMS:
        raise ValueError(f"The name '{path.name}' must end in .svg, .pdf, .png or .csv.")
    if form == "csv":
        content = _csv(view)
    elif isinstance(thing, Explorer):
        content = _picture(view, thing._first, *_words(thing), form)
    else:
        content = _picture(view, view, "", "", form)
    path.parent.mkdir(parents=True, exist_ok=True)
    names = _writing.numbered(path)
    return next(p for p in names if course.write_new(p, content) or p.is_file() and p.read_bytes() == content)
