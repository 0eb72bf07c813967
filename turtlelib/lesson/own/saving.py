"""Files in and out: which to read, templates to fill in, and results to keep."""

from __future__ import annotations

import base64
import csv
import html
import io
import itertools
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from turtlelib import _writing
from turtlelib.drawing.diagram import life_cycle
from turtlelib.drawing.picture import figure, png
from turtlelib.files import Analysis, Population
from turtlelib.lesson.own.pictures import charts, counts, forecast, survivorship_curve
from turtlelib.lesson.tables import Html, escape
from turtlelib.models.matrix import MatrixModel

TEMPLATES = {
    "template_ages": "an age table",
    "template": "a stage table",
    "template_errors": "a stage table with errors",
    "template_matrix": "a matrix",
    "template_years": "two years' matrices",
}
MOST_LINKED = 1_000_000  # bytes in a link, which is saved with the notebook


def chosen(name: str, upload: Path | None, folder: Path) -> Path:
    """The file to read: the one named, or else the newest upload, or else the example.

    Args:
        name: a file's name, "example", a template such as "template_ages", or "" for none.
        upload: the newest upload, or None.
        folder: where the example and the templates are.

    >>> chosen("", None, Path("data")).name
    'example.csv'
    """
    if name == "example" or name in TEMPLATES:
        return folder / f"{name}.csv"
    return Path(name) if name else upload or folder / "example.csv"


def _link(name: str, content: bytes, words: str) -> str:
    """A link that holds its file, so that it needs no server: in a browser-only session there is none."""
    address = f"data:application/octet-stream;base64,{base64.b64encode(content).decode()}"
    return f'<a download="{html.escape(name)}" href="{address}">{escape(words)}</a>'


def templates(folder: Path) -> Html:
    """Links that download the templates."""
    links = [_link(f"{n}.csv", (folder / f"{n}.csv").read_bytes(), words) for n, words in TEMPLATES.items()]
    start = "Download a template for"
    return Html(f"<p>{start} {' · '.join(links)}</p>", f"{start} {' · '.join(TEMPLATES.values())}")


def download(folder: Path) -> Html:
    """A link that downloads a folder of results as one zip file.

    Args:
        folder: the folder that `save` returned.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as place:
    ...     download(save(MatrixModel([[0, 2], [0.3, 0.8]]), [10, 10], 5, f"{place}/results")).text
    'Saved in the folder results.'
    """
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(folder.iterdir()):
            archive.write(path, f"{folder.name}/{path.name}")
    text = f"Saved in the folder {folder.name}."
    if packed.tell() > MOST_LINKED:
        text += " To keep the files, select them in the file browser, right-click and choose Download."
        return Html(f"<p>{escape(text)}</p>", text)
    link = _link(f"{folder.name}.zip", packed.getvalue(), f"Download {folder.name}.zip")
    return Html(f"<p>{escape(text)} {link}</p>", text)


def _csv(rows: Iterable[Sequence[Any]]) -> bytes:
    """CSV that Excel opens as Unicode. A quote goes before any text that it would run as a formula."""
    text = io.StringIO()
    for row in rows:
        csv.writer(text).writerow(_writing.as_text(x) if isinstance(x, str) else x for x in row)
    return text.getvalue().encode("utf-8-sig")


def save(
    model: MatrixModel | Population, start: ArrayLike, steps: int, folder: str | Path = "results"
) -> Path:
    """Write the tables, the figures and a report to a folder, and return that folder.

    Nothing is overwritten. New results go in a new, numbered folder. The same results are saved once.

    Args:
        model: a population from `read_population`, or a matrix model.
        start: the number of animals in each stage at the start of the projection.
        steps: the number of time steps to project.
        folder: the folder's name.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as place:
    ...     save(MatrixModel([[0, 2], [0.3, 0.8]]), [10, 10], steps=5, folder=f"{place}/frogs").name
    'frogs'
    """
    population = model if isinstance(model, Population) else Population(model, None, [])
    analysis, model = Analysis(population), population.model
    names, columns = model.stages, analysis.by_stage()
    sections = [
        str(population.reading),
        *(f"Warning: {text}" for text in analysis.warnings),
        analysis.as_text(),
    ]
    files = {
        "summary.csv": _csv([("quantity", "value"), *analysis.summary().items()]),
        "stages.csv": _csv([("stage", *columns), *zip(names, *columns.values(), strict=True)]),
        "projection.csv": _csv(
            [("step", *names), *((t, *row) for t, row in enumerate(counts(model, start, steps)))]
        ),
        "report.txt": ("\n\n".join(filter(None, sections)) + "\n").encode("utf-8-sig"),
    }
    matrices = {
        "matrix": model.A,
        "elasticity": analysis.values["elasticity"],
        "contributions": analysis.contributions,
    }
    for name, entries in matrices.items():
        if entries is not None:
            files[f"{name}.csv"] = _csv([("", *names), *zip(names, *entries.T, strict=True)])
    pictures = {"life_cycle": life_cycle(model), "projection": figure("", forecast(model, start, steps))}
    if population.ages:
        life = population.ages.columns()
        files["life_table.csv"] = _csv([tuple(life), *zip(*life.values(), strict=True)])
        pictures["survivorship"] = survivorship_curve(population.ages)
    files |= {f"{name}.png": png(picture.image) for name, picture in (pictures | charts(analysis)).items()}
    for n in itertools.count(1):
        target = Path(folder if n == 1 else f"{Path(folder)}-{n}")
        try:
            target.mkdir(parents=True)
            break
        except FileExistsError:
            if all(
                (target / name).is_file() and (target / name).read_bytes() == files[name] for name in files
            ):
                return target
    for name, content in files.items():
        (target / name).write_bytes(content)
    return target
