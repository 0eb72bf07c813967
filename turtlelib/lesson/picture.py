"""Finished pictures: PNG bytes with a description, as a notebook shows and saves them."""

import base64
import io
import textwrap
from dataclasses import dataclass
from typing import Any

from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

from turtlelib.lesson import render, style
from turtlelib.lesson.plot import Plot


def png(image: Image.Image, effort: int = 6) -> bytes:
    """Encode an image; `effort` runs from 1 (quick) to 9 (small)."""
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=effort)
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


@dataclass(frozen=True)
class Picture:
    """An image, and a sentence that describes it for those who cannot see it."""

    image: Image.Image
    alt: str

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data = {"image/png": base64.b64encode(png(self.image)).decode(), "text/plain": self.alt}
        width = round(self.image.width / style.SHARPNESS)
        return data, {"image/png": {"width": width, "alt": self.alt}}


def figure(alt: str, *plots: Plot) -> Picture:
    """One or more plots in a row, without sliders. `alt` says what they show."""
    return Picture(render.draw(plots), alt)
