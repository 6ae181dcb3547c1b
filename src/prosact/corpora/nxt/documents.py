"""The stand-off format of the NITE XML Toolkit (NXT), which AMI, ICSI and Map Task share.

A conversation is many files, named `CONVERSATION.AGENT.LAYER.xml`, where an agent is a speaker.
An act or a topic holds no words itself. It has links to elements in other files.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from prosact.base.storage import read_bytes
from prosact.corpora.files import damaged
from prosact.errors import FileError
from prosact.formats.xml_tree import parse_xml

_NITE = "{http://nite.sourceforge.net/}"
_LINK_TARGET = re.compile(r"(?:id\()?(?P<first>[^()]+?)\)?(?:\.\.id\((?P<last>[^()]+)\))?")


def group_by_conversation(files: Mapping[str, Path], required_suffix: str) -> dict[str, list[Path]]:
    """The XML files of each conversation that has a file with the suffix."""
    groups = defaultdict(list)
    for name, path in sorted(files.items()):
        if name.endswith(".xml"):
            groups[name.partition(".")[0]].append(path)
    return {
        conversation_id: paths
        for conversation_id, paths in groups.items()
        if any(path.name.endswith(required_suffix) for path in paths)
    }


def id_of(element: Element) -> str:
    """The id by which links name an element, or "" if it has none."""
    return element.get(f"{_NITE}id") or element.get("id", "")


class _Index(NamedTuple):
    elements: list[Element]  # those with an id, in document order
    places: dict[str, int]


class Annotations:
    """The files of one conversation, and the links between them. A file is parsed on first use."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self.paths = {path.name: path for path in paths}
        self._roots: dict[str, Element] = {}
        self._indexes: dict[str, _Index] = {}

    def root(self, name: str) -> Element:
        """The root element of the file with this name."""
        if name not in self._roots:
            self._roots[name] = parse_xml(read_bytes(self.paths[name]), self.paths[name])
        return self._roots[name]

    def layer(self, suffix: str) -> Iterator[tuple[str, Element]]:
        """The agent and the root element of each file with the suffix."""
        for name in self.paths:
            if name.endswith(suffix):
                yield name.split(".")[1], self.root(name)

    def children(self, element: Element) -> list[Element]:
        """The elements that an element's child links name, such as the words of an act."""
        return [target for link in element.findall(f"{_NITE}child") for target in self.follow(link)]

    def pointed(self, element: Element) -> Element | None:
        """The element that an element's pointer names, such as the type of an act."""
        link = element.find(f"{_NITE}pointer")
        return None if link is None else self.follow(link)[0]

    def follow(self, link: Element) -> list[Element]:
        """The elements of `file#a`, `file#id(a)` or `file#id(a)..id(b)`, in document order.

        Raises:
            FileError: If the file or one of the ids is missing.
        """
        name, _, target = link.get("href", "").partition("#")
        elements, places = self._index(name)
        match = _LINK_TARGET.fullmatch(target)
        if match:
            first = places.get(match["first"])
            last = places.get(match["last"] or match["first"])
            if first is not None and last is not None:
                return elements[first : last + 1]
        raise damaged(self.paths[name], f"another file points to {target}, which is not here")

    def topic_runs(
        self, topics: Iterable[Element], nested: bool
    ) -> Iterator[tuple[Element, list[Element]]]:
        """Each unbroken stretch of a topic, with the elements in it.

        If `nested`, a sub-topic breaks its parent and is a stretch of its own. Otherwise it counts
        as part of its parent.
        """
        for topic in topics:
            run: list[Element] = []
            for part in topic if nested else topic.iter():
                if part.tag == f"{_NITE}child":
                    run += self.follow(part)
                elif nested and part.tag == "topic":
                    yield topic, run
                    yield from self.topic_runs([part], nested)
                    run = []
            yield topic, run

    def number(self, element: Element, attribute: str) -> float | None:
        """A numeric attribute, such as a time, or None if it is absent or empty.

        Raises:
            FileError: If the attribute is something else.
        """
        value = element.get(attribute)
        try:
            return float(value) if value else None
        except ValueError:
            name = next(name for name, root in self._roots.items() if element in root.iter())
            problem = f"{id_of(element)} has {attribute}={value!r}, which is no number"
            raise damaged(self.paths[name], problem) from None

    def _index(self, name: str) -> _Index:
        if name not in self.paths:
            folder = next(iter(self.paths.values())).parent
            problem = f"a file here points to {name}, which is missing. Unpack the corpus again."
            raise FileError(folder, problem)
        if name not in self._indexes:
            elements = [element for element in self.root(name).iter() if id_of(element)]
            places = {id_of(element): place for place, element in enumerate(elements)}
            self._indexes[name] = _Index(elements, places)
        return self._indexes[name]
