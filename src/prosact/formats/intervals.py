"""Words and units as stretches of time, for the formats that hold nothing else."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from prosact.base.notices import notice_about
from prosact.conversation import Conversation, Seconds, Unit, Word
from prosact.conversation.annotations import FUNCTION, function_of, with_extra
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.formats.source import Source


class Interval(NamedTuple):
    """A stretch of time. Its text is a word, an utterance or a label."""

    start: Seconds
    end: Seconds
    text: str | None
    speaker: str | None = None
    confidence: float | None = None
    function: str | None = None  # of a unit


def units_within(
    words: Sequence[Word], spans: Sequence[Interval], source: Source
) -> tuple[Unit, ...]:
    """A unit for each span, of its speaker's words whose middles it holds.

    A span with no speaker takes the words with no speaker, or anyone's if there are none such.
    """
    if not spans:
        return ()
    timeline = Timeline.of(words)
    middles = np.mean(timeline.spread(), axis=0)
    order = np.argsort(middles, kind="stable")
    sorted_middles = middles[order]
    is_free = np.ones(len(words), dtype=bool)
    units = []
    for span in sorted(spans, key=lambda span: span.start):
        first = np.searchsorted(sorted_middles, span.start)
        last = np.searchsorted(sorted_middles, span.end, "right")
        takes_anyone = span.speaker is None and None not in timeline.speakers
        own = [
            index
            for index in sorted(order[first:last].tolist())
            if is_free[index] and (takes_anyone or words[index].speaker == span.speaker)
        ]
        is_free[own] = False
        unit = Unit(tuple(own), span.speaker, span.text, span.confidence)
        units.append(with_extra(unit, **{FUNCTION: span.function}))
    if is_free.all():
        source.notice("its units hold none of its words. Check that their times and speakers match")
    return tuple(units)


class SpeakerTurns:
    """Turns that a file lists apart from its words."""

    def __init__(self, turns: Sequence[tuple[Seconds, str]]) -> None:
        """Takes the start and the speaker of each turn."""
        self._turns = sorted(turns)

    def attribute(self, words: Sequence[Word]) -> list[Word]:
        """Gives each word without a speaker to the turn that started last before it."""
        attributed = []
        speaker = None
        for word in words:
            if word.start is not None and self._turns:
                begun = bisect_right(self._turns, word.start + 1e-3, key=lambda turn: turn[0])
                speaker = self._turns[max(begun - 1, 0)][1]
            attributed.append(word if word.speaker else replace(word, speaker=speaker))
        return attributed


def only_one(conversations: Sequence[Conversation], format_name: str) -> Conversation:
    """The one conversation, for a format that holds no more. Otherwise raises `ProsactError`."""
    if len(conversations) != 1:
        raise ProsactError(
            f"{format_name} holds one conversation, and there are {len(conversations)}. "
            "Put {id} in the output's name, to get a file for each."
        )
    return conversations[0]


def intervals_of(
    conversation: Conversation, format_name: str
) -> tuple[list[Interval], list[Interval]]:
    """An interval for each word, by index, and one for each unit that has words.

    Times are whole milliseconds, and the words of one speaker never overlap.

    Raises:
        ProsactError: If the conversation has no times.
    """
    conversation = _with_speakers_of_units(conversation)
    timeline = Timeline.of(conversation.words)
    if conversation.words and not timeline.timed:
        raise ProsactError(
            f"{format_name} needs times, and {conversation.id} has none. "
            "Write .jsonl, .csv, .xlsx or .html."
        )
    if np.isnan(timeline.start + timeline.end).any():
        notice_about(
            conversation.id, f"words without times, which are spread evenly for {format_name}."
        )
    starts, ends = _separate_milliseconds(timeline)
    words = [
        Interval(start / 1000, end / 1000, word.text, word.speaker)
        for word, start, end in zip(conversation.words, starts, ends, strict=True)
    ]
    units = [_unit_interval(unit, words) for unit in conversation.units if unit.words]
    return words, units


def _with_speakers_of_units(conversation: Conversation) -> Conversation:
    """A word with no speaker must stand on its unit's tier, or it would be read back outside it."""
    words = list(conversation.words)
    for unit in conversation.units:
        for index in unit.words:
            if words[index].speaker is None and unit.speaker is not None:
                words[index] = replace(words[index], speaker=unit.speaker)
    return replace(conversation, words=tuple(words))


def _separate_milliseconds(timeline: Timeline) -> tuple[list[float], list[float]]:
    """Starts and ends such that each word lasts a millisecond or more, and ends before the next."""
    start, end = (np.round(times.clip(0) * 1000) for times in timeline.spread())
    for stream in timeline.streams:
        steps = np.arange(len(stream))
        start[stream] = np.maximum.accumulate(start[stream] - steps) + steps
        next_start = np.append(start[stream[1:]], np.inf)
        end[stream] = np.minimum(np.maximum(end[stream], start[stream] + 1), next_start)
    return start.tolist(), end.tolist()


def _unit_interval(unit: Unit, words: Sequence[Interval]) -> Interval:
    own = [words[index] for index in unit.words]
    start = min(word.start for word in own)
    end = max(word.end for word in own)
    return Interval(start, end, unit.label, own[0].speaker, unit.confidence, function_of(unit)[0])
