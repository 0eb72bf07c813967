"""Finished pictures: PNG bytes with a description, as a notebook shows and saves them."""

from __future__ import annotations

import base64
import html
import io
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from turtlelib.drawing import render, style
from turtlelib.drawing.plot import Plot

TALLEST_FIGURE = 340  # CSS pixels; a taller one would push its sliders off a laptop's screen

# On Linux, malloc would return quick_png's 3 MB of working memory after each picture, and getting it back
# can take longer than the drawing. Once it has freed a larger block, it keeps such memory for the next
# picture: see "dynamic mmap threshold" in mallopt(3). This block is never written to, so it costs nothing.
np.empty(8_000_000, np.uint8)


def png(image: Image.Image) -> bytes:
    """Encode an image compactly, to be saved."""
    buffer = io.BytesIO()
    image.save(buffer, "png")
    return buffer.getvalue()


def quick_png(image: Image.Image) -> bytes:
    """Encode an RGB image for a moving slider: in 256 colours, which takes under half the bytes."""
    few = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = np.array(few.getpalette(), dtype=np.uint8).reshape(-1, 3)
    palette[palette.min(axis=1) >= 248] = 255  # white was averaged with its near neighbours
    few.putpalette(palette.tobytes())
    buffer = io.BytesIO()
    few.save(buffer, "png", compress_level=3)
    return buffer.getvalue()


def with_caption(image: Image.Image, caption: str) -> Image.Image:
    """A copy of the image with text written beneath it."""
    lines = [line for part in caption.splitlines() for line in textwrap.wrap(part, 118)]
    size = round(13 * style.SHARPNESS)
    page = Image.new("RGB", (image.width, image.height + (size + 6) * len(lines) + 8), "white")
    page.paste(image)
    font = ImageFont.truetype(str(findfont("DejaVu Sans")), size)
    ImageDraw.Draw(page).text((12, image.height + 4), "\n".join(lines), style.INK, font, spacing=6)
    return page


def photograph(figure: Figure, width: int) -> Image.Image:
    """A matplotlib figure at its own size, or shrunk to fit a panel `width` CSS pixels wide."""
    across, down = figure.get_size_inches()
    dpi = min(96, width / across, TALLEST_FIGURE / down) * style.SHARPNESS
    buffer = io.BytesIO()
    with matplotlib.rc_context({"savefig.bbox": None}):  # a tight box would change size as sliders move
        figure.savefig(buffer, format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
    drawn = Image.open(buffer).convert("RGBA")
    return Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn).convert("RGB")


def in_a_row(images: Sequence[Image.Image]) -> Image.Image:
    """Images side by side."""
    row = Image.new("RGB", (sum(i.width for i in images), max(i.height for i in images)), "white")
    for n, image in enumerate(images):
        row.paste(image, (sum(i.width for i in images[:n]), 0))
    return row


@dataclass(frozen=True)
class Picture:
    """An image, and a sentence that describes it for those who cannot see it."""

    image: Image.Image
    alt: str
    # What it was drawn from, so that it can be saved at any size.
    _source: Figure | Sequence[Plot] | None = field(default=None, compare=False, repr=False)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data = {"image/png": base64.b64encode(png(self.image)).decode(), "text/plain": self.alt}
        width = round(self.image.width / style.SHARPNESS)
        return data, {"image/png": {"width": width, "alt": self.alt}}

    def show(self, markup: str = "", text: str = "") -> None:
        """Display the picture, and beneath it its description, or else `markup` whose plain form is `text`.

        JupyterLab ignores a picture's alt text, so the description has to be on the page.
        """
        from IPython.display import display  # the command line draws pictures without IPython

        data, metadata = self._repr_mimebundle_()
        display(data, metadata=metadata, raw=True)
        words = re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(self.alt))  # or MathJax would set them
        markup = markup or f'<div class="turtle-description" style="font-size:smaller">{words}</div>'
        display({"text/html": markup, "text/plain": text}, raw=True)

    def _ipython_display_(self) -> None:
        self.show()


def figure(alt: str, *plots: Plot) -> Picture:
    """Show one or more plots side by side, without sliders.

    Args:
        alt: a sentence that says what they show, for a reader who cannot see them.
        plots: what `Plot` or `bars` gave you.

    >>> picture = figure("Nests fall.", Plot("Year", "Nests").line([0, 1, 2], [90, 70, 65]))
    """
    return Picture(render.draw(plots), alt, plots)
