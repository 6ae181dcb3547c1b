"""Checks a recogniser's words against the speech detector, and decodes again what they miss.

Whisper sometimes leaves out a sentence, or stops early, with no sign in its scores. Its word
times show it: some words then span far more speech than it takes to say them.
"""

from typing import NamedTuple

import numpy as np

from prosact.conversation.text import UNSPACED_LETTER
from prosact.speech.recognition import Recognised, Recogniser
from prosact.speech.voice_activity import RATE

# The longest that a word is expected to take. A digit or a Chinese character is a word in itself.
_SECONDS_A_WORD = 0.25
_SECONDS_A_LETTER = 0.07
_SECONDS_A_SYMBOL = 0.35
_LEAST_MISSED = 0.9  # seconds beyond that; less is a drawl, or an "um" that was left out
_LEAST_GAIN = 0.5  # seconds of missed speech that another hypothesis must explain, to be taken


class Missed(NamedTuple):
    """A stretch of a window, and the seconds of speech in it that no word accounts for."""

    start: float
    end: float
    seconds: float


def recognise_in_full(
    recogniser: Recogniser,
    samples: np.ndarray,
    pauses: np.ndarray,
    context: str,
    language: str | None,
) -> tuple[Recognised, list[Missed]]:
    """Takes the recogniser's first hypothesis that misses no speech, or mends its best one.

    Args:
        recogniser: It is given the window, and then each missed stretch by itself.
        samples: One window.
        pauses: The window's pauses, from `find_pauses`.
        context: What was said just before.
        language: A code, or None to detect it.

    Returns:
        The words, and the stretches that they still miss.
    """
    duration = len(samples) / RATE

    def missed_by(heard: Recognised) -> list[Missed]:
        return find_missed(heard, pauses, duration)

    def better(old: Recognised, new: Recognised) -> Recognised:
        gain = _total(missed_by(old)) - _total(missed_by(new))
        return new if gain > _LEAST_GAIN and len(new.texts) > len(old.texts) else old

    hypotheses = recogniser.hypotheses(samples, context, language)
    best = next(hypotheses)
    while missed_by(best) and (other := next(hypotheses, None)):
        best = better(best, other)

    for missed in missed_by(best):
        start, end = _between_pauses(missed, pauses, duration)
        if end - start < duration:
            excerpt = samples[round(start * RATE) : round(end * RATE)]
            alone = next(recogniser.hypotheses(excerpt, "", best.language))
            best = better(best, _spliced(best, alone, start, end))
    return best, missed_by(best)


def find_missed(heard: Recognised, pauses: np.ndarray, duration: float) -> list[Missed]:
    """Finds the runs of words, and the window's end, that hold too much speech for their text."""
    # Whisper knows a word's end better than its start, so a word spans from the last one's end.
    edges = np.concatenate([[0], heard.times[:, 1], [duration]]).clip(0, duration)
    paused = (edges[:, None] - pauses[:, 0]).clip(0, pauses[:, 1] - pauses[:, 0]).sum(axis=1)
    excess = np.diff(edges - paused) - [*map(_longest_seconds, heard.texts), 0]
    is_over = excess > 0
    runs = np.flatnonzero(np.diff(is_over, prepend=False, append=False)).reshape(-1, 2)
    stretches = [
        Missed(edges[first], edges[stop], excess[first:stop].sum()) for first, stop in runs
    ]
    return [stretch for stretch in stretches if stretch.seconds > _LEAST_MISSED]


def _longest_seconds(text: str) -> float:
    num_symbols = sum(letter.isdigit() or bool(UNSPACED_LETTER.match(letter)) for letter in text)
    num_letters = sum(letter.isalnum() for letter in text) - num_symbols
    return _SECONDS_A_WORD + _SECONDS_A_LETTER * num_letters + _SECONDS_A_SYMBOL * num_symbols


def _total(stretches: list[Missed]) -> float:
    return sum(stretch.seconds for stretch in stretches)


def _between_pauses(missed: Missed, pauses: np.ndarray, duration: float) -> tuple[float, float]:
    """Widens a stretch to the middles of the pauses round it, so that it cuts no word."""
    middles = pauses.mean(axis=1)
    # A word's end is not exact, so a pause that begins just inside the stretch still counts.
    before = middles[pauses[:, 0] < missed.start + _SECONDS_A_WORD]
    after = middles[pauses[:, 1] > missed.end]
    return before.max(initial=0), after.min(initial=duration)


def _spliced(whole: Recognised, part: Recognised, start: float, end: float) -> Recognised:
    """The words of a window, with those that end from `start` to `end` replaced by a part's."""
    first, stop = np.searchsorted(whole.times[:, 1], [start, end], side="right")
    texts = whole.texts[:first] + part.texts + whole.texts[stop:]
    part_times = (part.times + start).clip(start, end)
    times = np.concatenate([whole.times[:first], part_times, whole.times[stop:].clip(end)])
    return Recognised(texts, times, whole.language)
