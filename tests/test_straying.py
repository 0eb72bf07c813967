"""A student who changes any visible number by a tenth gets new results, or one sentence, and no traceback.

`-k 04` tries one lesson, and `-rP` lists the changes that get a sentence. STRAY_SEED deals the changes
into other rounds. Cells are numbered from 0, counting Markdown cells too.
"""

import os

import pytest
from nbformat.v4 import new_code_cell

from tests.straying import Lesson
from tests.test_lessons import cells, each_notebook
from turtlelib import _advice

SEED = int(os.environ.get("STRAY_SEED", 1987))
pytestmark = pytest.mark.usefixtures("no_traces")


def strays(lesson):
    """What happens to the changes that stop a lesson: those that get a sentence, and those that do not."""
    calm, tracebacks = [], []
    for changes in lesson.rounds(SEED):
        for change, cell, error in lesson.stops(changes):
            (calm if _advice.is_refusal(error) else tracebacks).append(lesson.describe(change, cell, error))
    return calm, tracebacks


@pytest.mark.slow
@each_notebook
def test_no_changed_number_gives_a_traceback(path, copy, monkeypatch):
    monkeypatch.chdir(copy / "notebooks")
    lesson = Lesson(cells(path))
    assert lesson.rounds(SEED)
    calm, tracebacks = strays(lesson)
    print("\n".join(calm))
    if tracebacks:
        pytest.fail("\n".join(tracebacks), pytrace=False)


def test_the_number_to_blame_is_named_and_a_refusal_is_told_from_a_traceback():
    sources = [
        "import numpy as np\nfrom turtlelib import stage_matrix\neggs = 60.0\nadults = 0.95",
        "model = stage_matrix([0.4, adults], [1, 30], [0, eggs])",
        "history = model.project([10, 10], 200)",
        "print(history[200])\nfor year in [1, 170]:\n    print(history[year])",
        "np.ones(50) + np.zeros(2 * 5 * 5)",
    ]
    calm, tracebacks = strays(Lesson([new_code_cell(source) for source in sources]))
    assert len(calm) == 1 and "with 1.045 for 0.95, cell 1" in calm[0]
    assert sorted(text.split(": with ")[1].split(" (")[0] for text in tracebacks) == [
        "180 for 200, cell 3",
        "45 for 50, cell 4",
        "55 for 50, cell 4",
    ]
