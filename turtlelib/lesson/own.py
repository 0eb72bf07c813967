"""Show and save the analysis of a student's own population."""

import csv
import io
import itertools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from turtlelib.files import Analysis, Population
from turtlelib.lesson import style
from turtlelib.lesson.controls import Control, slider
from turtlelib.lesson.diagram import life_cycle
from turtlelib.lesson.picture import Picture, figure, png
from turtlelib.lesson.plot import Plot, bars
from turtlelib.lesson.tables import Html, escape, table
from turtlelib.models.checks import Array
from turtlelib.models.matrix import MatrixModel

MOST_SLIDERS, MOST_BARS, MOST_LINES, CEILING = 12, 24, 7, 1e30


def _leading(analysis: Analysis, most: int) -> list[int]:
    """The positions of the stages with the most elasticity, in life-cycle order."""
    elasticity = analysis.values["elasticity"]
    weight = np.ones(len(analysis.model.A)) if elasticity is None else elasticity.sum(axis=0)
    return sorted(np.argsort(-weight, kind="stable")[:most].tolist())


def results(analysis: Analysis) -> Html:
    """The warnings, the single numbers, and a row for each stage."""
    box = '<p style="border-left:4px solid #D55E00;padding:4px 10px">⚠ {}</p>'
    parts = [Html(box.format(escape(text)), f"Warning: {text}") for text in analysis.warnings]
    parts += [table(analysis.summary(), digits=5), table(analysis.by_stage(), analysis.model.stages, 3)]
    return Html("".join(part.markup for part in parts), "\n".join(part.text for part in parts))


def charts(analysis: Analysis) -> dict[str, Picture]:
    """Bar charts by stage, for the results that exist."""
    chosen = _leading(analysis, MOST_BARS)
    names = [style.shorten(analysis.model.stages[i], 24) for i in chosen]
    title = f"The {MOST_BARS} most influential stages" if len(analysis.model.A) > MOST_BARS else ""
    columns = {label: column[chosen] for label, column in analysis.by_stage().items()}
    parts = {label.split()[-1]: columns.pop(label) for label in list(columns) if "Elasticity" in label}
    pictures = {}
    if columns:
        plots = [bars(names, column, label, title) for label, column in columns.items()]
        pictures["stages"] = figure("Each stage's long-run share and reproductive value.", *plots)
    if parts:
        plot = bars(names, parts, "Elasticity of λ", title)
        pictures["elasticity"] = figure("The elasticity of λ to each stage's survival and fecundity.", plot)
    return pictures


def _counts(model: MatrixModel, start: ArrayLike, steps: int) -> Array:
    with np.errstate(all="ignore"):
        return model.project(start, steps)


def forecast(model: MatrixModel, start: ArrayLike, steps: int) -> Plot:
    """A projection of each stage; of their total, if there are many."""
    counts = np.nan_to_num(_counts(model, start, steps), nan=CEILING).clip(0, CEILING)
    plot = Plot("Time steps", "Animals", log_y=True, y_range=(0.1, None))
    if len(model.A) > MOST_LINES:
        return plot.line(range(steps + 1), counts.sum(axis=1), "all stages")
    return plot.lines(range(steps + 1), counts, model.stages)


def survival_sliders(population: Population) -> dict[str, Control]:
    """A slider for each stage's survival; for the twelve most influential, if there are more."""
    return {
        f"stage_{i}": slider(
            f"Survival: {style.shorten(population.model.stages[i], 34)}", p, 0.0, max(1.0, p)
        )
        for i in _leading(Analysis(population), MOST_SLIDERS)
        if (p := round(float(population.survival[i]), 4)) > 0 or population.life_table
    }


def with_sliders(population: Population, sliders: Mapping[str, float], fecundity: float = 1) -> MatrixModel:
    """The model at a setting of `survival_sliders`. An unmoved slider keeps the file's exact value."""
    chosen = {int(name.removeprefix("stage_")): value for name, value in sliders.items()}
    moved = {i: value for i, value in chosen.items() if value != round(float(population.survival[i]), 4)}
    return population.changed(moved, fecundity)


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that Excel opens as Unicode. A quote goes before any text that it would run as a formula."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(
            f"'{x}" if isinstance(x, str) and x.startswith(tuple("=+-@")) else x for x in row
        )
    return text.getvalue().encode("utf-8-sig")


def save(model: MatrixModel, start: ArrayLike, steps: int, folder: str | Path = "results") -> Path:
    """Write tables and figures to a new folder, numbered if the name is taken. Return the folder."""
    analysis, names = Analysis(Population(model, None, [])), model.stages
    columns, counts = analysis.by_stage(), _counts(model, start, steps)
    files = {
        "summary.csv": _csv([("quantity", "value"), *analysis.summary().items()]),
        "stages.csv": _csv([("stage", *columns), *zip(names, *columns.values(), strict=True)]),
        "projection.csv": _csv([("step", *names), *((t, *row) for t, row in enumerate(counts))]),
    }
    for name, entries in {"matrix": model.A, "elasticity": analysis.values["elasticity"]}.items():
        if entries is not None:
            files[f"{name}.csv"] = _csv([("", *names), *zip(names, *entries.T, strict=True)])
    pictures = {"life_cycle": life_cycle(model), "projection": figure("", forecast(model, start, steps))}
    files |= {f"{name}.png": png(picture.image) for name, picture in (pictures | charts(analysis)).items()}
    for n in itertools.count(1):
        target = Path(folder if n == 1 else f"{Path(folder)}-{n}")
        try:
            target.mkdir(parents=True)
            break
        except FileExistsError:
            continue
    for name, content in files.items():
        (target / name).write_bytes(content)
    return target
