"""What was released keeps working: its notebooks, data, answer keys, names and saved models.

Each released notebook is run twice: in its own copy, and beside today's data with no answer keys.
The two runs share a kernel, because starting one takes longer than most lessons do.
The other mixtures of old and new differ only in which files `Paper` reads, which is tested directly.
"""

import importlib
import io
import json
import os
import pickle
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_code_cell

from tests import installed, public_names
from turtlelib import __version__, course, runner
from turtlelib.cli import main
from turtlelib.lesson import Paper, comparison

ROOT = Path(__file__).parents[1]
FIRST_TEN = [
    *("00_start_here", "01_thompson_suriname", "02_thompson_cayman", "03_thompson_tortuguero"),
    *("04_crouse_loggerhead", "05_laurent_mediterranean", "06_lee_sarawak", "07_tiwari_nesting_beach"),
    *("08_models_compared", "09_your_own_population"),
]
# Each released commit: the edition that its notebooks name, and those notebooks.
RELEASES = {"2fcbfab": (1, FIRST_TEN), "455d588": (2, [*FIRST_TEN, "10_what_happened_next"])}
each_release = pytest.mark.parametrize("released", RELEASES, indirect=True)
LAYOUTS = [
    "old data",
    "old data, no keys",
    "old data, refilled",
    "old data, no keys, refilled",
    "new data",
    "new data, no keys",
]

# Runs after a notebook's last cell. Solutions go through their checks, and every preset is pressed.
DRIVER = """
from pathlib import Path as _Path
from turtlelib.lesson import Explorer as _Explorer

for _panel in [x for x in list(globals().values()) if isinstance(x, _Explorer)]:
    for _preset in _panel.presets.values():
        _panel.set(**_panel.start | _preset)
for _solution, _check in {pairs!r}:
    exec(_solution, globals())
    assert eval(_check).correct, f"{{_check}} refuses its solution in {{_Path.cwd()}}"
"""
# Runs before a notebook's first cell. It forgets every name, and goes to a working copy.
MOVE = "%reset -f\n__import__('os').chdir({folder!r})"


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    return tmp_path_factory.mktemp("released")


@pytest.fixture
def released(request, unpacked):
    """A released commit's files, in a folder that is named after it."""
    folder = unpacked / request.param
    if not folder.exists():
        try:
            archive = subprocess.check_output(["git", "archive", "--format=zip", folder.name], cwd=ROOT)
        except (OSError, subprocess.CalledProcessError):
            stop = pytest.fail if os.environ.get("REQUIRE_RELEASED") else pytest.skip
            stop(f"needs git, and a clone that goes back to commit {folder.name}")
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    assert [path.stem for path in sorted(folder.glob("notebooks/*.ipynb"))] == RELEASES[folder.name][1]
    return folder


def run_released(released, *arguments):
    """What Python prints when it has the released package in place of today's."""
    env = os.environ | {"PYTHONPATH": str(released)}
    return subprocess.check_output([sys.executable, *arguments], cwd=released, env=env)


def working_copy(released, target, layout):
    """A student's folder that holds the released notebooks."""
    shutil.copytree(released / "notebooks", target / "notebooks")
    keys = shutil.ignore_patterns(course.ANSWER_KEY) if "no keys" in layout else None
    shutil.copytree((released if "old data" in layout else ROOT) / "data", target / "data", ignore=keys)
    if "refilled" in layout:
        before = {path: path.read_bytes() for path in target.rglob("*") if path.is_file()}
        assert main(["copy", str(target)]) == 0
        assert all(path.read_bytes() == content for path, content in before.items())
        assert any(target.rglob(course.ANSWER_KEY)) == (keys is None)
    return target


@pytest.mark.released
@pytest.mark.parametrize(
    "released, name",
    [(commit, name) for commit, (_, names) in RELEASES.items() for name in names],
    indirect=["released"],
)
def test_a_released_notebook_runs_and_its_solutions_pass(released, tmp_path, name):
    notebook = nbformat.read(released / "notebooks" / f"{name}.ipynb", as_version=4)
    exercises, solutions = (
        [cell.source for cell in notebook.cells if tag in cell.metadata.get("tags", [])]
        for tag in ("exercise", "solution")
    )
    pairs = [
        (re.search(r"```python\n(.*?)```", solution, re.S)[1], exercise.splitlines()[-1])
        for exercise, solution in zip(exercises, solutions, strict=True)
    ]
    assert pairs
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    notebook.cells = []
    for layout in ("old data", "new data, no keys"):
        folder = working_copy(released, tmp_path / layout, layout) / "notebooks"
        notebook.cells += [
            new_code_cell(MOVE.format(folder=str(folder))),
            *(new_code_cell(cell.source, metadata=cell.metadata) for cell in code),
            new_code_cell(DRIVER.format(pairs=pairs)),
        ]
    nbformat.write(notebook, tmp_path / "twice.ipynb")
    runner.run(tmp_path / "twice.ipynb")


def right_answer(exercise):
    """An answer that a released key accepts: its number or name, or a function or figure that gives them."""
    if "cases" in exercise:
        return lambda *inputs: next(
            case["answer"] for case in exercise["cases"] if all(map(np.array_equal, case["inputs"], inputs))
        )
    if exercise.get("figure"):
        axes = Figure().add_subplot(xlabel="x", ylabel="y")
        axes.plot(exercise.get("across", range(len(exercise["answer"]))), exercise["answer"])
        return axes
    return exercise["answer"]


@each_release
@pytest.mark.filterwarnings("ignore:.*names no edition")
@pytest.mark.parametrize("layout", LAYOUTS)
def test_released_notebooks_find_their_inputs_results_and_keys(released, tmp_path, monkeypatch, layout):
    monkeypatch.chdir(working_copy(released, tmp_path, layout) / "notebooks")
    for folder in (key.parent for key in released.glob(f"data/*/{course.ANSWER_KEY}")):
        paper = Paper(folder.name, RELEASES[released.name][0])
        for path in folder.glob("*.csv"):
            if not path.stem.startswith(("printed", "findings", "example", "template")):
                old, now = pd.read_csv(path, index_col=0), paper.read(path.stem)
                pd.testing.assert_frame_equal(now, old, obj=f"{folder.name}/{path.name}")
        results = comparison.load(folder) if (folder / "printed.csv").exists() else []
        for key in {result.key for result in results}:
            printed = [comparison.parse(result.printed)[1] for result in results if result.key == key]
            assert np.ravel(paper.printed(key)).tolist() == printed, (folder.name, key)
        for key, exercise in tomllib.loads((folder / course.ANSWER_KEY).read_text("utf-8")).items():
            assert paper.check(key, right_answer(exercise)).correct, (folder.name, key)


def call_faults(old, new):
    """The ways in which a call that suited the parameters `old` could fail, or differ, with `new`."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            if kind not in [kind for _, kind, _ in new]:
                yield f"no longer takes any number of {name}"
        elif name not in now:
            yield f"has lost {name}"
        elif kind != "KEYWORD_ONLY" and now[name][:2] != (place, kind):
            yield f"has moved {name}"
        elif default is not None and now[name][2] is None:
            yield f"now requires {name}"
    for name, kind, default in new:
        if default is None and not kind.startswith("VAR") and name not in [p[0] for p in old]:
            yield f"now requires {name}"


def test_the_signature_check_can_fail():
    old = public_names.parameters(lambda a, b=1, *, c=2: 0)
    assert not list(call_faults(old, public_names.parameters(lambda a, b=1, d=0, *, c=2: 0)))
    for changed in (lambda a, b=1: 0, lambda b, a=1, c=2: 0, lambda a, b=1, *, c=2, d: 0):
        assert list(call_faults(old, public_names.parameters(changed)))


@each_release
def test_released_names_and_signatures_remain(released):
    promised = json.loads(run_released(released, public_names.__file__))
    assert {"turtlelib:MatrixModel.A", "turtlelib.lesson:Plot.line"} <= set(promised)
    today, faults = {}, []
    for name in {name for name in promised if "." not in name.split(":")[1]}:
        module, attribute = name.split(":")
        try:
            today |= public_names.describe(name, getattr(importlib.import_module(module), attribute))
        except (ImportError, AttributeError):
            continue
    for name, old in promised.items():
        if name not in today:
            faults.append(f"{name} is gone")
        elif old is not None:
            faults += [f"{name} {fault}" for fault in call_faults(old, today[name] or [])]
    assert not faults, "\n".join(faults)


@each_release
def test_models_and_results_that_were_pickled_still_open(released):
    code = """
import pickle, sys, turtlelib as t
model = t.MatrixModel([[0, 4], [0.25, 0.75]], ["young", "adult"])
runs, ode = t.project_randomly(model, [1, 1], 9, model.A / 9), t.StageODE([8, 1], [2, 1], [0, 0.5])
rates = [x.growth_rate for x in (model, runs, ode)], model.net_reproductive_rate
sys.stdout.buffer.write(pickle.dumps((model, runs, ode, rates)))
"""
    model, runs, ode, (rates, R0) = pickle.loads(run_released(released, "-c", code))
    assert [x.growth_rate for x in (model, runs, ode)] == pytest.approx(rates)
    with pytest.deprecated_call():
        model.fecundity = 2 * model.fecundity
    assert model.stages == ["young", "adult"] and model.net_reproductive_rate == pytest.approx(2 * R0)


@pytest.mark.slow
@pytest.mark.parametrize("released", list(RELEASES)[-1:], indirect=True)
def test_an_upgrade_brings_the_new_course_and_leaves_a_students_copy_working(released, tmp_path):
    run = installed.environment(tmp_path)
    run("python", "-m", "pip", "install", *installed.OFFLINE, installed.wheel(released, tmp_path / "old"))
    run("turtlelib", "copy", "mine")
    before = {path: path.read_bytes() for path in (tmp_path / "mine").rglob("*") if path.is_file()}

    new = installed.wheel(ROOT, tmp_path / "new")
    run("python", "-m", "pip", "install", "--upgrade", *installed.OFFLINE, new)
    assert run("turtlelib", "--version").split() == ["turtlelib", __version__]
    run("turtlelib", "copy", "fresh")
    lessons = [[path.read_bytes() for path in course.notebooks(root)] for root in (tmp_path / "fresh", ROOT)]
    assert lessons[0] == lessons[1]

    run("turtlelib", "copy", "mine")
    assert all(path.read_bytes() == content for path, content in before.items())
    (tmp_path / "mine/notebooks/04_new.ipynb").write_bytes(lessons[0][4])
    for name in ("04_crouse_loggerhead", "04_new"):
        assert "reproduced" in run("turtlelib", "check", f"mine/notebooks/{name}.ipynb")
