"""Opens Word, OpenDocument and Excel files, which are zip archives of XML, within the limits."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from prosact.base import storage
from prosact.errors import FileError
from prosact.formats.source import Source
from prosact.formats.xml_tree import check_xml, local_name, parse_xml

ZIP_SIGNATURE = b"PK\x03\x04"


class _Dialect(NamedTuple):
    """The elements of one word processor's XML, and the parts of its archive."""

    main_part: str
    margin_parts: str
    text: str | None  # the only element whose text counts; with None, all text does
    paragraphs: tuple[str, ...]
    cell: str
    characters: Mapping[str, str]
    not_content: tuple[str, ...]
    notes: tuple[str, ...] = ()


# python-docx is not used, since it passes over tracked insertions and content controls.
_WORD = _Dialect(
    main_part=r"word/document\d*\.xml",
    margin_parts=r"word/(?:header|footer|footnotes|endnotes|comments)\d*\.xml",
    text="t",
    paragraphs=("p",),
    cell="tc",
    characters={"br": "\n", "cr": "\n", "tab": "\t", "noBreakHyphen": "-"},
    # Formatting, the old place of moved text, and a second copy of a text box for old programs.
    not_content=("pPr", "rPr", "del", "moveFrom", "Fallback"),
)
_OPEN_DOCUMENT = _Dialect(
    main_part=r"content\.xml",
    margin_parts=r"styles\.xml",
    text=None,
    paragraphs=("p", "h"),
    cell="table-cell",
    characters={"line-break": "\n", "tab": "\t", "s": " "},
    not_content=("tracked-changes", "automatic-styles", "styles", "forms", "title", "desc"),
    notes=("note", "annotation", "table-of-content"),
)
_MARGINS = "page headers, footers, notes and comments"
# What zipfile raises for an archive that is damaged, encrypted or packed in an unknown way.
_ARCHIVE_FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    ValueError,
)


def office_source(data: bytes, path: Path) -> Source:
    """A document as its text, or an Excel workbook as its checked bytes.

    Raises:
        FileError: If the archive is neither, is damaged, or unpacks beyond the limits.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > storage.LARGEST_TEXT:
                raise storage.too_large(path, storage.LARGEST_TEXT)
            for name in archive.namelist():
                for dialect in (_WORD, _OPEN_DOCUMENT):
                    if re.fullmatch(dialect.main_part, name):
                        return _document_source(archive, name, dialect, path)
            if "xl/workbook.xml" in archive.namelist():
                _check_workbook(archive, path)
                return Source(path, "", workbook=data)
    except _ARCHIVE_FAULTS as error:
        problem = f"starts as a Word or Excel file does, but is damaged ({error}). Save it again."
        raise FileError(path, problem) from error
    raise FileError(
        path, "is a zip archive, but no Word, OpenDocument or Excel file. Unpack it first."
    )


def _check_workbook(archive: zipfile.ZipFile, path: Path) -> None:
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            with archive.open(name) as member:
                check_xml(member, path)


def _document_source(
    archive: zipfile.ZipFile, main_part: str, dialect: _Dialect, path: Path
) -> Source:
    root = parse_xml(archive.read(main_part), path)
    source = Source(path, _text_of(root, dialect), is_document=True)
    notes = [element for element in root.iter() if local_name(element.tag) in dialect.notes]
    source.leave_out(_MARGINS, *(" ".join(note.itertext()) for note in notes))
    for name in archive.namelist():
        if re.fullmatch(dialect.margin_parts, name):
            text = _text_of(parse_xml(archive.read(name), path), dialect)
            source.leave_out(_MARGINS, *filter(None, [text.strip()]))
    return source


def _text_of(element: Element, dialect: _Dialect) -> str:
    return "".join(_pieces(element, dialect))


def _pieces(element: Element, dialect: _Dialect, in_paragraph: bool = False) -> Iterator[str]:
    """A line for each paragraph, and for each row of a table, whose cells are parted by tabs."""
    tag = local_name(element.tag)
    if tag in dialect.not_content or tag in dialect.notes:
        return
    cells = [child for child in element if local_name(child.tag) == dialect.cell]
    if len(cells) > 1:
        yield "\t".join(" ".join(_text_of(cell, dialect).split()) for cell in cells) + "\n"
        return
    in_paragraph = in_paragraph or tag in dialect.paragraphs
    is_mixed = dialect.text is None and in_paragraph
    if tag in dialect.characters:
        count = next((value for key, value in element.items() if local_name(key) == "c"), "1")
        yield dialect.characters[tag] * (int(count[:2]) if count.isdecimal() else 1)
    elif is_mixed or tag == dialect.text:
        yield (element.text or "").replace("\n", " ")
    for child in element:
        yield from _pieces(child, dialect, in_paragraph)
        if is_mixed:
            yield (child.tail or "").replace("\n", " ")
    if tag in dialect.paragraphs:
        yield "\n"
