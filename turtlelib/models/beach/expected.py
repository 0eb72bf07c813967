"""What a beach gives on average, by formula: quick enough to redraw a whole curve."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import i0e, i1e

from turtlelib.models import checks
from turtlelib.models.beach.setting import MOST_NESTS, Beach, hazard
from turtlelib.models.checks import Array

GROUPS = 60


def after_hits(mean_hits: Array, share_of: str) -> tuple[Array, Array, Array]:
    """For a nest hit at least once: its chance of having eggs, and E[R] and E[R²] of the share left.

    Hits are Poisson and each takes a uniform share. If that is a share of the original clutch,
    k hits give 1/k!, 1/(k + 1)! and 2/(k + 2)!, whose Poisson averages are Bessel functions.
    """
    m = np.maximum(mean_hits, 1e-4)  # below this the answer hardly changes, and digits cancel
    never, hit = np.exp(-m), -np.expm1(-m)
    if share_of == "left":
        return np.ones_like(m), (np.exp(-m / 2) - never) / hit, (np.exp(-2 * m / 3) - never) / hit
    x = 2 * np.sqrt(m)
    scale = np.exp(x - m)
    alive, mean = scale * i0e(x), scale * i1e(x) * 2 / x
    return (alive - never) / hit, (mean - never) / hit, (2 * (alive - mean) / m - never) / hit


def _grouped(shares: Array) -> tuple[Array, Array]:
    """Pool cells of nearly equal popularity: each group's share of nests, and a typical cell's."""
    shares = shares[shares > 0]
    scale = np.log(shares / shares.max()).clip(-14)
    group = (scale / min(scale.min(), -1) * GROUPS).astype(int)
    total, squares = (np.bincount(group, shares**power).astype(float) for power in (1, 2))
    return total[total > 0], squares[total > 0] / total[total > 0]


def expected_hatchlings(nests: ArrayLike, radius: float = 0.75, partial: bool = False, **changes: Any) -> Any:
    """The mean of `simulate_beach(...).hatchlings`, for one number of nests or a list of them.

    >>> round(expected_hatchlings(1000, radius=0, coatis=(0, 0), erosion=0, hatching=(1, 1)))
    54000
    """
    beach = Beach.changed(radius, partial, changes)
    sizes = checks.vector("nests", np.atleast_1d(checks.floats("nests", nests)), high=MOST_NESTS, item="size")
    weight, popularity = _grouped(beach.by_cell.ravel())
    later = beach.while_incubating(np.pad(beach.by_day, (0, beach.incubation)))
    # Averaged over Poisson arrivals, each expected female adds 1 - exp(-reach) to the hazard.
    digging = -np.expm1(-beach.reach) * np.outer(later, popularity)
    raids = beach.while_incubating(hazard(beach.raids))[:, None]
    per_nest = beach.clutch * beach.hatch_moments[0] * (1 - beach.erosion) ** beach.incubation

    def output(size: float) -> float:
        hits = size * digging + raids
        left = np.exp(-hits)
        if partial:
            left += (1 - left) * after_hits(hits, beach.share_of)[1]
        return float(size * per_nest * (beach.by_day @ left @ weight))

    return np.array([output(size) for size in sizes]) if np.ndim(nests) else output(sizes[0])
