"""Excel workbooks, as the text that their sheets would be saved as."""

import csv
import io
import warnings
import zipfile
from collections.abc import Iterator

from problems.errors import InputError

# Some ten million cells. A workbook is compressed, so its own size says little.
MOST_UNPACKED_MEGABYTES = 500


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheets_as_text(data: bytes) -> dict[str, str]:
    """Each visible sheet by its name, with tabs between the cells."""
    try:
        import openpyxl
    except ImportError:
        raise InputError(
            "a workbook needs openpyxl: pip install 'heatproof[excel]', or save it as CSV"
        ) from None
    try:
        _refuse_if_large(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            shown = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in shown:
                sheet.reset_dimensions()  # some programs store a wrong extent
            return {sheet.title: _as_text(sheet.values) for sheet in shown}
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


def _as_text(rows: Iterator[tuple[object, ...]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    for row in rows:
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        writer.writerow(cells)
    return text.getvalue()
