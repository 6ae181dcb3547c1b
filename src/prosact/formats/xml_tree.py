"""XML without entity expansion, and with errors that name the line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from prosact.errors import FileError
from prosact.formats.limits import DEEPEST, TOO_DEEP

_UNWRITABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def parse_xml(content: bytes | str, path: Path) -> Element:
    """The root of an XML document.

    Raises:
        FileError: If the XML is damaged, declares entities, or is nested too deeply.
    """
    with _explained_faults(path):
        root = ElementTree.fromstring(content.lstrip())
    level = [root]
    for _ in range(DEEPEST):
        level = [child for element in level for child in element]
    if level:
        raise FileError(path, TOO_DEEP)
    return root


def check_xml(stream: IO[bytes], path: Path) -> None:
    """Raises what `parse_xml` would raise, without keeping the document in memory."""
    depth = 0
    with _explained_faults(path):
        for event, element in ElementTree.iterparse(stream, events=("start", "end")):
            if event == "start":
                depth += 1
            else:
                depth -= 1
                element.clear()
            if depth > DEEPEST:
                raise FileError(path, TOO_DEEP)


@contextmanager
def _explained_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except ParseError as error:
        cause = str(error).partition(":")[0]
        problem = f"is not well-formed XML ({cause}). Is the file cut short?"
        raise FileError(path, problem, error.position[0]) from None
    except DefusedXmlException:
        problem = "declares XML entities, which are not expanded. Write their text in place."
        raise FileError(path, problem) from None


def local_name(name: str) -> str:
    """The name of an element or an attribute, without its namespace."""
    return name.rpartition("}")[2]


def xml_safe(text: str) -> str:
    """Replaces the characters that XML 1.0 cannot write, which are most control characters."""
    return _UNWRITABLE.sub("\ufffd", text)
