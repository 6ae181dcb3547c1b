"""Even a format whose times are seconds by definition gets written with milliseconds."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from prosact.conversation import Conversation, Phone, Seconds, Word
from prosact.conversation.annotations import ESTIMATED
from prosact.formats.segments import Segment
from prosact.formats.source import Source
from prosact.formats.timing import SLOWEST_PACE, USUAL_PACE, paces_within_stretches

_WORDS_TO_CHECK = 500
_SLOWEST_PACE_IN_MILLISECONDS = 3000  # a word


def in_seconds(conversation: Conversation, source: Source) -> Conversation:
    """The conversation with its times divided by 1000, if they can only be milliseconds."""
    if any((word.extra or {}).get(ESTIMATED) for word in conversation.words):
        return conversation  # A report saved these, and may have spread a turn over a long silence.
    paces = _paces(conversation.words[:_WORDS_TO_CHECK])
    if not paces or median(paces) <= SLOWEST_PACE:
        return conversation
    fits = 1000 * USUAL_PACE[0] <= median(paces) <= _SLOWEST_PACE_IN_MILLISECONDS
    if not fits or len(paces) < 2:
        source.notice(
            f"has words that last {median(paces):,.0f} s. Check that its times are seconds"
        )
        return conversation
    source.notice("took its times as milliseconds, since they are too slow for seconds")
    return replace(conversation, words=tuple(map(_converted, conversation.words)))


def _paces(words: Sequence[Word]) -> list[float]:
    """Seconds a word. Starts alone count only within a turn: messages may come minutes apart."""
    measured = paces_within_stretches([Segment(list(words))])
    has_word_starts = all(word.start is not None for word in words)
    if measured or not has_word_starts or any(" " in word.text for word in words):
        return measured
    return [
        after.start - before.start
        for before, after in pairwise(words)
        if before.speaker == after.speaker and before.start is not None and after.start is not None
    ]


def _converted(word: Word) -> Word:
    phones = [Phone(text, start / 1000, end / 1000) for text, start, end in word.phones]
    return replace(word, start=_seconds(word.start), end=_seconds(word.end), phones=tuple(phones))


def _seconds(milliseconds: float | None) -> Seconds | None:
    return None if milliseconds is None else round(milliseconds / 1000, 6)
