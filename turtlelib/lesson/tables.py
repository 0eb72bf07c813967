"""Formatted tables. Whatever text they are given stays text."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from turtlelib.models.matrix import MatrixModel


@dataclass(frozen=True)
class Html:
    """Markup for a notebook, with a plain version for everywhere else."""

    markup: str
    text: str

    def _repr_html_(self) -> str:
        return self.markup

    def __repr__(self) -> str:
        return self.text


def escape(text: str) -> str:
    """Text made safe from HTML, and from MathJax, which typesets what lies between dollars."""
    safe = html.escape(text)
    for opener in "$\\":
        safe = safe.replace(opener, f"<span>{opener}</span>")
    return safe


def show_number(value: float, digits: int = 4) -> str:
    """A number to `digits` significant figures, with thousands separated and never cut."""
    if math.isnan(value):
        return ""
    if 10 ** (digits - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    if 1e-6 <= abs(value) < 1e-4:
        return f"{value:.{digits + 4}f}".rstrip("0")
    return f"{value + 0.0:,.{digits}g}"


def grid(header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[bool]) -> str:
    """A table from cells that are markup already. Columns flagged in `left` align left."""

    def row(cells: Sequence[str], tag: str) -> str:
        sides = ("left" if flag else "right" for flag in left)
        pairs = zip(cells, sides, strict=True)
        return "".join(f'<{tag} style="text-align:{side}">{cell}</{tag}>' for cell, side in pairs)

    body = "\n".join(f"<tr>{row(cells, 'td')}</tr>" for cells in rows)
    return (
        '<table style="margin-left:0;table-layout:auto">'
        f"<thead><tr>{row(header, 'th')}</tr></thead>\n<tbody>{body}</tbody></table>"
    )


def table(data: pd.DataFrame | Mapping[str, Any], rows: Iterable[Any] | None = None, digits: int = 4) -> Html:
    """A table from a DataFrame, or from {heading: values}. `rows` names the rows."""
    if isinstance(data, pd.DataFrame):
        columns = {str(name): list(data[name]) for name in data.columns}
        corner = str(data.index.name or "")
        if rows is None and (corner or not isinstance(data.index, pd.RangeIndex)):  # years can be a range
            rows = data.index
    else:
        columns, corner = {str(k): list(np.atleast_1d(v)) for k, v in data.items()}, ""
    named = [] if rows is None else [(corner, [str(name) for name in rows])]
    return _table([*named, *columns.items()], digits)


def _cell(text: str) -> str:
    """A cell's markup. A short name is kept on one line."""
    short = " " in text and len(text) <= 24
    return f'<span style="white-space:nowrap">{escape(text)}</span>' if short else escape(text)


def _table(columns: Sequence[tuple[str, Sequence[Any]]], digits: int) -> Html:
    header = [name for name, _ in columns]
    cells = [
        [show_number(float(x), digits) if isinstance(x, Real) else str(x) for x in values]
        for _, values in columns
    ]
    left = [any(isinstance(x, str) and any(map(str.isalpha, x)) for x in values) for _, values in columns]
    rows = list(zip(*cells, strict=True))
    markup = grid([escape(h) for h in header], ([_cell(c) for c in row] for row in rows), left)
    return Html(markup, "\n".join(" | ".join(row) for row in [header, *rows]))


def matrix_table(model: MatrixModel, entries: ArrayLike | None = None, digits: int = 4) -> Html:
    """A model's matrix, or other `entries` such as its elasticities, with zeros shown as dots."""
    values = np.asarray(model.A if entries is None else entries, dtype=float)
    columns: list[tuple[str, Sequence[Any]]] = [("to ↓  from →", model.stages)]
    for name, column in zip(model.stages, values.T, strict=True):
        columns.append((name, [x or "·" for x in column]))
    return _table(columns, digits)
