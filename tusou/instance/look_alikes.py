"""Names that a reader would take for the same: `SO3` and `S03`, or the platforms `Gleis 1` and `1`."""

import re
import unicodedata

from tusou.tables.names import as_seen

_CYRILLIC = str.maketrans("АВЕЅІӀЈКМНОРСТУХаеѕіӏјорсухһԁ", "ABESIIJKMHOPCTYXaesiljopcyxhd")
_GREEK = str.maketrans("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧαικνορυ", "ABEZHIKMNOPTYXaikvopu")
_LATIN = str.maketrans("OoIl|ı‐‑–—−", "00111i-----")
PLATFORM_WORD = (
    r"platforms?|plat|plt|pl|tracks?|trk|gleis|gl|bahnsteig|bstg|voie|quai|binario|bin|spoor|perron|peron|"
    r"v[ií]a|and[eé]n|spår|spor|raide|laituri|tor|kolej"
)
"""A pattern for the word before a platform's number."""
PLATFORM_WORD_BY_NUMBER = (
    rf"{PLATFORM_WORD}|platf|pf|tr|plataforma|plattform|perrong|andana|linha|linia|cais|marciapiede|läge|"
    r"nástupiště|nástupište|koľaj|vágány|tir|kolosijek|путь|платформа|колія|番線|番のりば|号线|站台|月台|번"
)
"""With those that can mean nothing else beside a bare number, though in a station's name they might."""
_BEFORE_NUMBER = re.compile(
    rf"(?i)^(?:(?:{PLATFORM_WORD_BY_NUMBER})(?![^\W\d_])|p(?= ?\d))[ .:#_-]*(?:n[or°]\.? ?(?=\d))?"
)
_AFTER_NUMBER = re.compile(rf"(?i)(?<=\d)(?:\.? (?:{PLATFORM_WORD_BY_NUMBER})|番線|番のりば|站台|\.0)$")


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
