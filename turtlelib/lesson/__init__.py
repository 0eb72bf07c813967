"""What the notebooks are made of: plots, sliders, tables, comparisons and exercises."""

from turtlelib.lesson.controls import choice, notches, slider, switch
from turtlelib.lesson.diagram import life_cycle
from turtlelib.lesson.explorer import Explorer, Impossible, explore, progress
from turtlelib.lesson.paper import Paper
from turtlelib.lesson.picture import figure
from turtlelib.lesson.plot import Plot, bars
from turtlelib.lesson.tables import matrix_table, table
from turtlelib.lesson.upload import Upload

__all__ = [
    "Explorer",
    "Impossible",
    "Paper",
    "Plot",
    "Upload",
    "bars",
    "choice",
    "explore",
    "figure",
    "life_cycle",
    "matrix_table",
    "notches",
    "progress",
    "slider",
    "switch",
    "table",
]
