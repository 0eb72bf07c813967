"""A student's own population in the notebook: upload, show and save."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from turtlelib import MatrixModel
from turtlelib.files import Analysis, FileError, Population, read_population
from turtlelib.lesson import Explorer, Paper, Upload, figure, life_cycle, own

NAMES = ["<b>", r"$\x$", "=1+1", "_hidden"]
AWKWARD = MatrixModel(np.diag([0.5] * 3, -1) + np.diag([9], 3) + np.diag([0, 0, 0, 0.5]), NAMES)


def test_uploads_are_kept_in_their_folder_and_never_overwritten(tmp_path):
    upload = Upload(tmp_path / "uploads")
    assert upload.latest is None
    paths = [upload.keep(name, name.encode()) for name in ("a b.csv", "a_b.csv", "../../up.csv", "")]
    assert [path.read_text() for path in paths] == ["a b.csv", "a_b.csv", "../../up.csv", ""]
    assert {path.parent for path in paths} == {upload.folder} and upload.latest in paths
    with pytest.raises(FileError, match="10 MB"):
        upload.keep("big.csv", bytes(10_000_001))


def test_names_stay_text_and_saving_loses_nothing(tmp_path):
    markup = own.results(Analysis(Population(AWKWARD, None, ["<i>"]))).markup
    assert "<b>" not in markup and "<i>" not in markup and "&lt;b&gt;" in markup and r"$\x$" not in markup
    first, second = (own.save(AWKWARD, [1] * 4, steps, tmp_path / "results") for steps in (5, 9))
    assert [len((f / "projection.csv").read_text("utf-8").splitlines()) for f in (first, second)] == [7, 11]
    assert len(list(first.glob("*.png"))) == 4
    for path in first.glob("*.csv"):
        cells = [cell for row in csv.reader(path.read_text("utf-8-sig").splitlines()) for cell in row]
        assert not any(cell.startswith("=") for cell in cells)
    back = read_population(first / "matrix.csv").model
    assert back.stages == NAMES and back.A.tolist() == AWKWARD.A.tolist()


@pytest.mark.parametrize("name", ["example", "template", "template_matrix"])
def test_sliders_start_at_the_file_and_set_survival(name):
    population = read_population(Paper("your_own_population").folder / f"{name}.csv")
    start = {key: control.value for key, control in own.survival_sliders(population).items()}
    assert_allclose(own.with_sliders(population, start).A, population.model.A)
    changed = own.with_sliders(population, start | {"stage_1": 0.25}, fecundity=2)
    assert changed.survival[1] == pytest.approx(0.25)
    assert_allclose(changed.fecundity, 2 * population.model.fecundity)


@pytest.mark.parametrize(
    "A",
    [[[0]], [[1.5]], [[0, 0], [0.5, 0]], [[0, 1e12], [1, 1]], np.eye(3), np.roll(np.eye(500), 1, axis=0)],
    ids=["nothing", "one stage", "no births", "explosive", "separate", "500 stages"],
)
def test_odd_populations_can_be_shown_and_saved(tmp_path, A):
    np.savetxt(tmp_path / "a.txt", A, fmt="%g")
    population = read_population(tmp_path / "a.txt")
    model, start = population.model, [100] * len(A)
    sliders = own.survival_sliders(population)
    explorer = Explorer(
        lambda **s: own.forecast(own.with_sliders(population, s), start, 200), "", sliders, {}
    )
    explorer.set(**dict.fromkeys(sliders, 0.5))
    assert len(sliders) <= 12 and explorer.view
    pictures = [
        life_cycle(model),
        figure("", *explorer.view.plots),
        *own.charts(Analysis(population)).values(),
    ]
    assert all(picture.image.height < 1500 for picture in pictures)
    assert (own.save(model, start, 50, tmp_path / "out") / "summary.csv").exists()
