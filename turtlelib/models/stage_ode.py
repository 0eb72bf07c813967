"""Stages in continuous time, each with losses that grow with crowding (Lee and others, Eq. 1)."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import odeint
from scipy.optimize import brentq

from turtlelib.models import checks
from turtlelib.models.checks import Array, Undefined


class StageODE:
    """dn[i]/dt = gain[i] n[i - 1] - loss[i] n[i] - crowding[i] n[i]², round a cycle of stages.

    The first stage gains from the last, so `gain[0]` is fecundity. In the paper's symbols,
    gain is (α, k3, k6), loss is (k1, k4, k7) and crowding is (k2, k5, k8).

    >>> model = StageODE(gain=[8, 1], loss=[2, 1], crowding=[0, 0.5])
    >>> model.net_reproductive_rate, model.equilibrium.round(6).tolist()
    (4.0, [24.0, 6.0])
    """

    def __init__(self, gain: ArrayLike, loss: ArrayLike, crowding: ArrayLike) -> None:
        self.gain = checks.vector("gain", gain)
        self.loss = checks.vector("loss", loss, len(self.gain))
        self.crowding = checks.vector("crowding", crowding, len(self.gain))
        if not self.loss.all():
            raise ValueError(f"loss of stage {self.loss.argmin() + 1} must be above 0.")
        self._linear = np.roll(np.diag(self.gain), -1, axis=1) - np.diag(self.loss)

    def rates(self, n: Array) -> Array:
        """dn/dt for each stage, at the numbers `n`."""
        return self._linear @ n - self.crowding * n * n

    def jacobian(self, n: Array) -> Array:
        """How each rate changes with each stage's numbers, at the numbers `n`."""
        return self._linear - np.diag(2 * self.crowding * n)

    @property
    def net_reproductive_rate(self) -> float:
        """R0 with no crowding. The population persists only if it is above 1."""
        return float(np.prod(self.gain / self.loss))

    @property
    def growth_rate(self) -> float:
        """λ = eʳ, the long-run growth per unit of time with no crowding."""
        return float(np.exp(np.linalg.eigvals(self._linear).real.max()))

    def _sustained(self, adults: float) -> Array:
        """The steady numbers in each stage that a fixed number in the last stage would give."""
        numbers = [adults]
        for gain, loss, crowding in zip(self.gain, self.loss, self.crowding, strict=True):
            inflow = gain * numbers[-1]
            numbers.append(2 * inflow / (loss + np.sqrt(loss**2 + 4 * crowding * inflow)))
        return np.array(numbers[1:])

    @property
    def equilibrium(self) -> Array:
        """The steady state with every stage present; zeros if the population dies out."""
        if self.net_reproductive_rate <= 1 + 1e-12:
            return np.zeros(len(self.gain))
        if not self.crowding.any():
            raise Undefined("There is no equilibrium: with no crowding, the population grows for ever.")
        power = brentq(lambda x: np.log(self._sustained(np.exp(x))[-1]) - x, -200, 200, xtol=1e-13)
        return self._sustained(np.exp(power))

    def solve(self, n0: ArrayLike, times: ArrayLike) -> Array:
        """The numbers at each of `times`, one row for each, starting from `n0` at time 0."""
        start, at = checks.vector("n0", n0, len(self.gain)), checks.vector("time", times, item="output")
        if (np.diff(at) < 0).any():
            raise ValueError("times must be in increasing order.")
        counts = odeint(
            lambda n, _: self.rates(n), start, np.r_[0, at], rtol=1e-7, atol=1e-10, mxstep=100_000
        )
        return np.maximum(counts[1:], 0)  # near extinction, rounding can leave -1e-10
