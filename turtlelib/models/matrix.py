"""The matrix model n(t+1) = A n(t), and what follows from its eigenvalues."""

import math
import warnings
from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg.lapack import dgeev

from turtlelib.models import checks, graph
from turtlelib.models.checks import Array, ModelWarning, Undefined

# Rounded entries can sum to a little over 1 without meaning that animals multiply by surviving.
ROUNDING = 0.005


class MatrixModel:
    """A stage-structured population. `A[i, j]` is what one animal in stage j adds to stage i.

    `fecundity` is the part F of A that is reproduction; the rest, A - F, is survival. Without
    it, **the whole first row is taken to be reproduction**. That choice affects only
    `net_reproductive_rate`, `generation_time` and `scaled`.

    A quantity that does not exist for this matrix raises `Undefined`; the others still work.

    >>> model = MatrixModel([[0, 4], [0.25, 0.75]], stages=["young", "adult"])
    >>> round(model.growth_rate, 3), round(model.net_reproductive_rate, 3)
    (1.443, 4.0)
    """

    def __init__(
        self, A: ArrayLike, stages: Iterable[str] | None = None, fecundity: ArrayLike | None = None
    ) -> None:
        self.A = checks.square("A", A)
        size = len(self.A)
        if stages is None:
            stages = (f"stage {i + 1}" for i in range(size))
        self.stages = [str(stage) for stage in stages]
        if len(self.stages) != size:
            raise ValueError(f"stages has {len(self.stages)} names, but A has {size} rows.")
        if fecundity is None:
            self.fecundity = np.zeros((size, size))
            self.fecundity[0] = self.A[0]
            self.fecundity.flags.writeable = False
        else:
            self.fecundity = checks.square("fecundity", fecundity, size)
            excess = self.fecundity > self.A * (1 + 1e-12)
            if excess.any():
                i, j = np.argwhere(excess)[0]
                raise ValueError(
                    f"fecundity is part of A, but in row {i + 1}, column {j + 1} it is "
                    f"{self.fecundity[i, j]:g} and A is only {self.A[i, j]:g}."
                )
        self.transitions: Array = np.maximum(self.A - self.fecundity, 0)
        self.survival: Array = self.transitions.sum(axis=0)
        if self.survival.max() > 1 + ROUNDING:
            j = int(self.survival.argmax())
            advice = (
                " The first row was assumed to hold all reproduction; if other entries are"
                " births, give them as `fecundity`."
            )
            warnings.warn(
                f"Survival out of '{self.stages[j]}' (column {j + 1}) sums to "
                f"{self.survival[j]:.4g}, above 1.{advice if fecundity is None else ''}",
                ModelWarning,
                stacklevel=2,
            )

    def __repr__(self) -> str:
        return f"MatrixModel({len(self.A)} stages, λ = {self.growth_rate:.4f})"

    @cached_property
    def _eigen(self) -> tuple[Array, Array, Array, Array]:
        """Real and imaginary parts of the eigenvalues; the leading left and right vectors."""
        real, imaginary, left, right, failed = dgeev(self.A)
        if failed:
            raise Undefined("The eigenvalues of this matrix could not be computed.")
        # In a periodic matrix several eigenvalues share the largest modulus. λ is the real one.
        top = real.argmax()
        return real, imaginary, np.abs(left[:, top]), np.abs(right[:, top])

    @cached_property
    def _leading(self) -> tuple[float, list[graph.Mask]]:
        """λ and, if it is a repeated eigenvalue, the groups of stages that tie for it."""
        real, imaginary, _, _ = self._eigen
        top = float(real.max())
        if np.count_nonzero(np.hypot(real - top, imaginary) <= 1e-2 * top) == 1:
            return top, []
        # Rounding scatters repeated eigenvalues, so ask the life-cycle graph instead.
        top, groups = graph.leading_loops(self.A)
        return top, groups if len(groups) > 1 else []

    def _vector(self, name: str, left: bool) -> Array:
        """The non-negative eigenvector for λ, of any length, where there is exactly one."""
        rate, tied = self._leading
        if rate == 0:
            raise Undefined(f"There is no {name}: λ is 0, as no stage leads back to itself.")
        if not tied:
            return self._eigen[2 if left else 3]
        A = self.A.T if left else self.A
        reaches = [graph.downstream(A, group) for group in tied]
        last = [r for r in reaches if sum(r[group].any() for group in tied) == 1]
        if len(last) > 1:
            raise Undefined(
                f"There is no single {name}: separate groups of stages grow at the same rate, "
                "so it depends on the starting numbers."
            )
        values, vectors = np.linalg.eig(A[np.ix_(last[0], last[0])])
        result = np.zeros(len(A))
        result[last[0]] = np.abs(vectors[:, values.real.argmax()])
        return result

    @property
    def growth_rate(self) -> float:
        """λ, the factor by which the population changes each step in the long run."""
        return self._leading[0]

    @property
    def stable_stage(self) -> Array:
        """w, the long-run share of each stage: A w = λ w, summing to 1."""
        w = self._vector("stable stage distribution", left=False)
        return w / w.sum()

    @property
    def reproductive_value(self) -> Array:
        """v, each stage's worth to future generations: v A = λ v, with the first stage as 1."""
        v = self._vector("reproductive value", left=True)
        if v[0] < 1e-9 * v.max():
            reached = graph.downstream(self.A, np.arange(len(v)) == 0)
            if v[0] == 0 or not reached[v.argmax()]:
                raise Undefined(
                    f"Reproductive value cannot be scaled to '{self.stages[0]}' = 1: that stage "
                    "never leads to the stages that set λ, so its own value is 0."
                )
        return v / v[0]

    @property
    def sensitivity(self) -> Array:
        """∂λ/∂A[i, j] = v[i] w[j] / (v · w)."""
        v, w = self._vector("sensitivity", left=True), self._vector("sensitivity", left=False)
        if self._leading[1]:
            raise Undefined("λ has no sensitivity: two groups of stages tie for the growth rate.")
        return v[:, None] * (w / (v @ w))

    @property
    def elasticity(self) -> Array:
        """The % change in λ for a 1% change in each entry. The elasticities sum to 1."""
        return self.sensitivity * self.A / self.growth_rate

    @property
    def damping_ratio(self) -> float:
        """λ over the next largest modulus: 1 if cycles never fade, infinite if there are none."""
        rate, tied = self._leading
        if rate == 0:
            raise Undefined("There is no damping ratio: λ is 0.")
        if tied:
            return 1.0
        second = np.sort(np.hypot(*self._eigen[:2]))[:-1].max(initial=0)
        return max(1.0, rate / float(second)) if second > 1e-14 * rate else math.inf

    @cached_property
    def net_reproductive_rate(self) -> float:
        """R0, the offspring that one newborn leaves in its life: the λ of F (I - U)⁻¹."""
        F, U = self.fecundity, self.transitions
        # Only stages between birth and breeding count. An immortal non-breeder does no harm.
        live = graph.downstream(U, F.sum(axis=1) > 0) & graph.downstream(U.T, F.sum(axis=0) > 0)
        F, U = F[np.ix_(live, live)], U[np.ix_(live, live)]
        if graph.spectral_radius(U) >= 1 - 1e-12:
            raise Undefined(
                "There is no finite R0: with survival of 1 or more, some animals never die "
                "and go on breeding."
            )
        return graph.spectral_radius(F @ np.linalg.inv(np.eye(len(U)) - U))

    @property
    def generation_time(self) -> float:
        """ln R0 / ln λ, in steps. At λ = 1 it is the limit, (v · w) / (v F w)."""
        R0, rate = self.net_reproductive_rate, self.growth_rate
        if R0 == 0:
            raise Undefined("There is no generation time: no newborn ever reproduces (R0 = 0).")
        if abs(rate - 1) > 1e-8 and (R0 - 1) * (rate - 1) > 0:
            return math.log(R0) / math.log(rate)
        births = float((self.sensitivity * self.fecundity).sum())
        if abs(R0 - 1) > 1e-3 or births == 0:
            raise Undefined("There is no generation time: λ is set by survival alone.")
        return 1 / births

    def project(self, n0: ArrayLike, steps: int) -> Array:
        """The numbers in each stage at times 0 to `steps`: one row for each time."""
        counts = np.empty((checks.whole("steps", steps) + 1, len(self.A)))
        counts[0] = checks.vector("n0", n0, len(self.A))
        for t in range(len(counts) - 1):
            counts[t + 1] = self.A @ counts[t]
        return counts

    def scaled(self, survival: ArrayLike = 1, fecundity: ArrayLike = 1) -> "MatrixModel":
        """A copy with survival and fecundity multiplied, by one factor or one for each stage."""
        size = len(self.A)
        by_survival, by_fecundity = (
            checks.vector(name, np.full(size, x) if np.ndim(x) == 0 else x, size)
            for name, x in (("the survival factor", survival), ("the fecundity factor", fecundity))
        )
        F = self.fecundity * by_fecundity
        return MatrixModel(self.transitions * by_survival + F, self.stages, F)
