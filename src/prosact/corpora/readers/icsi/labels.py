"""Label sets over MRDA's tags (Shriberg et al. 2004), for both editions of the ICSI meetings.

A tag such as `fg|qy^d.%-` has one or more acts, parted by `|`. An act has a general tag (`qy`),
specific tags after `^`, and perhaps a mark after `.` that says that it was disrupted.
"""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from prosact.corpora.files import damaged, read_whole
from prosact.errors import ProsactError

LabelSet = Literal["basic", "intended", "general", "full", "map_03b", "map_05b", "iso"]
UNLABELLED_TAGS = ("", "z")

_FLOOR_TAGS = ("fg", "fh", "h")
_DISRUPTED = re.compile(r"(^|[.|])(%-*|x)$")
_DISRUPTION_MARK = re.compile(r"\.(%-*|x)$")


class LabelMap:
    """Turns tags into the labels of one set.

    `basic` has five classes. `intended` has the same five, but an act that breaks off is still
    that act. `general` keeps the general tag, and `full` the whole tag. The `map_` sets are tables
    in the corpus's `classmaps/`. `iso` gives the full tags too, which the reader then maps.

    Args:
        name: The label set.
        files: The corpus's files by name, among which a `map_` set's table must be.

    Attributes:
        files: The files that the labels depend on.
    """

    def __init__(self, name: LabelSet, files: Mapping[str, Path]) -> None:
        self.name = "full" if name == "iso" else name
        self.files: list[Path] = []
        self._table: dict[str, str] = {}
        if name.startswith("map_"):
            path = files.get(f"{name}_expanded")
            if path is None:
                raise ProsactError(
                    f"data.labels={name} needs MRDA's classmaps/{name}_expanded under data.root."
                )
            self.files = [path]
            rows = [line.split() for line in read_whole(path).splitlines()]
            self._table = {row[0]: row[-1] for row in rows if row}

    def whole(self, tag: str) -> str:
        """One label for a row, even if its tag has several acts.

        As in the corpus's basic_da_map.txt, the row counts as its first whole act that does more
        than hold the floor or listen.
        """
        tag = self._as_intended(tag)
        if self.name == "full":
            return tag
        if self.name == "basic" and _DISRUPTED.search(tag):
            return "disruption"
        major_places = [place for place, act in enumerate(tag.split("|")) if not _is_minor(act)]
        return self.parts(tag)[major_places[0] if major_places else 0]

    def parts(self, tag: str) -> list[str]:
        """A label for each act of a tag."""
        acts = self._as_intended(tag).split("|")
        if self.files:
            return self._looked_up(tag, acts)
        if self.name == "full":
            return acts
        if self.name == "general":
            return [_general_tag(act) for act in acts]
        return [_basic_label(act) for act in acts]

    def _as_intended(self, tag: str) -> str:
        return _DISRUPTION_MARK.sub("", tag) if self.name == "intended" else tag

    def _looked_up(self, tag: str, acts: list[str]) -> list[str]:
        if tag not in self._table:
            raise damaged(self.files[0], f"the tag {tag!r} is not in this map")
        labels = self._table[tag].split("|")
        if len(labels) == len(acts):
            return labels
        # The maps write `s|s` as one class, so each act is looked up alone.
        return [
            self._table.get(act) or self._table.get(_general_tag(act), labels[-1]) for act in acts
        ]


def _is_minor(act: str) -> bool:
    is_listening = _general_tag(act) == "b" or act.startswith("qy^bh")
    return is_listening or _general_tag(act) in _FLOOR_TAGS or bool(_DISRUPTED.search(act))


def _general_tag(act: str) -> str:
    return re.split(r"[\^.:]", act)[0]


def _basic_label(act: str) -> str:
    general = _general_tag(act)
    if _DISRUPTED.search(act):
        return "disruption"
    if general in _FLOOR_TAGS:
        return "filler"
    if general == "b":
        return "backchannel"
    return "question" if general.startswith("q") else "statement"
