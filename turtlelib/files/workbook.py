"""From an .xlsx file's bytes to rows of cells, sheet by sheet."""

import io
import warnings
import zipfile
from typing import Any

from turtlelib.files.cells import MOST_BYTES, MOST_COLUMNS, MOST_ROWS, Cell, FileError, Row, tidy, too_large


def _cell(row: int, column: int, cell: Any) -> Cell:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return Cell(row, column, "" if cell.value is None else tidy(str(cell.value)))
    percent = "%" in cell.number_format and '"%' not in cell.number_format and "\\%" not in cell.number_format
    return Cell(row, column, f"{100 * cell.value:g}%" if percent else f"{cell.value:.12g}", float(cell.value))


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    found: list[Row] = []
    for number, cells in enumerate(sheet.iter_rows(max_row=10 * MOST_ROWS), 1):
        filled = max((i for i, cell in enumerate(cells, 1) if cell.value is not None), default=0)
        if filled > MOST_COLUMNS or len(found) > MOST_ROWS:
            raise too_large("columns" if filled > MOST_COLUMNS else "rows")
        row = [_cell(number, column, cell) for column, cell in enumerate(cells[:filled], 1)]
        if any(cell.text for cell in row):
            found.append(row)
    width = max(map(len, found), default=0)
    return [row + [Cell(row[0].row, i + 1, "") for i in range(len(row), width)] for row in found]


def sheets(content: bytes, only: str | None) -> dict[str, list[Row]]:
    """The visible sheets that are not empty, or the one named. Formulas give their saved values."""
    import openpyxl  # slow to import, and most files are text

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                raise FileError("Unpacked, the workbook is over the limit of 10 MB. Save the table as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and features that do not matter here
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            if only is not None and only not in book.sheetnames:
                raise FileError(f"There is no sheet '{only}', only: {tidy(', '.join(book.sheetnames))}.")
            chosen = [book[only]] if only else [s for s in book.worksheets if s.sheet_state == "visible"]
            return {tidy(sheet.title): rows for sheet in chosen if (rows := _rows(sheet))}
    except FileError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in zip, XML or openpyxl
        raise FileError(
            "This is not an .xlsx workbook, or it is damaged. Save it as .xlsx or CSV."
        ) from error
