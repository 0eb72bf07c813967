"""A lesson's link to its data folder: inputs, printed results and exercises."""

import difflib
import tomllib
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from IPython.display import display
from numpy.typing import ArrayLike

from turtlelib import course
from turtlelib.lesson import comparison, exercises
from turtlelib.lesson.comparison import Result, Surprise
from turtlelib.lesson.tables import Html, table
from turtlelib.models.matrix import MatrixModel

# Every comparison made in this kernel, by paper, key and quantity. `turtlelib check` reads it.
LEDGER: dict[tuple[str, str, str], dict[str, Any]] = {}


def _unknown(what: str, name: str, known: Iterable[str]) -> ValueError:
    close = difflib.get_close_matches(name, list(known), n=3, cutoff=0)
    return ValueError(f"There is no {what} '{name}'. The nearest are: {', '.join(close)}.")


class Paper:
    """The folder `data/<name>` of the working copy around the notebook, or else the original."""

    def __init__(self, name: str) -> None:
        self.name = name
        roots = [root for root in (course.enclosing(Path.cwd()), course.source()) if root]
        folders = [root / "data" / name for root in roots if (root / "data" / name).is_dir()]
        if not folders:
            raise _unknown("paper", name, (p.name for p in (course.source() / "data").iterdir()))
        self.folder = folders[0]
        self._compared: dict[tuple[str, str], Result] = {}

    def _file(self, name: str) -> Path:
        path = self.folder / f"{name}.csv"
        if not path.exists():
            raise _unknown("data file", name, (p.stem for p in self.folder.glob("*.csv")))
        return path

    def read(self, name: str) -> pd.DataFrame:
        """A table of inputs, with its first column as the index."""
        return pd.read_csv(self._file(name), index_col=0)

    def show(self, name: str) -> Html:
        """A table of inputs, digit for digit as its file has it."""
        return table(pd.read_csv(self._file(name), dtype=str, keep_default_na=False))

    def values(self, name: str = "inputs") -> pd.Series:
        """Single inputs by name, from a file with the columns name, value and meaning."""
        return self.read(name)["value"]

    def matrix(self, name: str) -> MatrixModel:
        """A printed matrix, as a model."""
        entries = self.read(name)
        return MatrixModel(entries, stages=entries.index)

    @cached_property
    def _results(self) -> list[Result]:
        return comparison.load(self.folder)

    def _group(self, key: str) -> list[Result]:
        group = [result for result in self._results if result.key == key]
        if not group:
            raise _unknown("printed result", key, {result.key for result in self._results})
        return group

    def printed(self, key: str) -> Any:
        """A printed result, for a later step that the paper builds on it: a number or an array."""
        values = np.array([comparison.parse(result.printed)[1] for result in self._group(key)])
        return float(values[0]) if len(values) == 1 else values

    def compare(self, *observed: str, **computed: ArrayLike) -> Html:
        """Set computed values beside the printed results of the same keys.

        Field results that cannot be recomputed are named without a value. Raises `Surprise` if a
        value is neither the printed one nor the one on record in `findings.csv`.
        """
        results = [result.judged(None) for key in observed for result in self._group(key)]
        for key, given in computed.items():
            group, values = self._group(key), np.ravel(np.asarray(given, dtype=float))
            if len(values) != len(group):
                raise ValueError(f"'{key}' has {len(group)} printed values, not {len(values)}.")
            results += [r.judged(float(value)) for r, value in zip(group, values, strict=True)]
        for result in results:
            self._compared[result.key, result.quantity] = result
            LEDGER[self.name, result.key, result.quantity] = result.record(self.name)
        if surprises := [result.note for result in results if result.status == "surprise"]:
            display(comparison.report(results))
            raise Surprise(
                "\n".join(surprises) + "\nIf you changed an input on purpose, that is why. "
                "Restore it and run the notebook from the top to compare with the paper again."
            )
        return comparison.report(results)

    def slips(self) -> Html:
        """The small discrepancies met so far, gathered in one table."""
        return comparison.report([r for r in self._compared.values() if r.minor], defer=False)

    def check(self, exercise: str, answer: Any) -> exercises.Verdict:
        """Check the answer to an exercise."""
        key = self.folder / course.ANSWER_KEY
        if not key.exists():  # a copy made without solutions
            key = course.source() / "data" / self.name / course.ANSWER_KEY
        entries = tomllib.loads(key.read_text(encoding="utf-8"))
        if exercise not in entries:
            raise _unknown("exercise", exercise, entries)
        return exercises.mark(entries[exercise], answer)
