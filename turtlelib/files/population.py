"""A population read from a user's file."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from turtlelib.files import life_table, matrix, text, workbook
from turtlelib.files.cells import MOST_BYTES, FileError, Row, check_size
from turtlelib.files.life_table import LifeTable
from turtlelib.models.checks import Array, ModelWarning
from turtlelib.models.matrix import MatrixModel
from turtlelib.models.stages import stage_matrix


@dataclass(frozen=True)
class Population:
    """The model, the life table behind it if there was one, and notes on how the file was read."""

    model: MatrixModel
    life_table: LifeTable | None
    notes: list[str]

    @property
    def survival(self) -> Array:
        """Each stage's survival per step."""
        return np.array(self.life_table.survival) if self.life_table else self.model.survival

    def changed(self, survival: Mapping[int, float], fecundity: float = 1) -> MatrixModel:
        """The model with new survivals for some stages, by position, and fecundity multiplied.

        A life table's P and G are worked out afresh. A matrix's survival entries keep their proportions.
        """
        new = self.survival.copy()
        new[list(survival)] = list(survival.values())
        with warnings.catch_warnings(action="ignore", category=ModelWarning):
            if self.life_table:
                return stage_matrix(new, *self.life_table[1:]).scaled(fecundity=fecundity)
            return self.model.scaled(new / np.where(self.survival > 0, self.survival, 1), fecundity)


def _population(rows: list[Row], decimal: str | None, notes: list[str]) -> Population:
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # `Analysis` words these itself
        if table := life_table.find(rows, decimal, notes):
            return Population(stage_matrix(*table), table, notes)
        return Population(MatrixModel(*matrix.find(rows, decimal, notes)), None, notes)


def _from_workbook(content: bytes, decimal: str | None, sheet: str | None) -> Population:
    found, errors = {}, {}
    for name, rows in workbook.sheets(content, sheet).items():
        try:
            found[name] = _population(rows, decimal, [])
        except FileError as error:
            errors[name] = f"Sheet '{name}'. {error}"
    if len(found) > 1:
        raise FileError(f"Several sheets hold a table: {', '.join(found)}. Pick one with the `sheet` option.")
    if not found:
        raise FileError(" ".join(list(errors.values())[:3]) or "The workbook is empty.")
    ((name, population),) = found.items()
    if errors:
        population.notes.append(f"Only sheet '{name}' was read. The `sheet` option picks another.")
    return population


def read_population(
    path: str | Path, decimal: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> Population:
    """Read a life table or a square matrix from CSV, TSV, text in columns, or .xlsx.

    `decimal` ("." or ","), `encoding` and `sheet` are needed only if the file leaves them in doubt.
    Raises `FileError`, with the row, the column and the cause.
    """
    if decimal not in (None, ".", ","):
        raise FileError(f"The decimal mark must be '.' or ',', not {decimal!r}.")
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise FileError(f"Cannot open '{path}': {error.strerror}.") from None
    check_size(content)
    if content.startswith(b"PK\x03\x04"):
        return _from_workbook(content, decimal, sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError("This is an old .xls or password-protected workbook. Save it as .xlsx or CSV.")
    notes: list[str] = []
    rows = text.rows(content, encoding, notes)
    if not rows:
        raise FileError("The file is empty.")
    return _population(rows, decimal, notes)
