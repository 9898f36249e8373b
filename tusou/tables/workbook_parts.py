"""What openpyxl does not tell of a workbook that it streams: merged cells, and text exactly as typed.

An xlsx file is a zip of XML parts, laid out by the standard ECMA-376. Both are read from those parts.
"""

import posixpath
import re
import uuid
import zipfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

_SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONSHIP_ID = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
_USUAL_BOOK_PART = "xl/workbook.xml"


def copy_with_stand_ins(path: Path, archive: zipfile.ZipFile) -> tuple[BytesIO, dict[str, str]]:
    """The file with a stand-in for each of its shared strings, and the text that each stands for.

    openpyxl leaves escapes such as `_x000D_` in, and spoils text that looks like one, beyond recovery.
    """
    part = _part_of_type(archive, ".sharedStrings+xml")
    # Text may also be stored in its own cell, where it must not be taken for a stand-in.
    mark = uuid.uuid4().hex
    strings = _shared_strings(archive, part) if part else ()
    texts = {f"{mark}{number}": text for number, text in enumerate(strings)}
    items = "".join(f"<si><t>{stand_in}</t></si>" for stand_in in texts)
    table = f'<sst xmlns="{_SPREADSHEET}">{items}</sst>'
    copy = BytesIO()
    copy.name = str(path)  # openpyxl's errors give it.
    # Not compressed, as it is read at once.
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_STORED) as amended:
        for name in dict.fromkeys(archive.namelist()):
            amended.writestr(name, table if name == part else archive.read(name))
    return copy, texts


def merged_ranges(archive: zipfile.ZipFile, sheet: str) -> list[str]:
    """Such as `A2:A5`."""
    xml = archive.read(_sheet_part(archive, sheet))
    return [found.decode() for found in re.findall(rb'mergeCell\s+ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"', xml)]


def _shared_strings(archive: zipfile.ZipFile, part: str) -> Iterator[str]:
    from openpyxl.utils.escape import unescape

    with archive.open(part) as source:
        for _, node in ElementTree.iterparse(source):
            if node.tag.endswith("}si"):
                runs = (*node.iterfind("{*}t"), *node.iterfind("{*}r/{*}t"))
                text = unescape("".join(run.text or "" for run in runs))
                # An escape may spell half a character, which no frame can hold.
                yield text.encode(errors="replace").decode()
                node.clear()


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    """The book's part gives each sheet the id of a relationship, whose target is the sheet's part."""
    book_part = _part_of_type(archive, ".main+xml") or _USUAL_BOOK_PART
    folder, name = posixpath.split(book_part)
    entries = _parse(archive, book_part).iterfind("{*}sheets/{*}sheet")
    wanted = next(entry.get(_RELATIONSHIP_ID) for entry in entries if entry.get("name") == sheet)
    relationships = _parse(archive, posixpath.join(folder, "_rels", f"{name}.rels"))
    target = next(entry.attrib["Target"] for entry in relationships if entry.get("Id") == wanted)
    return posixpath.normpath(posixpath.join(folder, target)).removeprefix("/")


def _part_of_type(archive: zipfile.ZipFile, ending: str) -> str | None:
    """The first part whose content type ends so."""
    for entry in _parse(archive, "[Content_Types].xml").iterfind("{*}Override"):
        if entry.get("ContentType", "").endswith(ending):
            return entry.attrib["PartName"].removeprefix("/")
    return None


def _parse(archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
    return ElementTree.fromstring(archive.read(part))
