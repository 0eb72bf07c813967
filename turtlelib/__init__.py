"""Population models for the turtlelib notebooks.

The models are here. Plots, sliders and comparisons with the print are in `turtlelib.lesson`,
and the reader of your own life tables and matrices is in `turtlelib.files`.
"""

from turtlelib.models.checks import ModelWarning, Undefined
from turtlelib.models.life_table import offspring_to_come, stable_unit, survival_per_step, survivorship
from turtlelib.models.matrix import MatrixModel
from turtlelib.models.stages import stage_matrix, stay_and_grow
from turtlelib.models.stochastic import RandomProjection, project_randomly

__version__ = "0.1.0"

__all__ = [
    "MatrixModel",
    "ModelWarning",
    "RandomProjection",
    "Undefined",
    "offspring_to_come",
    "project_randomly",
    "stable_unit",
    "stage_matrix",
    "stay_and_grow",
    "survival_per_step",
    "survivorship",
]
