"""Keeps turns in the order of the file, where its times alone would not.

Models and reports order words by their times, and never by the file, which in a corpus gives the
units away. A user's file lists its turns as they were said, but may time them only to the second,
or leave some untimed. So reading gives such a turn an `order_time`, which is no measured time.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from prosact.conversation import Conversation, Seconds, Word
from prosact.conversation.timeline import Timeline
from prosact.formats.source import Source

_STEP = 0.001  # seconds


class _Turn(NamedTuple):
    first_word: int
    onset: Seconds | None  # the time of its first word
    last_time: Seconds | None
    has_end: bool


def with_order_of_turns(conversation: Conversation, source: Source) -> Conversation:
    """Places a turn just after the one before it, if it has that turn's time or none."""
    turns = _turns(conversation.words)
    known = [turn.onset for turn in turns if turn.onset is not None]
    by_word = _has_word_times(conversation.words)
    if not known or (by_word and _is_left_to_its_times(conversation.words)):
        return conversation
    order_times = _order_times(turns, known[0])
    if not order_times:
        return conversation
    source.notice(
        "has turns with no time, or with that of the turn before. "
        "Each stands just after that turn, to keep their order"
    )
    words = list(conversation.words)
    for index, time in order_times.items():
        words[index] = replace(words[index], order_time=time)
    return replace(conversation, words=tuple(words))


def _turns(words: tuple[Word, ...]) -> list[_Turn]:
    changes = [
        index for index in range(1, len(words)) if words[index - 1].speaker != words[index].speaker
    ]
    turns = []
    for first, stop in pairwise([0, *changes, len(words)] if words else []):
        times = [word.end if word.start is None else word.start for word in words[first:stop]]
        last_time = max((time for time in times if time is not None), default=None)
        turns.append(_Turn(first, times[0], last_time, words[stop - 1].end is not None))
    return turns


def _has_word_times(words: tuple[Word, ...]) -> bool:
    return sum(word.start is not None and word.end is not None for word in words) * 2 > len(words)


def _is_left_to_its_times(words: tuple[Word, ...]) -> bool:
    """A corpus lists its words as the timeline does, or by unit, which must not reach a model."""
    starts = [word.start for word in words if word.start is not None]
    is_listed_by_unit = any(after < before for before, after in pairwise(starts))
    return is_listed_by_unit or Timeline.of(words).order.tolist() == list(range(len(words)))


def _order_times(turns: list[_Turn], first_time: Seconds) -> dict[int, Seconds]:
    """The time at which each turn must stand, by its first word, where its own will not do."""
    order_times = {}
    untimed_at_start = next(place for place, turn in enumerate(turns) if turn.onset is not None)
    latest = first_time - _STEP * (untimed_at_start + 1)  # where the last turn's last word stands
    stated = None  # the last time that the file gave
    was_moved = False
    had_end = True
    for turn in turns:
        if turn.onset is None:
            is_moved = True
        else:
            # Turns whose ends are known may truly start together.
            is_tied = turn.onset == stated and not had_end and not turn.has_end
            is_overtaking = was_moved and (stated or 0) <= turn.onset <= latest
            is_moved = is_tied or is_overtaking
        if is_moved:
            latest = round(latest + _STEP, 6)
            order_times[turn.first_word] = latest
        if turn.last_time is not None:
            latest = max(latest, turn.last_time) if is_moved else turn.last_time
            stated = turn.last_time if turn.onset is None or not turn.has_end else turn.onset
        was_moved = is_moved
        had_end = turn.has_end
    return order_times
