"""A lesson's core runs alone, and so does the core with any one optional part."""

import re

import nbformat
import pytest

from tests.straying import fresh_names
from tests.test_lessons import NOTEBOOKS, cells

pytestmark = pytest.mark.usefixtures("no_traces")


def optional_parts(found):
    """Each optional part's title, with its code and solutions."""
    parts = []
    for cell in (cell for cell in found if "further" in cell.metadata.get("tags", [])):
        if cell.cell_type == "code":
            parts[-1][1].append(cell.source)
        elif "solution" in cell.metadata.tags:
            parts[-1][1].extend(re.findall(r"```python\n(.*?)```", cell.source, re.S))
        elif title := re.search(r"^### .*", cell.source, re.M):
            parts.append((title[0], []))
    return parts


def faults(found):
    """Each part starts from the names that the core left. Its solutions may need no other part either."""
    names, failures = fresh_names(), []
    for cell in found:
        if cell.cell_type == "code" and "further" not in cell.metadata.get("tags", []):
            exec(cell.source, names)
    core = dict(names)
    for title, sources in optional_parts(found):
        try:
            for source in sources:
                exec(source, names)
        except Exception as error:
            failures.append(f"{title}: {error!r}")
        names.clear()
        names.update(core)
    return failures


@pytest.mark.parametrize("path", NOTEBOOKS[1:], ids=lambda path: path.stem)
def test_the_core_runs_alone_and_with_each_optional_part_alone(path, copy, monkeypatch):
    monkeypatch.chdir(copy / "notebooks")
    assert optional_parts(cells(path))
    assert faults(cells(path)) == []


def test_a_part_that_needs_another_is_caught():
    further = {"metadata": {"tags": ["further"]}}
    found = [nbformat.v4.new_code_cell("eggs = 1")]
    for title, code in {"### One": "nests = eggs", "### Two": "print(nests)"}.items():
        found += [nbformat.v4.new_markdown_cell(title, **further), nbformat.v4.new_code_cell(code, **further)]
    (fault,) = faults(found)
    assert fault.startswith("### Two: NameError")
