"""Projection with rates that vary at random from step to step, for many runs at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from turtlelib.models import checks
from turtlelib.models.checks import Array, Undefined
from turtlelib.models.matrix import MatrixModel

MOST_VALUES = 50_000_000  # 400 MB of counts


@dataclass(frozen=True)
class RandomProjection:
    """`counts[run, step, stage]`, and the share of each entry's draws that fell out of range."""

    counts: Array
    out_of_range: Array

    def total(self, stages: Sequence[int] | None = None) -> Array:
        """The numbers in the listed stages (by default all), as [run, step]."""
        chosen = range(self.counts.shape[2]) if stages is None else stages
        return sum((self.counts[:, :, i] for i in chosen), np.zeros(self.counts.shape[:2]))

    def band(self, stages: Sequence[int] | None = None, level: float = 0.9) -> Array:
        """Three rows: the low edge, median and high edge that hold `level` of the runs."""
        tail = (1 - checks.number("level", level, high=1)) / 2
        return np.quantile(np.sort(self.total(stages), axis=0), [tail, 0.5, 1 - tail], axis=0)

    def chance_below(self, threshold: float, stages: Sequence[int] | None = None) -> Array:
        """For each step, the share of runs that have been below `threshold` by then."""
        below = self.total(stages) < checks.number("threshold", threshold)
        return np.logical_or.accumulate(below, axis=1).mean(axis=0)

    @property
    def growth_rate(self) -> float:
        """The stochastic λ: exp of the mean log growth per step, over the second half of the runs.

        The first half is left out because it still reflects the starting numbers.
        """
        steps = self.counts.shape[1] - 1
        early, late = self.counts[:, steps // 2].sum(axis=1), self.counts[:, -1].sum(axis=1)
        if steps == 0 or min(early.min(), late.min()) <= 0:
            raise Undefined("A stochastic growth rate needs at least one step, and every run above zero.")
        return float(np.exp(np.log(late / early).mean() / (steps - steps // 2)))


def project_randomly(
    model: MatrixModel,
    n0: ArrayLike,
    steps: int,
    sd: ArrayLike,
    runs: int = 1,
    out_of_range: str = "clip",
    seed: int | None = None,
) -> RandomProjection:
    """Project `runs` times, drawing each entry anew each step from a normal with SD `sd[i, j]`.

    Entries vary independently. A fecundity must not be negative, and a survival must lie in
    [0, 1]; the sum of a column is not limited. `out_of_range` says what becomes of other draws:
    "clip" moves them to the nearest bound, "redraw" replaces them, "keep" uses them regardless.

    >>> model = MatrixModel([[0, 2], [0.5, 0]])
    >>> project_randomly(model, [10, 5], 20, [[0, 0.2], [0.1, 0]], runs=100, seed=1).counts.shape
    (100, 21, 2)
    """
    size = len(model.A)
    steps, runs = checks.whole("steps", steps), checks.whole("runs", runs, low=1)
    checks.one_of("out_of_range", out_of_range, ("clip", "redraw", "keep"))
    spread = checks.square("sd", sd, size)
    rows, columns = np.nonzero(spread)
    if runs * ((steps + 1) * size + len(rows)) > MOST_VALUES:
        raise ValueError(f"{runs:,} runs of {steps:,} steps is over the limit of {MOST_VALUES:,} values.")
    mean, scale = model.A[rows, columns, None], spread[rows, columns, None]
    high = np.where(model.fecundity[rows, columns, None] > 0, np.inf, 1.0)
    fixed = np.where(spread > 0, 0, model.A)
    # Redrawing until a value is in range is the same as drawing between these two quantiles.
    least, most = ndtr(-mean / scale), ndtr((high - mean) / scale)

    rng = checks.generator(seed)
    counts = np.empty((steps + 1, size, runs))
    counts[0] = checks.vector("n0", n0, size)[:, None]
    outside = np.zeros((size, size))
    for t in range(steps):
        rates = mean + scale * rng.standard_normal((len(rows), runs))
        bad = (rates < 0) | (rates > high)
        outside[rows, columns] += [np.count_nonzero(flags) for flags in bad]
        if out_of_range == "redraw":
            k = np.nonzero(bad)[0]
            rates[bad] = mean[k, 0] + scale[k, 0] * ndtri(rng.uniform(least[k, 0], most[k, 0]))
        if out_of_range != "keep":
            np.clip(rates, 0, high, out=rates)
        np.matmul(fixed, counts[t], out=counts[t + 1])
        for i, j, rate in zip(rows, columns, rates, strict=True):
            counts[t + 1, i] += rate * counts[t, j]
    return RandomProjection(counts.transpose(2, 0, 1), outside / max(1, steps * runs))
