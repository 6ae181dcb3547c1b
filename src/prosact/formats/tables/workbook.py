"""The cells of Excel workbooks, to and from text."""

import contextlib
import datetime
import io
import re
import tempfile
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

from prosact.errors import ProsactError
from prosact.formats.source import Source
from prosact.formats.tables.delimited import Row
from prosact.formats.xml_tree import xml_safe

_MOST_ROWS = 1_048_576
_LONGEST_CELL = 32_767
_FORMULA_WITHOUT_VALUE = re.compile(rb"</f>\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_EMPTY_TEXT_RESULT = re.compile(rb'<c [^<>]*t="str"[^<>]*>.{0,2000}?</c>', re.DOTALL)


def sheets_of(source: Source) -> dict[str, list[Row]]:
    """The rows that are not empty, all of one width, for each sheet that has any.

    Raises:
        FileError: If the workbook is damaged, or a formula in it was never calculated.
    """
    import openpyxl

    content = io.BytesIO(source.workbook or b"")
    _refuse_uncalculated_formulas(content, source)
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it skips
            workbook = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheets = {sheet.title: _rows(sheet) for sheet in workbook.worksheets}
    except Exception as error:  # openpyxl lets out whatever a damaged part makes it raise
        problem = f"is a damaged Excel file ({error}). Save it again, or as CSV."
        raise source.error(problem) from error
    return {name: rows for name, rows in sheets.items() if rows}


def _refuse_uncalculated_formulas(content: io.BytesIO, source: Source) -> None:
    with zipfile.ZipFile(content) as archive:
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                cells = _EMPTY_TEXT_RESULT.sub(b"", archive.read(name))
                if _FORMULA_WITHOUT_VALUE.search(cells):
                    problem = "has a formula that was never calculated."
                    raise source.error(f"{problem} Open it in a spreadsheet, and save it again.")


def _rows(sheet: Any) -> list[Row]:
    sheet.reset_dimensions()  # some programs declare too few rows
    rows = []
    for line, cells in enumerate(sheet.iter_rows(), 1):
        texts = [_text_of(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(Row(line, texts))
    width = max((len(row.cells) for row in rows), default=0)
    return [Row(row.line, row.cells + [""] * (width - len(row.cells))) for row in rows]


def _text_of(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _clock_text(value.total_seconds(), cell.number_format)
    if isinstance(value, datetime.datetime):
        return value.isoformat()
    if isinstance(value, float):
        return f"{value:.15g}"  # Excel's own precision
    return "" if value is None else str(value).strip()


def _clock_text(total_seconds: float, number_format: str) -> str:
    """A time as the sheet shows it. Excel takes a typed 1:30 for hours, and shows it as typed."""
    minutes, seconds = divmod(round(total_seconds, 3), 60)
    text = f"{int(minutes // 60)}:{int(minutes % 60):02}"
    if "s" not in number_format.lower() and not seconds:
        return text
    return f"{text}:{seconds:06.3f}".removesuffix(".000")


def as_workbook(rows: Iterable[Sequence[object]]) -> bytes:
    """A workbook of one sheet, in which a text stays a text however much it looks like a formula.

    Raises:
        ProsactError: If there are more rows, or longer texts, than Excel can hold.
        OSError: If the temporary file that openpyxl needs cannot be written.
    """
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    rows = list(rows)
    longest = max(len(str(value)) for row in rows for value in row)
    if len(rows) > _MOST_ROWS or longest > _LONGEST_CELL:
        raise ProsactError(
            f"Excel holds {_MOST_ROWS:,} rows and {_LONGEST_CELL:,} characters in a cell, "
            "which is too few here. Write .csv or .jsonl."
        )
    workbook = openpyxl.Workbook(write_only=True)
    sheet = workbook.create_sheet("transcript")

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, xml_safe(text))
        cell.data_type = "s"
        cell.number_format = "@"  # so that it is still text after an edit
        return cell

    content = io.BytesIO()
    try:
        for row in rows:
            sheet.append([text_cell(value) if isinstance(value, str) else value for value in row])
        sheet.close()
    except Exception as error:  # a full disk is no OSError where openpyxl writes through lxml
        with contextlib.suppress(Exception):
            sheet.close()  # or else its streams would fail again as Python exits
        raise OSError(f"{error}, in the temporary folder {tempfile.gettempdir()}") from error
    workbook.save(content)
    return content.getvalue()
