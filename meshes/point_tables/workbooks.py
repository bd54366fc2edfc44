"""Excel workbooks, as the text that their sheets would be saved as."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.errors import InputError, missing_extra
from problems.text import decode

# Some ten million cells. A workbook is compressed, so its own size says little.
MOST_UNPACKED_MEGABYTES = 500
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")


@dataclass(frozen=True)
class Sheet:
    """A sheet as the text that it would be saved as, with tabs between the cells."""

    text: str
    uncalculated: str | None  # the first cell whose formula has no result, such as "B7"


def sheets_in(data: bytes, path: Path) -> dict[str, Sheet]:
    """Return a workbook's visible sheets by name. A file of text is one sheet."""
    if not data.startswith(b"PK\x03\x04"):
        return {"": Sheet(decode(data, path), None)}
    try:
        return _workbook(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def only_table(sheets: dict[str, Sheet], has_table: Callable[[str], object]) -> str:
    """Return the text of the one sheet with a table, or else the first, to be told its fault."""
    tables = [name for name, sheet in sheets.items() if len(sheets) == 1 or has_table(sheet.text)]
    if len(tables) > 1:
        raise InputError(f"the sheets {', '.join(tables)} all hold tables: keep only one of them")
    for name in tables or sheets:
        if cell := sheets[name].uncalculated:
            raise InputError(
                f"the formula in {name}!{cell} was never calculated. Open the workbook in a "
                "spreadsheet program and save it, or write numbers"
            )
    return next((sheets[name].text for name in tables or sheets), "")


def _workbook(data: bytes) -> dict[str, Sheet]:
    try:
        import openpyxl
    except ImportError:
        raise missing_extra("a workbook", "excel", "openpyxl") from None
    try:
        _refuse_if_large(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            results, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only)
                for only in (True, False)
            )
            shown = [sheet for sheet in results.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _read(sheet, formulas[sheet.title]) for sheet in shown}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            "it is no .xlsx workbook, or is damaged: save it again, or as CSV"
        ) from error


def _refuse_if_large(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(item.file_size for item in archive.infolist()) > MOST_UNPACKED_MEGABYTES * 10**6:
            raise InputError(f"it unpacks to over {MOST_UNPACKED_MEGABYTES} MB: save it as CSV")


def _read(results: Any, formulas: Any) -> Sheet:
    """Read a sheet, given once with the results of its formulas and once with the formulas."""
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs store a wrong extent
    with results._get_source() as source:  # openpyxl's quick mode does not list merged cells
        xml = source.read()
    rows = [list(row) for row in results.values]
    for span in _MERGED.findall(xml):
        _fill(rows, span.decode())
    return Sheet(_as_text(rows), _uncalculated(results, formulas) if _FORMULA.search(xml) else None)


def _fill(rows: list[list[object]], span: str) -> None:
    """Copy a merged cell's label across its columns, or its number down its rows."""
    from openpyxl.utils import range_boundaries

    left, top, right, bottom = range_boundaries(span)
    value = next(iter(rows[top - 1][left - 1 : left]), None) if top <= len(rows) else None
    right, bottom = (right, top) if isinstance(value, str) else (left, bottom)
    for row in rows[top - 1 : bottom]:
        row += [None] * (right - len(row))
        row[left - 1 : right] = [value] * (right - left + 1)


def _uncalculated(results: Any, formulas: Any) -> str | None:
    """Return the first formula that a script wrote with no result, or with 0 as for all others."""
    cells = [
        (formula.coordinate, result)
        for rows in zip(formulas.rows, results.rows, strict=True)
        for formula, result in zip(*rows, strict=True)
        if formula.data_type == "f"
    ]
    if len(cells) > 1 and all(result.value == 0 for _, result in cells):
        return cells[0][0] if results.parent.calculation.fullCalcOnLoad else None
    empty = (name for name, result in cells if result.value is None and result.data_type == "n")
    return next(empty, None)


def _as_text(rows: list[list[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return text.getvalue()
