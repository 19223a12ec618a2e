"""From bytes in any common encoding to UTF-8."""

import codecs
import re
from contextlib import suppress
from typing import Any

import charset_normalizer

from ....errors import InputError
from ....values import brief

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
    "mac_roman": "Macintosh",
    "cp850": "DOS",
}


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, dict[str, Any]]:
    """The text as UTF-8 with plain line ends, and the Table fields that say how it was decoded."""
    found: dict[str, Any] = {"encoding": encoding or _marked(data) or "utf-8"}
    try:
        if found["encoding"] != "utf-8":
            data = data.decode(found["encoding"]).encode()
        elif not data.isascii():
            data.decode()
    except (LookupError, TypeError):
        raise InputError(f"encoding is {brief(encoding)}. Give a known one, such as 'utf-8' or 'cp1252'.") from None
    except ValueError as error:
        if encoding or found["encoding"] != "utf-8":
            place = f" at byte {error.start:,}" if isinstance(error, UnicodeDecodeError) else ""
            raise InputError(
                f"The file is not valid {found['encoding']}{place}. Choose another encoding, or save it as UTF-8."
            ) from None
        _check_text(data)
        data, found = _guess(data)
    _check_text(data)
    data = data.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data, found


def _check_text(data: bytes) -> None:
    head = data[:4096]
    if len(re.findall(rb"[\x01-\x08\x0e-\x19\x1c-\x1e]", head)) > 2 + len(head) // 50:
        raise InputError("The file is not text, nor in a format that is read, such as xlsx or Parquet. Save it as CSV.")


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark shows, or the zero bytes of UTF-16 without one."""
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:2000]
    for name, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > 0.7 * len(high):
            return name
    return None


def _guess(data: bytes) -> tuple[bytes, dict[str, Any]]:
    """Decode with the likeliest code page, and list the others unless the text is plainly Western European."""
    pieces: dict[bytes, None] = {}
    for count, match in enumerate(re.finditer(rb"[\x80-\xff][^\x00-\x2f;]{0,200}", data)):
        lead = re.split(rb"[^A-Za-z]", data[max(0, match.start() - 20) : match.start()])[-1]
        pieces[lead + match[0]] = None
        if count > 5000:
            break
    sample = b" ".join(pieces)
    readings: dict[str, str] = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = sample.decode(page)
    western = readings.get("cp1252", "")
    in_latin_words = not re.search(
        r"[^\x00-\x7f]{3}|(?<![A-Za-z])[^\x00-\x7f]{2}(?![A-Za-z])|[A-Za-z][^\w -~]", western
    )
    plain = bool(western) and in_latin_words
    ranked = [match.encoding for match in charset_normalizer.from_bytes(sample, cp_isolation=list(readings))]
    pages = [page for page in dict.fromkeys(["cp1252"] * plain + ranked + list(readings)) if page in readings]
    texts = {readings[page]: page for page in reversed(pages)}
    choices = [(page, f"{_CODE_PAGES[page]}: {readings[page][:24]}") for page in pages if page in texts.values()]
    valid = len(re.findall(r"[^\x00-\x7f\ufffd]", mixed := sample.decode(errors="replace")))
    if valid >= mixed.count("\ufffd"):
        text = re.sub("[\udc80-\udcff]", _stray, data.decode(errors="surrogateescape"))
        note = "The file is UTF-8 with stray bytes, which were read as Western European letters."
        return text.encode(), {"encoding": "utf-8", "notes": (note,)}
    sure = plain and readings.get("cp1250", western) == western
    note = f"The file is not in UTF-8. It was read as {_CODE_PAGES[pages[0]]} ({pages[0]})."
    found = {"encoding": pages[0], "encodings": () if sure else tuple(choices), "notes": (note,)}
    return data.decode(pages[0], errors="replace").encode(), found


def _stray(match: re.Match[str]) -> str:
    return match[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")
