import numpy as np
import pytest

from turtlelib import course


@pytest.fixture
def rng():
    return np.random.default_rng(1987)


@pytest.fixture
def copy(tmp_path):
    """A working copy of the course that a test may damage."""
    course.copy(tmp_path / "course")
    return tmp_path / "course"
