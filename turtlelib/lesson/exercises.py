"""Self-checks: say whether an answer is right and, if it is not, what probably went wrong."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from turtlelib.lesson.tables import escape


@dataclass(frozen=True)
class Verdict:
    """The reply to an answer. `correct` is None until there is an answer."""

    correct: bool | None
    message: str

    def __repr__(self) -> str:
        return {True: "✓ ", False: "✗ ", None: ""}[self.correct] + self.message

    def _repr_html_(self) -> str:
        colour = {True: "#009E73", False: "#D55E00", None: "#999999"}[self.correct]
        return f'<div style="border-left:4px solid {colour};padding:4px 10px">{escape(repr(self))}</div>'


def _matches(answer: Any, target: Any, tolerance: float) -> bool:
    if isinstance(target, str):
        return isinstance(answer, str) and answer.strip().casefold() == target.casefold()
    return bool(np.all(np.abs(answer - np.asarray(target)) <= tolerance * (1 + 1e-9)))


def mark(exercise: Mapping[str, Any], answer: Any) -> Verdict:
    """Mark an answer against one entry of a paper's `exercises.toml`. It never raises."""
    if answer is None or answer is Ellipsis:
        return Verdict(None, "Not answered yet. Replace None with your answer and run the cell.")
    expected, tolerance = exercise["answer"], exercise.get("tolerance", 0)
    if isinstance(expected, str):
        if not isinstance(answer, str):
            return Verdict(False, "The answer is a word or a name. Put it in quotes.")
    else:
        try:
            fits = np.asarray(answer).dtype.kind in "iuf" and np.shape(answer) == np.shape(expected)
        except ValueError:
            fits = False
        if not fits:
            form = f"a list of {len(expected)} numbers" if np.ndim(expected) else "a single number"
            return Verdict(False, f"The answer should be {form}, without quotes.")
        answer = np.asarray(answer, dtype=float)
    if _matches(answer, expected, tolerance):
        return Verdict(True, "Correct.")
    for mistake in exercise.get("mistakes", []):
        near = 0 if isinstance(expected, str) else 0.005 * np.abs(mistake["answer"]).min()
        if _matches(answer, mistake["answer"], max(tolerance, near)):
            return Verdict(False, mistake["say"])
    if not isinstance(expected, str):
        if _matches(answer / 100, expected, tolerance) or _matches(answer * 100, expected, tolerance):
            return Verdict(False, "Out by a factor of 100. Is a fraction or a percentage asked for?")
        if _matches(answer, expected, 3 * tolerance):
            return Verdict(False, "Close, but not close enough. Did you round on the way?")
    return Verdict(False, f"Not yet. {exercise['otherwise']}")
