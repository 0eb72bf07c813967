"""What every command and lesson helper that writes a file for its user has in common."""

import itertools
from collections.abc import Iterator
from pathlib import Path


def numbered(path: Path) -> Iterator[Path]:
    """Names to try for a new file: its own, and then frogs-2.csv, frogs-3.csv and so on."""
    yield path
    yield from (path.with_stem(f"{path.stem}-{n}") for n in itertools.count(2))


def as_text(text: str) -> str:
    """Words for a cell of a CSV file, with a quote before any that a spreadsheet would run as a formula."""
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
