"""A button that brings a student's file into the notebook's folder."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from turtlelib import _writing, course
from turtlelib.lesson import page
from turtlelib.lesson.lifetime import close_on_rerun
from turtlelib.lesson.still import bundle, show_with_still
from turtlelib.lesson.tables import Html, escape

_WRAPPED = 'style="line-height:1.5;margin:4px 0"'
STILL = "The upload button appears when the whole lesson is run."
SIZE_GUARD = page._SIZE_GUARD


def _verdict(path: Path) -> list[str]:
    """What an uploaded file gives. It gets a tick only if there is no warning."""
    from turtlelib.files import Analysis, read_population

    analysis = Analysis(read_population(path))
    model, doubts = analysis.model, analysis.warnings
    result = f"Saved as {path.as_posix()}: {len(model.A)} stages, λ = {model.growth_rate:.4f}"
    first = f"⚠ {result}, but that may be wrong." if doubts else f"✓ {result}."
    return [first, *(f"⚠ Warning: {text}" for text in doubts), "Now choose Run ▸ Run All Cells."]


class Upload:
    """A button that copies a file from your computer to the notebook's folder. It never overwrites one.

    Put it on a cell's last line to show it. `.latest` is the newest file, which outlasts a restart.

    Args:
        folder: where the files are kept.

    >>> upload = Upload("my_uploads")
    >>> print(upload.latest)
    None
    """

    def __init__(self, folder: str | Path = "uploads") -> None:
        from turtlelib.files._cells import MOST_BYTES  # the readers load only in a lesson that needs them

        self.folder = Path(folder)
        self.button = widgets.FileUpload(description="Upload a file", layout={"width": "auto"})
        self.message = widgets.HTML()
        self.button.observe(self._arrived, "value")
        guard = widgets.HTML(SIZE_GUARD.replace("MOST_BYTES", str(MOST_BYTES)))
        self.panel = widgets.VBox([widgets.HBox([self.button, guard]), self.message])
        close_on_rerun(self.panel)

    @property
    def latest(self) -> Path | None:
        """The newest file in the folder, if there is one. A spreadsheet's lock file, ~$…, does not count.

        >>> upload = Upload("frog_uploads")
        >>> upload.keep("frogs.csv", b"0,2\\n0.3,0.8") == upload.latest
        True
        """
        files = [path for path in self.folder.glob("[!.~]*") if path.is_file()]
        return max(files, key=lambda path: path.stat().st_mtime_ns, default=None)

    def keep(self, name: str, content: bytes) -> Path:
        """Save a file under its own name, made safe, or under a numbered one if that is taken."""
        from turtlelib.files._cells import check_size

        check_size(content)
        safe = Path(re.sub(r"[^\w.-]", "_", name)[-60:].lstrip(".") or "upload")
        self.folder.mkdir(parents=True, exist_ok=True)
        return next(path for path in _writing.numbered(self.folder / safe) if course.write_new(path, content))

    def _arrived(self, change: Any) -> None:
        for file in change["new"]:
            try:
                lines = _verdict(self.keep(file["name"], bytes(file["content"])))
            except (ValueError, OSError) as error:
                lines = f"✗ {error}".splitlines()
            self.message.value = "".join(f"<p {_WRAPPED}>{escape(line)}</p>" for line in lines)

    def _ipython_display_(self) -> None:
        show_with_still(self.panel, Html(f'<small class="turtle-hint">{STILL}</small>', STILL))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        return bundle(self.panel, Html(STILL, STILL))[0]
