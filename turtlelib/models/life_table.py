"""Life-table arithmetic, and the summaries that older papers draw from a matrix."""

import numpy as np
from numpy.typing import ArrayLike

from turtlelib.models import checks, graph
from turtlelib.models.checks import Array, Undefined
from turtlelib.models.matrix import MatrixModel


def survivorship(survival: ArrayLike) -> Array:
    """l, the chance that an egg reaches each stage, from the stage-to-stage survivals p.

    >>> survivorship([0.5, 0.1, 0.9]).tolist()
    [1.0, 0.5, 0.05]
    """
    return np.cumprod([1.0, *checks.vector("survival", survival, high=1)[:-1]])


def survival_per_step(whole_stage: float, moving_on: float) -> float:
    """The survival s per step that brings a share `whole_stage` through a stage alive.

    A share g = `moving_on` of the survivors leaves each step, so whole_stage = g s / (1 - (1 - g) s).

    >>> survival_per_step(0.2, 1), round(survival_per_step(0.2, 0.25), 3)
    (0.2, 0.5)
    """
    p, g = checks.number("whole_stage", whole_stage, high=1), checks.positive("moving_on", moving_on, 1)
    return p / (g + (1 - g) * p)


def stable_unit(model: MatrixModel) -> Array:
    """U, the stable stage distribution with the last stage as 1 (Saila & Lorda, in Thompson 1980).

    >>> stable_unit(MatrixModel([[0, 2], [0.5, 0]])).round(3).tolist()
    [2.0, 1.0]
    """
    w = model.stable_stage
    if w[-1] < 1e-14:
        raise Undefined(f"There is no stable unit: '{model.stages[-1]}' is empty in the long run.")
    return w / w[-1]


def offspring_to_come(model: MatrixModel) -> Array:
    """The offspring that one animal now in each stage can expect in the rest of its life.

    >>> offspring_to_come(MatrixModel([[0, 4], [0.25, 0.75]])).tolist()
    [4.0, 16.0]
    """
    if graph.spectral_radius(model.transitions) >= 1:
        raise Undefined("Lifetime offspring cannot be counted: some animals never die.")
    visits = np.linalg.inv(np.eye(len(model.A)) - model.transitions)
    return model.fecundity.sum(axis=0) @ visits
