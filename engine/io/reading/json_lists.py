"""JSON: a list of times, a list or an object of such lists, or a list of records."""

import json
from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa

from ... import limits
from ...errors import InputError
from ...values import brief
from .problems import check_bytes, check_shape
from .table import Cells, Table, make_table, text_cells

_SHAPES = 'Give one list of times for each stream, such as {"a": [0.5, 2.0], "b": [1.1]}, or a list of records.'


def read_json(data: bytes, found: dict[str, Any]) -> Table:
    """The lists in a JSON or JSON Lines text, as columns. Numbers stay text, so that no digit is lost."""
    check_bytes(len(data), limits.JSON_BYTES, "The JSON text takes")
    check_shape(data.count(b"{") - 1, 1)
    check_bytes(8 * (data.count(b",") + 4 * data.count(b"[")), limits.JSON_BYTES, "The JSON text unpacks to")
    try:
        skipped: list[str] = []
        columns = _columns(_decode(data.decode()), skipped)
        rows = max(map(len, columns.values()), default=0)
        check_shape(rows, len(columns))
        cells = [_cells(values, rows) for values in columns.values()]
        "".join(columns).encode()
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON breaks at line {error.lineno}, column {error.colno}: {error.msg}. {_SHAPES}"
        ) from None
    except (RecursionError, UnicodeError):
        raise InputError(f"The JSON is nested too deeply, or holds broken text. {_SHAPES}") from None
    if skipped:
        found["notes"] = (*found.get("notes", ()), f"Keys with no times were skipped: {brief(skipped)}.")
    return make_table(list(columns), cells, np.arange(rows) + 1, format="json", header=1, **found)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    record = dict(pairs)
    if len(record) < len(pairs):
        twice = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"The JSON has the key {brief(twice)} twice in one object. Give each its own name.")
    return record


def _decode(text: str) -> Any:
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return decoder.decode("[" + ",\n".join(filter(str.strip, text.split("\n"))) + "]")


def _columns(value: Any, skipped: list[str]) -> dict[str, list[Any]]:
    if isinstance(value, dict):
        inner: dict[str, Any] = {key: each for key, each in value.items() if isinstance(each, list | dict)}
        nested = [key for key, each in inner.items() if isinstance(each, dict) or _holds(each, list | dict)]
        kept = [max(nested, key=lambda key: len(str(inner[key])))] if nested else list(inner)
        skipped += [key for key in value if key not in kept]
        if not kept:
            raise InputError(f"The JSON holds no list. {_SHAPES}")
        columns = _columns(inner[kept[0]], skipped) if nested else inner
        names = value.get("names")
        if nested and isinstance(names, list) and len(set(map(str, names))) == len(columns) == len(names):
            skipped[:] = [key for key in skipped if key != "names"]
            return dict(zip(map(str, names), columns.values(), strict=True))
        return columns
    if _holds(value, list):
        return {f"Stream {i + 1}": each for i, each in enumerate(value)}
    if _holds(value, dict):
        keys = dict.fromkeys(key for record in value for key in record)
        check_shape(len(value), len(keys))
        return {key: [record.get(key) for record in value] for key in keys}
    return {"time": value}


def _holds(values: list[Any], kind: Any) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _cells(values: list[Any], rows: int) -> Cells:
    text = text_cells([value if value is None or isinstance(value, str) else json.dumps(value) for value in values])
    return pa.chunked_array([*text.chunks, pa.nulls(rows - len(values), pa.string())])
