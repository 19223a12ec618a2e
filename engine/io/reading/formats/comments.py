"""Comment lines in text files."""

import re

from ..columns import cell_kind
from ..problems import listed

_SIGN = rb"(?:#+|%+|//)"
_LINE = re.compile(rb"(?m)^[ \t]*" + _SIGN + rb"([^\n]*)")
_AFTER_A_NUMBER = re.compile(rb"(?m)(?<=\d)[ \t]+#[^\n\t,;|\"]*$")


def without_comments(data: bytes) -> tuple[bytes, tuple[str, ...]]:
    """The text with its comments blanked, so that lines keep their numbers, and a note on them.

    The last comment above the data stays if it can name the columns. So does a row such as "#general,12.5".
    """
    if not (b"#" in data or b"%" in data or (b"/" in data and b"//" in data)):  # one byte is found far faster than two
        return data, ()
    top = re.match(rb"(?:[ \t]*(?:" + _SIGN + rb"[^\n]*)?\n)*+([^\n]*)", data)
    assert top is not None  # it matches nothing, too
    above = [match for match in _LINE.finditer(data, 0, top.start(1)) if re.search(rb"\w", match[1])]
    names = next((match.start() for match in above[-1:] if _names_the_columns(match[1], top[1])), None)
    skipped: list[int] = []

    def blank(match: re.Match[bytes]) -> bytes:
        fields = re.split(r"[\t,;|]|\s+", match[1].decode())
        is_row = fields[0] and any(map(cell_kind, fields[1:])) and not re.search(rb"[:=] ", match[1])
        ends_a_quote = match.start() > top.start(1) and match[0].count(b'"') % 2
        if match.start() == names or is_row or ends_a_quote:
            return match[0]
        skipped.append(match.start())
        return b""

    cleaned = _LINE.sub(blank, data)
    if b" #" in cleaned or b"\t#" in cleaned:
        cleaned = _AFTER_A_NUMBER.sub(b"", cleaned)
    lines = [data.count(b"\n", 0, start) + 1 for start in skipped[:5]] + [0] * (len(skipped) - 5)
    return cleaned, (f"Skipped the comments on {listed(lines)}.",) if skipped else ()


def _names_the_columns(comment: bytes, row: bytes) -> bool:
    """Whether a comment has as many fields as the row of values below it."""
    mark = next((mark for mark in (b"\t", b";", b"|", b",") if mark in row and mark in comment), None)
    cells = [cell.decode() for cell in row.split(mark)]
    if not any(cell_kind(cell.strip(' "')) for cell in cells):
        return False
    return len(comment.split(mark)) == len(cells) and not any(cell_kind(each.decode()) for each in comment.split(mark))
