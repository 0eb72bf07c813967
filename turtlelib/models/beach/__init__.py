"""A season on a nesting beach (Tiwari, Bjorndal, Bolten & Bolker 2006)."""

from turtlelib.models.beach.cohorts import simulate_beach
from turtlelib.models.beach.expected import expected_hatchlings
from turtlelib.models.beach.fit import DiggingFit, fit_digging
from turtlelib.models.beach.nest_by_nest import simulate_nest_by_nest
from turtlelib.models.beach.setting import Beach, BeachRun

__all__ = [
    "Beach",
    "BeachRun",
    "DiggingFit",
    "expected_hatchlings",
    "fit_digging",
    "simulate_beach",
    "simulate_nest_by_nest",
]
