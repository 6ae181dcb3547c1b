"""Opens a user's file. A document of any kind becomes lines of text."""

import re
from pathlib import Path

from prosact.base import storage
from prosact.errors import FileError
from prosact.formats.documents.office import ZIP_SIGNATURE, office_source
from prosact.formats.documents.web_page import is_web_page, web_page_source
from prosact.formats.source import Source

_RTF_SIGNATURE = "{\\rtf"
_RTF_MARGINS = re.compile(r"\{(?:\\\*)?\\(header|footer|footnote|annotation)[lrf]?\b")
_CONTROL = re.compile("[\x00-\x08\x0e-\x14\x16-\x19]")  # CHAT's bullets are \x15
_CLAN_STYLE = re.compile("\x02[\x01-\x04]")  # where CLAN's editor starts or stops underlining
_TEXT_FOR_A_CONTROL = 500  # characters; a binary file has far more of them


def open_source(path: Path, encoding: str | None) -> Source:
    """A file's content as text, or as the bytes of a workbook.

    Raises:
        FileError: If it cannot be read, or is empty or binary.
    """
    data = storage.read_bytes(path, storage.LARGEST_TEXT)
    if data.startswith(ZIP_SIGNATURE):
        source = office_source(data, path)
    else:
        source = _source_of_text(_decoded(data, path, encoding), path)
    if source.workbook is None and not source.opening:
        raise source.error("is empty. A transcript needs at least one word.")
    return source


def _decoded(data: bytes, path: Path, encoding: str | None) -> str:
    try:
        return storage.decode_text(data, path, encoding)
    except FileError:
        # RTF spells other letters as escapes, but some programs write them as they are.
        if encoding or not data.startswith(_RTF_SIGNATURE.encode()):
            raise
        return storage.decode_text(data, path, "cp1252")


def _source_of_text(text: str, path: Path) -> Source:
    if text.lstrip().startswith(_RTF_SIGNATURE):
        return _rich_text_source(text, path)
    return web_page_source(text, path) if is_web_page(text, path) else _plain_source(text, path)


def _plain_source(text: str, path: Path) -> Source:
    """An old corpus may have a stray control character here and there."""
    if text.startswith("@"):
        text = _CLAN_STYLE.sub("", text)
    controls = _CONTROL.findall(text, endpos=40 * _TEXT_FOR_A_CONTROL)
    if len(controls) * _TEXT_FOR_A_CONTROL > min(len(text), 40 * _TEXT_FOR_A_CONTROL):
        problem = "is not text. Save the transcript as text, such as JSON, CSV or a text TextGrid."
        raise FileError(path, problem)
    source = Source(path, _CONTROL.sub("", text) if controls else text)
    source.leave_out("the control characters", *(f"U+{ord(mark):04X}" for mark in controls))
    return source


def _rich_text_source(markup: str, path: Path) -> Source:
    from striprtf.striprtf import rtf_to_text

    try:
        text = rtf_to_text(markup)
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # emoji are pairs
    except (ValueError, LookupError, TypeError, OverflowError) as error:
        problem = f"is a damaged RTF file ({error}). Save it again, or as .docx."
        raise FileError(path, problem) from error
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\u2028", "\n")
    rows = [row[:-1].replace("|", "\t") if row.endswith("|") else row for row in text.split("\n")]
    source = Source(path, "\n".join(rows), is_document=True)
    source.leave_out("the parts outside its text", *_RTF_MARGINS.findall(markup))
    return source
