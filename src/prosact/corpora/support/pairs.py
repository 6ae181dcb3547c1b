"""Adjacency pairs, and the spurts on which agreement is labelled."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.annotations import LINK, links_of, with_extra
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline

_MARKS = "pairs"
# The pair's number, its part, and a "+" for each earlier unit of the same part.
_PAIR_MARK = re.compile(r"(\d+)([ab])(?:-\d+)?(\+*)")

_SPURT_PAUSE = 0.5  # seconds
_REJECTING_TAGS = {"ar", "arp", "nd", "ng"}
_ACCEPTING_TAGS = {"aa", "aap", "na"}
# Those of Hillard et al. (2003), as MRDA spells them.
_BACKCHANNEL_WORDS = {"yeah", "right", "yep", "uh-huh", "uhhuh", "mm-hmm", "ok", "okay"}


def pair_marks(marks: str) -> Mapping[str, Any] | None:
    """The `extra` that holds a unit's pair marks until `with_links` reads them.

    The marks are written as in MRDA: `7b.8a` answers in pair 7 and opens pair 8.
    """
    return {_MARKS: marks} if marks else None


def with_links(conversation: Conversation) -> Conversation:
    """Turns the units' pair marks into links.

    The first unit of a pair's second part is linked to the latest unit of its first part, provided
    that another speaker said it.
    """
    opening_unit: dict[str, int] = {}
    units = []
    for number, unit in enumerate(conversation.units):
        link = None
        for pair, part, continued in _PAIR_MARK.findall((unit.extra or {}).get(_MARKS, "")):
            if part == "a":
                opening_unit[pair] = number
            elif pair in opening_unit and not continued:
                opener = opening_unit[pair]
                if conversation.units[opener].speaker != unit.speaker:
                    link = opener
        units.append(with_extra(unit, **{_MARKS: None, LINK: link}))
    return replace(conversation, units=tuple(units))


def as_agreement(conversation: Conversation) -> Conversation:
    """Replaces units that have full MRDA tags with spurts in the classes of Hillard et al. (2003).

    A spurt takes its class and its link from the units that start in it.
    """
    spurts = [run.tolist() for run in Timeline.of(conversation.words).spurts(_SPURT_PAUSE)]
    spurt_of_word = {index: number for number, spurt in enumerate(spurts) for index in spurt}
    spurt_of_unit = [spurt_of_word[unit.words[0]] for unit in conversation.units]

    tags: list[set[str]] = [set() for _ in spurts]
    links: dict[int, int] = {}
    unit_links = links_of(conversation)
    for unit, own, link in zip(conversation.units, spurt_of_unit, unit_links, strict=True):
        tags[own].update(re.split(r"[\^|.:]", unit.label or ""))
        if link is not None and spurt_of_unit[link] < own:
            links.setdefault(own, spurt_of_unit[link])

    units = []
    for number, spurt in enumerate(spurts):
        words = [conversation.words[index] for index in spurt]
        unit = Unit(tuple(spurt), words[0].speaker, _agreement_class(words, tags[number]))
        units.append(with_extra(unit, **{LINK: links.get(number)}))
    return replace(conversation, units=tuple(units))


def _agreement_class(words: Sequence[Word], tags: set[str]) -> str:
    if tags & _REJECTING_TAGS:
        return "disagreement"
    if len(words) == 1 and (spoken(words[0].text) in _BACKCHANNEL_WORDS or "b" in tags):
        return "backchannel"
    return "agreement" if tags & _ACCEPTING_TAGS else "other"
