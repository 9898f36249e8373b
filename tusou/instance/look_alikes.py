"""Names that a reader would take for the same: `SO3` and `S03`, or the platforms `Gleis 1` and `1`."""

import re
import unicodedata

from tusou.tables.names import as_seen

_CYRILLIC = str.maketrans("АВЕЅІӀЈКМНОРСТУХаеѕіӏјорсухһԁ", "ABESIIJKMHOPCTYXaesiljopcyxhd")
_GREEK = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧαικνορυ", "ABEZHIKMNOPTYXaikvopu")
_LATIN = str.maketrans("OoIl|ı‐‑–—−", "00111i-----")
_PLATFORM_WORD = (
    "platform|plattform|plataforma|platf|plat|plt|pl|track|trk|gleis|gl|bahnsteig|bstg|voie|quai|spoor|perron"
    "|binario|bin|v[ií]a|and[eé]n|linha|spår|spor|raide|laituri|tor|peron|kolej|koľaj|vágány|путь|платформа"
)
_BEFORE_NUMBER = re.compile(
    rf"(?i)^(?:(?:{_PLATFORM_WORD})(?![^\W\d_])|p(?= ?\d))[ .:#_-]*(?:n[or°]\.? ?(?=\d))?"
)
_AFTER_NUMBER = re.compile(rf"(?i)(?<=\d)(?:\.? (?:{_PLATFORM_WORD})|番線|番のりば|站台|\.0)$")


def outline(name: str) -> str:
    """A name with one sign for all the signs that look like it."""
    latin = unicodedata.normalize("NFKC", name).translate(_CYRILLIC).translate(_GREEK)
    return as_seen(latin.translate(_LATIN))


def odd_letter(first: str, second: str) -> str:
    """For a message: the first signs in which two look-alike names differ, as print may not show it."""
    if outline(first) == outline(second):
        for own, other in zip(first, second, strict=False):
            if as_seen(own) != as_seen(other) and outline(own) == outline(other):
                return f" ({unicodedata.name(own).lower()} against {unicodedata.name(other).lower()})"
    return ""


def platform_number(platform: str) -> str:
    """`1`, `01`, `1.0`, `l`, `Platform 1` and `Voie 1` have one number."""
    number = _AFTER_NUMBER.sub("", _BEFORE_NUMBER.sub("", platform))
    return re.sub(r"^0+(?=[0-9])", "", outline(number or platform))
