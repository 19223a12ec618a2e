"""Excel workbooks."""

import datetime
import io
import re
import zipfile
from typing import Any

import numpy as np
from python_calamine import CalamineWorkbook

from ... import limits
from ...errors import InputError
from ...values import brief
from .header import TOP_ROWS, cell_kind, find_header
from .problems import check_bytes, check_shape, damaged
from .table import Table, make_table, text_cells, tidy

_UNPACKS = "The workbook unpacks to"


def read_workbook(data: bytes, sheet: str | int | None, header: Any) -> Table:
    """The table on one sheet: by default the first that has several rows with numbers or dates."""
    with damaged("workbook"):
        _check_size(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = tuple(book.sheet_names)
        name = _first_table(book) if sheet is None else _named(sheets, sheet)
        grid = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    top = [(i + 1, [_text(cell).strip() for cell in row]) for i, row in enumerate(grid[:TOP_ROWS])]
    names, first, notes = find_header(top, header)
    body = grid[first - 1 :]
    cells = [text_cells([_text(row[j]) for row in body]) for j in range(len(grid[0]))]
    if len(sheets) > 1:
        notes = (f"The workbook has {len(sheets)} sheets, and {brief(name)} was read.", *notes)
    # Cells that hold numbers are written with a point, so only numbers typed as text leave the mark open.
    typed = any(isinstance(cell, float) and not cell.is_integer() for row in body[:TOP_ROWS] for cell in row)
    found = {"header": names[0] if names else 0, "sheet": name, "sheets": sheets, "decimal": "." if typed else None}
    labels = names[1] if names else [""] * len(cells)
    return make_table(labels, cells, first + np.arange(len(body)), format="xlsx", notes=notes, **found)


def _named(sheets: tuple[str, ...], sheet: str | int) -> str:
    for i, name in enumerate(sheets):
        if sheet == i or tidy(str(sheet)).casefold() == tidy(name).casefold():
            return name
    raise InputError(f"There is no sheet {brief(sheet)}. Choose one of {', '.join(map(brief, sheets))}.")


def _first_table(book: CalamineWorkbook) -> str:
    def rows_of_values(name: str) -> int:
        rows = book.get_sheet_by_name(name).to_python(nrows=50)
        return min(3, sum(any(cell_kind(_text(cell)) for cell in row) for row in rows))

    return max(book.sheet_names, key=rows_of_values) if len(book.sheet_names) > 1 else book.sheet_names[0]


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return repr(cell.total_seconds()) if isinstance(cell, datetime.timedelta) else str(cell)


def _check_size(data: bytes) -> None:
    """Measure a workbook before it is opened, since each sheet becomes a full grid with its own copy of each text."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        check_bytes(sum(part.file_size for part in parts), limits.WORKBOOK_BYTES, _UNPACKS)
        if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
            raise InputError("The file is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
        lengths, uses = np.zeros(1, np.int64), []
        for part in parts:
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)
            if b"sheetData" in xml:
                check_shape(*_extent(xml), cells=limits.WORKBOOK_CELLS)
                uses.append(np.array(re.findall(rb"""t=["']s["'][^>]{0,99}>\s*<[\w:]*v>(\d{1,9})<""", xml), np.int64))
            elif "sharedstrings" in part.filename.lower():
                declared = re.search(rb"""uniqueCount\s*=\s*["'](\d{1,30})""", xml)
                check_bytes(int(declared[1]) if declared else 0, limits.WORKBOOK_CELLS, _UNPACKS)
                lengths = np.diff([0, *(match.end() for match in re.finditer(rb"[/:]si>|<si/>", xml)), len(xml)])
        size = sum(int(lengths[np.minimum(used, len(lengths) - 1)].sum()) for used in uses)
        check_bytes(size, limits.WORKBOOK_BYTES, _UNPACKS)


def _extent(xml: bytes) -> tuple[int, int]:
    """The last row and column that hold a value. What the sheet declares, and cells with only a style, do not count."""
    rows = columns = 1
    for place in re.finditer(rb"""r\s*=\s*["']([A-Za-z]{1,9})(\d{1,30})["'][^>/]{0,200}>""", xml):
        rows = max(rows, int(place[2]))
        if len(place[1]) > 1 or (place[1][0] & 31) > columns:
            columns = max(columns, sum((letter & 31) * 26**k for k, letter in enumerate(place[1][::-1])))
    if re.search(rb"[<:]c(?=[\s>])(?![^>]{0,200}\br\s*=)", xml):
        numbered = re.findall(rb"""row[^>]{0,200}?\br\s*=\s*["'](\d{1,30})""", xml)
        lines = re.split(rb"[<:]row\b", xml)
        rows = max(rows, len(lines) - 1, *map(int, numbered))
        columns = max(columns, *(len(re.findall(rb"<(?:\w+:)?c[\s>/]", line)) for line in lines))
    return rows, columns
