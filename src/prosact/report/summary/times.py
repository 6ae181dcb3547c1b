"""What a conversation's times can support, and the measures that need nothing but times."""

from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from prosact.conversation import Conversation
from prosact.conversation.annotations import ESTIMATED
from prosact.conversation.timeline import Timeline
from prosact.report.summary.measures import Values

SPURT_PAUSE = 0.5  # A pause of this many seconds ends a spurt.

_MOST_WORDS = 2 / 3  # An aligner leaves some words untimed: up to a quarter of an ICSI meeting.
_LONGEST_USUAL_WORD = 1.0  # seconds. In a script without spaces, a whole caption may be one word.


class Precision(IntEnum):
    """What a file gives a start and an end."""

    NONE = 0
    LINES = 1  # such as captions, or the rows of a table
    WORDS = 2


@dataclass(frozen=True)
class Times:
    """The times of a conversation's words, as far as they can be trusted.

    Attributes:
        precision: What most of the words have.
        timeline: Has NaN for a word whose time is not known to that precision. If only lines are
            timed, their words are spaced evenly within them.
    """

    precision: Precision
    timeline: Timeline

    @classmethod
    def of(cls, conversation: Conversation) -> "Times":
        """Finds out how well a conversation is timed."""
        timeline = Timeline.of(conversation.words)
        if not timeline.timed:
            return cls(Precision.NONE, timeline)
        is_measured = [not (word.extra or {}).get(ESTIMATED) for word in conversation.words]
        is_word_timed = (timeline.end - timeline.start <= _LONGEST_USUAL_WORD) & is_measured
        if is_word_timed.mean() >= _MOST_WORDS:
            return cls(Precision.WORDS, timeline)
        is_in_line = _is_in_timed_line(timeline)
        if is_in_line.mean() < _MOST_WORDS:
            return cls(Precision.NONE, timeline)
        start, end = (np.where(is_in_line, times, np.nan) for times in timeline.spread())
        return cls(Precision.LINES, replace(timeline, start=start, end=end))

    @property
    def is_timed(self) -> np.ndarray:
        """For each word, whether it has a start and an end."""
        return np.isfinite(self.timeline.start + self.timeline.end)


def _is_in_timed_line(timeline: Timeline) -> np.ndarray:
    """For each word, whether it lies between a start and the end that comes next."""
    result = np.zeros(len(timeline.start), dtype=bool)
    has_start = np.isfinite(timeline.start)
    has_end = np.isfinite(timeline.end)
    for stream in timeline.streams:
        first = None
        for place, word in enumerate(stream):
            if has_start[word]:
                first = place
            if has_end[word] and first is not None:
                result[stream[first : place + 1]] = True
                first = None
    return result


def talk_measures(times: Times) -> dict[str | None, Values]:
    """The time that each speaker talks, its share, and their rate."""
    timeline = times.timeline
    is_timed = times.is_timed
    timed_words = {
        speaker: stream[is_timed[stream]]
        for speaker, stream in zip(timeline.speakers, timeline.streams, strict=True)
        if is_timed[stream].any()
    }
    seconds = {
        speaker: _seconds_spoken(timeline.start[words], timeline.end[words])
        for speaker, words in timed_words.items()
    }
    total = sum(seconds.values())
    return {
        speaker: {
            "seconds_spoken": own,
            "share_of_time": own / total if total else None,
            "words_per_minute": 60 * len(timed_words[speaker]) / own if own else None,
        }
        for speaker, own in seconds.items()
    }


def _seconds_spoken(starts: np.ndarray, ends: np.ndarray) -> float:
    """The time from the first word to the last, without the pauses that end a spurt."""
    order = np.argsort(starts)
    spoken_until = np.maximum.accumulate(ends[order])
    pauses = (starts[order][1:] - spoken_until[:-1]).round(6)
    return float(spoken_until[-1] - starts.min() - pauses[pauses >= SPURT_PAUSE].sum())


def overlap_measures(times: Times) -> dict[str | None, Values]:
    """How many of each speaker's words and spurts fall while another speaker talks."""
    timeline = times.timeline
    is_overlapped = timeline.overlapped()
    spurts = timeline.spurts(SPURT_PAUSE)
    measures: dict[str | None, Values] = {}
    for number, stream in enumerate(timeline.streams):
        if times.is_timed[stream].any():
            own_spurts = [spurt for spurt in spurts if timeline.speaker[spurt[0]] == number]
            measures[timeline.speakers[number]] = {
                "overlapped_words": int(is_overlapped[stream].sum()),
                "spurts": len(own_spurts),
                "overlapped_spurts": sum(bool(is_overlapped[spurt].any()) for spurt in own_spurts),
            }
    return measures
