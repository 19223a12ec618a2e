"""From a path, bytes or an open file to a Table. The content decides the format; the file's name plays no part."""

import gzip
import io
import os
import re
from dataclasses import replace
from typing import Any

from ... import limits
from ...errors import InputError
from ...values import brief, choice
from .decoding import to_utf8
from .delimited import read_text
from .json_lists import read_json
from .parquet import read_parquet
from .problems import check_bytes, damaged
from .table import Table
from .workbook import read_workbook

_JSON = re.compile(rb'((?:\s*+(?://|#)[^\n]*\n)*+)\s*+(\{\s*["\'}]|\[\s*([\[\]{"\d.-]|null|NaN))')


def load_table(
    source: Any,
    *,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | int | None = None,
    sheet: str | int | None = None,
) -> Table:
    """The cells of a text, xlsx, Parquet or JSON file. Options left at None are detected.

    Args:
        source: a path, bytes, or a file object such as `io.StringIO(pasted_text)`.
        delimiter: a key of `DELIMITERS`.
        decimal: "." or ",".
        header: False or 0 for none, True to insist on one, or its line, counted from 1.
        sheet: a name, or a position from 0.
    """
    if decimal is not None:
        choice(decimal, "decimal", (".", ","))
    data = _content(source)
    if isinstance(data, str):
        data, encoding = data.encode(errors="replace"), "utf-8"
    if data.startswith(b"\x1f\x8b"):
        with damaged("gzip file"), gzip.open(io.BytesIO(data)) as file:
            data = file.read(limits.FILE_BYTES + 1)
        check_bytes(len(data), limits.FILE_BYTES, "The gzip file unpacks to")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This workbook is in the old xls format, or has a password. Save it as plain xlsx or CSV.")
    if data.startswith(b"PK\x03\x04"):
        table = read_workbook(data, sheet, header)
    elif data.startswith(b"PAR1"):
        table = read_parquet(data)
    else:
        data, found = to_utf8(data, encoding)
        if b"```" in data[:200]:
            data = re.sub(rb"(?m)^```\w* *$", b"", data)
        if opening := _JSON.match(data):
            table = read_json(b"\n" * opening[1].count(b"\n") + data[opening.end(1) :], found)
        else:
            table = read_text(data, delimiter, header, found)
    return replace(table, decimal=decimal) if decimal else table


def _content(source: Any) -> bytes | str:
    what = "The file takes"
    try:
        if isinstance(source, str | os.PathLike):
            check_bytes(os.path.getsize(source), limits.FILE_BYTES, what)
            with open(source, "rb") as file:
                return _content(file)
        if hasattr(source, "read"):
            if getattr(source, "seekable", bool)():
                source.seek(0)
            source = source.read(limits.FILE_BYTES + 1)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read {brief(source)}: {cause}. Check the path; pasted text goes in an io.StringIO."
        ) from None
    if not isinstance(source, str | bytes | bytearray | memoryview):
        raise InputError(f"The source is {brief(source)}, but it must be a path, bytes or an open file.")
    check_bytes(len(source), limits.FILE_BYTES, what)
    return source if isinstance(source, str) else bytes(source)
