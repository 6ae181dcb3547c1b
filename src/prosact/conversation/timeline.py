"""The order of a conversation's words, worked out from speakers and times alone.

Corpora list their words unit by unit, so the order of a file gives the unit boundaries away.
A model must therefore see only the order that a recogniser and a diariser could have given.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prosact.conversation.records import Word

_USUAL_WORD_SECONDS = 0.3
_UNTIMED_DIALOG_WORDS = 50
_UNTIMED_DIALOG_CHANGES = 3  # of speaker
_UNTIMED_DIALOG_STEP = 1e-8  # seconds
_TINY = 1e-9  # absorbs rounding where two times or places are compared


@dataclass(frozen=True)
class Timeline:
    """The times, speakers and order of a conversation's words, as arrays.

    Attributes:
        start: Each word's start in seconds, or NaN where it is unknown.
        end: Each word's end, likewise.
        anchor: A time for every word, known or not, by which the words are ordered. It never
            decreases from one of a speaker's words to their next.
        speaker: Each word's speaker, as an index into `speakers` and `streams`.
        speakers: The speakers' names, sorted.
        streams: For each speaker, the indices of their words, in the file's order.
        order: The indices of all words, in order of time. Without times, it is the file's order.
        rank: Each word's place in `order`.
        timed: Whether the conversation has usable times.
        order_time: Each word's `order_time`, or NaN.
    """

    start: np.ndarray
    end: np.ndarray
    anchor: np.ndarray
    speaker: np.ndarray
    speakers: tuple[str | None, ...]
    streams: tuple[np.ndarray, ...]
    order: np.ndarray
    rank: np.ndarray
    timed: bool
    order_time: np.ndarray

    @classmethod
    def of(cls, words: Sequence[Word]) -> "Timeline":
        """The timeline of a conversation's words. Any of their times may be missing."""
        start = np.array([word.start for word in words], dtype=float)
        end = np.array([word.end for word in words], dtype=float)
        end = np.where(end < start, start, end)
        timed = _has_distinct_times(start, end)
        if not timed:
            start[:] = np.nan
            end[:] = np.nan
        order_time = np.array([word.order_time if timed else None for word in words], dtype=float)

        names = {word.speaker for word in words}
        speakers = tuple(sorted(names, key=lambda name: (name is not None, name)))
        numbers = {name: number for number, name in enumerate(speakers)}
        speaker = np.array([numbers[word.speaker] for word in words], dtype=np.int64)
        streams = tuple(np.flatnonzero(speaker == number) for number in range(len(speakers)))

        if timed:
            known_start = _with_untimed_dialog(np.fmax(start, order_time), end, speaker)
            anchor = _anchors(known_start, end, streams)
            order = np.lexsort((speaker, anchor))
        else:
            anchor = np.zeros(len(words))
            order = np.arange(len(words))
        rank = np.argsort(order)
        return cls(start, end, anchor, speaker, speakers, streams, order, rank, timed, order_time)

    def overlapped(self) -> np.ndarray:
        """For each word, whether another speaker is saying a word at some time within it."""
        result = np.zeros(len(self.start), dtype=bool)
        for number, stream in enumerate(self.streams):
            result[stream] = self.others_until(number, self.end[stream]) > self.start[stream]
        return result

    def others_until(self, speaker: int, times: np.ndarray) -> np.ndarray:
        """For each time, when the words that the other speakers began before it are over."""
        others = np.flatnonzero((self.speaker != speaker) & (self.end > self.start))
        others = others[np.argsort(self.start[others])]
        latest_ends = np.append(-np.inf, np.maximum.accumulate(self.end[others]))
        num_begun = np.searchsorted(self.start[others], times)
        return np.where(np.isnan(times), np.nan, latest_ends[num_begun])

    def spurts(self, pause: float) -> list[np.ndarray]:
        """Runs of one speaker's words with no gap of `pause` seconds, in order of their start."""
        spurts = []
        for stream in self.streams:
            gaps = self.start[stream[1:]] - self.end[stream[:-1]]
            spurts += np.split(stream, np.flatnonzero(gaps >= pause - _TINY) + 1)
        return sorted(spurts, key=lambda spurt: self.rank[spurt[0]])

    def spread(self) -> tuple[np.ndarray, np.ndarray]:
        """Every word's start and end, with the unknown ones spaced evenly among the known.

        These times are for writing and drawing. Models must not take them for measured ones.
        """
        start = np.fmax(self.start, self.order_time)
        end = self.end.copy()
        for stream in self.streams:
            times = _interleave(start[stream], end[stream])
            if np.isfinite(times).any():
                times = _interpolate(times)
            else:
                untimed_starts = self.rank[stream] * _USUAL_WORD_SECONDS
                starts = self.anchor[stream] if self.timed else untimed_starts
                times = _interleave(starts, starts + _USUAL_WORD_SECONDS)
            start[stream] = times[::2]
            end[stream] = np.maximum(times[1::2], times[::2])
        return start, end


def _has_distinct_times(start: np.ndarray, end: np.ndarray) -> bool:
    """Some tools write one time, often 0, for every word that they could not align."""
    times = np.concatenate([start, end])
    known = times[np.isfinite(times)]
    return bool(known.size and known.max() > known.min())


def _with_untimed_dialog(start: np.ndarray, end: np.ndarray, speaker: np.ndarray) -> np.ndarray:
    """Stand-in starts that keep the file's order in a long exchange without any time.

    Times cannot order such an exchange, just as they cannot order a file that has none.
    """
    is_untimed = np.isnan(start) & np.isnan(end)
    edges = np.flatnonzero(np.diff(is_untimed, prepend=False, append=False)).reshape(-1, 2)
    start = start.copy()
    for first, stop in edges[edges[:, 1] - edges[:, 0] >= _UNTIMED_DIALOG_WORDS].tolist():
        if np.count_nonzero(np.diff(speaker[first:stop])) >= _UNTIMED_DIALOG_CHANGES:
            times = np.fmax(start, end)
            steps = np.arange(1, stop - first + 1) * _UNTIMED_DIALOG_STEP
            before = (
                np.nanmax(times[:first])
                if first
                else np.nanmin(np.fmin(start, end)) - 2 * steps[-1]
            )
            start[first:stop] = before + steps
    return start


def _anchors(start: np.ndarray, end: np.ndarray, streams: Sequence[np.ndarray]) -> np.ndarray:
    anchor = np.zeros(len(start))
    by_file_order = _start_or_last_known_time(start, end)
    for stream in streams:
        times = _start_or_last_known_time(start[stream], end[stream])
        if np.isnan(times[0]):  # a speaker with no time at all is placed by the file's order
            times = by_file_order[stream]
        anchor[stream] = np.maximum.accumulate(times)
    return anchor


def _start_or_last_known_time(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Each word's start, or else just before its end, or else the last time known before it."""
    times = _interleave(start, end)
    known = np.isfinite(times)
    first_known = known.argmax()
    last_known = np.maximum.accumulate(np.where(known, np.arange(len(times)), first_known))
    return np.where(np.isnan(start) & np.isfinite(end), end - _TINY, times[last_known][::2])


def _interleave(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """The first word's start and end, then the second word's, and so on."""
    return np.column_stack([start, end]).ravel()


def _interpolate(times: np.ndarray) -> np.ndarray:
    """Fills the gaps in interleaved times. Beyond the known ones, words have the usual length."""
    known = np.isfinite(times)
    # Counted in words, a word's end and the next word's start are nearly one place.
    places = np.arange(len(times)) // 2 + np.tile([0, 1 - _TINY], len(times) // 2)
    words_beyond = places - places.clip(places[known][0], places[known][-1])
    estimates = np.interp(places, places[known], times[known]) + _USUAL_WORD_SECONDS * words_beyond
    return np.where(known, times, estimates)
