"""Writes WebVTT and SRT."""

import html
from collections.abc import Sequence
from typing import NamedTuple

from prosact.conversation import Conversation, Unit
from prosact.conversation.text import joined
from prosact.formats.clock import timestamp
from prosact.formats.intervals import intervals_of, only_one
from prosact.formats.turns import turns_outside_units

_LONGEST_LOOSE_CUE = 12  # words, of those that are in no unit


class _Cue(NamedTuple):
    name: str  # a whole line, or empty if the words are no unit
    times: str
    speaker: str
    text: str


def render_webvtt(conversations: Sequence[Conversation]) -> str:
    """A cue for each unit of one conversation, with the confidence and label in the cue's name."""
    blocks = ["WEBVTT\n"]
    for cue in _cues(conversations, "WebVTT"):
        voice = f"<v {_escaped(cue.speaker)}>" if cue.speaker else ""
        blocks.append(f"{cue.name}{cue.times}\n{voice}{_escaped(cue.text)}\n")
    return "\n".join(blocks)


def render_srt(conversations: Sequence[Conversation]) -> str:
    """A cue for each unit of one conversation, with the speaker's name before its text."""
    blocks = []
    for number, cue in enumerate(_cues(conversations, "SRT"), 1):
        line = f"{cue.speaker}: {cue.text}" if cue.speaker else cue.text
        blocks.append(f"{number}\n{cue.times.replace('.', ',')}\n{_one_line(line)}\n")
    return "\n".join(blocks)


def _cues(conversations: Sequence[Conversation], format_name: str) -> list[_Cue]:
    conversation = only_one(conversations, format_name)
    words, _ = intervals_of(conversation, format_name)
    runs: list[tuple[str, Sequence[int]]] = [
        ("", turn) for turn in turns_outside_units(conversation, _LONGEST_LOOSE_CUE)
    ]
    for number, unit in enumerate(conversation.units, 1):
        if unit.words:
            runs.append((_name_line(unit, number), unit.words))
    cues = []
    for name, indices in sorted(runs, key=lambda run: words[run[1][0]].start):
        own = [words[index] for index in indices]
        start = timestamp(min(word.start for word in own))
        end = timestamp(max(word.end for word in own))
        text = joined(word.text or "" for word in own)
        cues.append(_Cue(name, f"{start} --> {end}", own[0].speaker or "", text))
    return cues


def _name_line(unit: Unit, number: int) -> str:
    confidence = "" if unit.confidence is None else f" ({unit.confidence:.4f})"
    label = f": {_escaped(unit.label)}" if unit.label else ""
    return f"unit {number}{confidence}{label}\n"


def _escaped(text: str) -> str:
    return html.escape(_one_line(text), quote=False)


def _one_line(text: str) -> str:
    return " ".join(text.split())
