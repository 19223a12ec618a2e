"""JSON: a list of times, a list or an object of such lists, or a list of records."""

import json
from collections import Counter
from itertools import zip_longest
from typing import Any

from ... import limits
from ...errors import InputError
from ...values import brief
from .header import TIME_WORDS
from .problems import check_bytes, check_shape
from .table import Table, list_table

_WRAPPERS = TIME_WORDS | {"events", "streams", "data"}
_SHAPES = 'Give one list of times for each stream, such as {"a": [0.5, 2.0], "b": [1.1]}, or a list of records.'


def read_json(data: bytes, found: dict[str, Any]) -> Table:
    """The lists in a JSON or JSON Lines text, as columns. Numbers stay text, so that no digit is lost."""
    check_bytes(len(data), limits.JSON_BYTES, "The JSON text takes")
    check_shape(data.count(b"{") - 1, 1)
    check_bytes(8 * (data.count(b",") + 4 * data.count(b"[")), limits.JSON_BYTES, "The JSON text unpacks to")
    try:
        skipped: list[str] = []
        columns = _columns(_decode(data.decode()), skipped)
        "".join(columns).encode()
        if skipped:
            found["notes"] = (*found.get("notes", ()), f"These keys were not used: {brief(sorted(set(skipped)))}.")
        header = int("Column 1" not in columns)
        return list_table({name: _text(values) for name, values in columns.items()}, header=header, **found)
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON breaks at line {error.lineno}, column {error.colno}: {error.msg}. {_SHAPES}"
        ) from None
    except (RecursionError, UnicodeError):
        raise InputError(f"The JSON is nested too deeply, or holds broken text. {_SHAPES}") from None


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
        return _object_columns(value, skipped)
    if _holds(value, dict):
        keys = dict.fromkeys(key for record in value for key in record)
        check_shape(len(value), len(keys))
        return {key: [record.get(key) for record in value] for key in keys}
    if not _holds(value, list):
        return {"time": value}
    if len(set(map(len, value))) == 1 and 2 <= len(value[0]) <= 3 and len(value) > 2 * len(value[0]):
        return {f"Column {j + 1}": list(cells) for j, cells in enumerate(zip(*value, strict=True))}
    return {f"Stream {i + 1}": each for i, each in enumerate(value)}


def _object_columns(value: dict[str, Any], skipped: list[str]) -> dict[str, list[Any]]:
    """An object of lists, an object with such an object for each stream, or a wrapper around the data."""
    objects = [key for key, each in value.items() if isinstance(each, dict) and list in map(type, each.values())]
    lists = [key for key, each in value.items() if isinstance(each, list)]
    nested = objects + [key for key in lists if _holds(value[key], list | dict)]
    if not nested and not lists:
        raise InputError(f"The JSON holds no list. {_SHAPES}")
    if len(objects) > 1 and len({frozenset(value[key]) for key in objects}) == 1 and not set(objects) & TIME_WORDS:
        skipped += [key for key in value if key not in objects]
        parts = {key: _object_columns(value[key], skipped) for key in objects}
        rows = (
            (key, dict(zip(part, row, strict=True)))
            for key, part in parts.items()
            for row in zip_longest(*part.values())
        )
        return _columns([{"stream": key} | row for key, row in rows], skipped)
    kept = [max(nested, key=lambda key: key.lower() in _WRAPPERS)] if nested else lists
    columns = _columns(value[kept[0]], skipped) if nested else {key: value[key] for key in lists}
    names = value.get("names")
    if "Stream 1" in columns and isinstance(names, list) and len(set(map(str, names))) == len(columns) == len(names):
        columns, kept = dict(zip(map(str, names), columns.values(), strict=True)), [*kept, "names"]
    skipped += [key for key in value if key not in kept]
    return columns


def _holds(values: list[Any], kind: Any) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _text(values: list[Any]) -> list[str | None]:
    return [value if value is None or isinstance(value, str) else json.dumps(value) for value in values]
