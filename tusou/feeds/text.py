"""A feed file's bytes as UTF-8 with plain line ends."""

import codecs
import re

from tusou.feeds import limits
from tusou.feeds.source import Member


def read_text(member: Member) -> bytes:
    data = _as_utf8(member.read())
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n")
    if b"\r" in data:
        data = re.sub(rb"\r(?:\r*+\n|\r*+)", b"\n", data)
    # Padding from a download, and the old end-of-file mark.
    data = data.replace(b"\0", b"").rstrip(b"\x1a")
    limits.check_count(member.label, data.count(b"\n"), limits.MAX_ROWS, "rows")
    return data


def _as_utf8(data: bytes) -> bytes:
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace").encode()
    data = data.removeprefix(codecs.BOM_UTF8)
    try:
        data.isascii() or data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").encode()
    return data
