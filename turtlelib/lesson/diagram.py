"""The life-cycle diagram of any matrix."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch
from PIL import Image

from turtlelib.lesson import style
from turtlelib.lesson.picture import Picture
from turtlelib.models.matrix import MatrixModel

RADIUS = 17  # of a stage's circle; all lengths are in CSS pixels
BIRTHS = "#B04A00"
MOST_NAMED, MOST_NUMBERED_ARROWS, MOST_ARROWS = 12, 36, 400


def _arrow(axes: Axes, source: int, target: int, gap: float, radius: float, label: str, birth: bool) -> float:
    """Draw an arrow between two stages. Return the height that it and its label need."""
    colour = BIRTHS if birth else style.INK
    start, end, way = source * gap, target * gap, 1 if target > source else -1
    if source == target:
        tail, head = (start + radius / 2, radius * 0.9), (start - radius / 2, radius * 0.9)
        rise = radius * (2.6 if birth else 1.2)
    elif target == source + 1 and not birth:
        tail, head, rise = (start + radius, 0), (end - radius, 0), 0
    else:
        tail, head = (
            (start + 0.8 * radius * way, radius * 0.6),
            (end - 0.8 * radius * way, radius * 0.6),
        )
        rise = 30 + abs(end - start) * (0.2 if birth else 0.11) + 8 * way
    bend = 2 * rise / (tail[0] - head[0])
    arrow = FancyArrowPatch(
        tail, head, arrowstyle="-|>", connectionstyle=f"arc3,rad={bend}", shrinkA=0, shrinkB=1
    )
    arrow.set(color=colour, linestyle="--" if birth else "-", mutation_scale=12, linewidth=1.1)
    axes.add_patch(arrow)
    top = tail[1] + rise
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
    place: dict[str, Any] = {"ha": "center", "va": "bottom", "bbox": backing}
    axes.text((start + end) / 2, top + 3, label, color=colour, fontsize=9, **place)
    return top + 22


def life_cycle(model: MatrixModel) -> Picture:
    """Stages as circles, survival as solid arrows and reproduction as dashed ones.

    A large model is drawn without names or rates, and with its 400 largest entries only.
    """
    size = len(model.A)
    gap = style.WIDTH / size
    figure = Figure(dpi=style.DPI, facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-gap / 2, style.WIDTH - gap / 2))
    axes.set_axis_off()
    entries = np.stack([model.transitions, model.fecundity])
    count = np.count_nonzero(entries)
    largest = np.argsort(-entries, axis=None, kind="stable")[: min(count, MOST_ARROWS)]
    numbered = size <= MOST_NAMED and count <= MOST_NUMBERED_ARROWS
    radius = min(RADIUS, gap / 3)
    top = 40.0
    for birth, i, j in zip(*np.unravel_index(largest, entries.shape), strict=True):
        label = f"{entries[birth, i, j]:.4g}" if numbered else ""
        top = max(top, _arrow(axes, int(j), int(i), gap, radius, label, bool(birth)))
    text: dict[str, Any] = {"ha": "center", "fontsize": 9, "parse_math": False}
    for n, name in enumerate(model.stages):
        colour = style.colour(name, n)
        axes.add_patch(Circle((n * gap, 0), radius, facecolor="w", edgecolor=colour, lw=radius / 5))
        if size <= MOST_NAMED:
            axes.text(n * gap, 0, str(n + 1), va="center_baseline", weight="bold", **text)
            lines = textwrap.wrap(name, int(gap / 7.5), max_lines=3, placeholder="…")
            axes.text(n * gap, -RADIUS - 7, "\n".join(lines), va="top", **text)
    key = "Solid arrows: survival.  Dashed arrows: reproduction."
    if count > MOST_ARROWS:
        key += f"  Only the {MOST_ARROWS} largest entries are drawn."
    axes.text((style.WIDTH - gap) / 2, -84, key, **text)
    axes.set_ylim(-94, top)
    figure.set_size_inches(style.WIDTH / 96, (top + 94) / 96)
    surface = FigureCanvasAgg(figure)
    surface.draw()
    image = Image.fromarray(np.asarray(surface.buffer_rgba())).convert("RGB")
    names = ", ".join(model.stages[:MOST_NAMED]) + (", …" if size > MOST_NAMED else "")
    return Picture(image, f"Life-cycle diagram of {size} stages: {names}. {key}")
