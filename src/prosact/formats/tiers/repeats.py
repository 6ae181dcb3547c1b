"""Finds the tiers that hold the same speech as another, as by word and by line."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, combinations

from prosact.conversation.text import spoken
from prosact.formats.intervals import Interval

_FEWEST_WORDS = 3
_SAMPLED_INTERVALS = 300
_MOST = 0.8


def same_speech(tiers: Sequence[Sequence[Interval]]) -> list[tuple[int, int]]:
    """The pairs of places among the tiers, where each tier says what the other does, and when."""
    return [
        (first, second)
        for first, second in combinations(range(len(tiers)), 2)
        if _is_within(tiers[first], tiers[second]) and _is_within(tiers[second], tiers[first])
    ]


def _is_within(tier: Sequence[Interval], other: Sequence[Interval]) -> bool:
    others = sorted(other, key=lambda interval: interval.start)
    starts = [interval.start for interval in others]
    ends = list(accumulate((interval.end for interval in others), max))
    count = found = 0
    for interval in tier[:_SAMPLED_INTERVALS]:
        meanwhile = others[bisect_left(ends, interval.start) : bisect_left(starts, interval.end)]
        said = {word for item in meanwhile for word in _words(item)}
        words = _words(interval)
        count += len(words)
        found += sum(word in said for word in words)
    return count >= _FEWEST_WORDS and found >= _MOST * count


def _words(interval: Interval) -> list[str]:
    return [word for word in spoken(interval.text or "").split() if word not in ("sil", "sp")]
