"""From bytes to text, in the encodings that spreadsheets and editors save."""

import codecs

from tusou.errors import Fault, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "is a zip file or a workbook, not CSV; a workbook's name must end in .xlsx",
    b"PAR1": "is Parquet, not CSV; its name must end in .parquet",
    b"\x1f\x8b": "is compressed; unpack it first",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted workbook, not CSV; save it as .xlsx or CSV",
}


def decode(data: bytes, file: str) -> str:
    """UTF-8 or UTF-16, with or without a byte-order mark, and failing those Windows-1252."""
    for start, cause in _NOT_TEXT.items():
        if data.startswith(start):
            raise InputError(Fault(cause, file))
    encoding = _wide_encoding(data) or _narrow_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        row = data[: error.start].decode(encoding, errors="replace").count("\n") + 1
        cause = f"has bytes that are not {encoding.upper()} text; save the whole file as UTF-8"
        raise InputError(Fault(cause, file, row)) from error
    if (place := text.find("\0")) >= 0:
        raise InputError(Fault("has a zero byte, so it is not text", file, text.count("\n", 0, place) + 1))
    return text.removeprefix("\ufeff").removesuffix("\x1a")


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) > len(head) // 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _narrow_encoding(data: bytes) -> str:
    if data.isascii() or data.startswith(codecs.BOM_UTF8):
        return "utf-8"
    readable = data.decode(errors="ignore")
    broken = len(data) - len(readable.encode())
    sound = len(readable) - len(readable.encode("ascii", errors="ignore"))
    # Windows-1252 hardly ever spells UTF-8 by chance. A file with much of both is mixed, and is refused.
    return "windows-1252" if broken > 20 * sound else "utf-8"
