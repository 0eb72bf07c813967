import os
from inspect import ismodule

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


@pytest.fixture
def no_traces(monkeypatch):
    """For a test that runs a lesson's cells in this process, which is quicker than starting a kernel."""
    import ipywidgets
    import matplotlib.pyplot as plt

    monkeypatch.setattr("turtlelib.lesson.paper.LEDGER", {})
    monkeypatch.setattr(plt, "show", lambda: None)
    yield
    plt.close("all")
    ipywidgets.Widget.close_all()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than there are cores, because a test is idle while it waits for a kernel or a browser."""
    return min(os.cpu_count() + 1, 8)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Mark as slow each test that drives a browser, or whose file or fixture runs the whole course.

    The files that have slow tests go first, so that short ones fill the gaps at the end.
    """
    for item in items:
        names = vars(item.module) if getattr(item, "module", None) else {}
        homes = {getattr(x, "__name__" if ismodule(x) else "__module__", None) for x in names.values()}
        whole_course = item.path.stem in ("test_lessons", "test_parts")
        if whole_course or "tests.browser" in homes or "checked" in getattr(item, "fixturenames", ()):
            item.add_marker(pytest.mark.slow)
    long = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: (item.path not in long, "browser" not in item.path.stem))


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a user's file."""
    from turtlelib.files import read_population

    def read(content, **options):
        (tmp_path / "file").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_population(tmp_path / "file", **options)

    return read
