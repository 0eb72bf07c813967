"""From each stage's survival, duration and fecundity to a matrix."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from turtlelib.models import checks
from turtlelib.models.checks import Array
from turtlelib.models.matrix import MatrixModel


def stay_and_grow(survival: ArrayLike, duration: ArrayLike) -> tuple[Array, Array]:
    """P and G of each stage: the chances to survive and stay, and to survive and move on.

    G = pᵈ (1 - p) / (1 - pᵈ) and P = p - G (Crouse, Crowder & Caswell 1987, Eqs. 1-2). At
    p = 1 the limit G = 1/d is used. A duration of infinity is a stage that no survivor leaves.

    >>> P, G = stay_and_grow([0.5, 1.0], [1, 4])
    >>> P.tolist(), G.tolist()
    ([0.0, 0.75], [0.5, 0.25])
    """
    p = checks.vector("survival", survival, high=1)
    d = checks.floats("duration", duration)
    checks.vector("duration", np.where(d == np.inf, 1, d), len(p), low=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        # expm1 keeps the digits of 1 - pᵈ when p is close to 1.
        G = np.where(p == 1, 1 / d, p**d * (1 - p) / -np.expm1(d * np.log(p)))
    G = np.where(d == 1, p, np.minimum(G, p))
    return p - G, G


def stage_matrix(
    survival: ArrayLike,
    duration: ArrayLike,
    fecundity: ArrayLike,
    stages: Iterable[str] | None = None,
) -> MatrixModel:
    """The model with fecundity in the first row, P on the diagonal and G below it.

    Animals that complete the last stage die; give it an infinite duration to keep them.

    >>> stage_matrix([0.25, 0.75], [1, float("inf")], [0, 4]).A.tolist()
    [[0.0, 4.0], [0.25, 0.75]]
    """
    P, G = stay_and_grow(survival, duration)
    F = np.zeros((len(P), len(P)))
    F[0] = checks.vector("fecundity", fecundity, len(P))
    return MatrixModel(F + np.diag(P) + np.diag(G[:-1], -1), stages, F)
