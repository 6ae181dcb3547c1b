"""The pauses that a transcriber measured, for the models, where the words have no times."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prosact.conversation.records import Word
from prosact.conversation.timeline import Timeline

PAUSE_AFTER = "pause_after"  # in the `extra` of a word, in seconds

# With fewer, the transcriber marked only the odd long pause, and an unmarked one says nothing.
_WORDS_FOR_A_PAUSE = 50
_SECONDS_A_WORD = 0.08
_SECONDS_A_LETTER = 0.045


def transcribed_pauses(words: Sequence[Word]) -> np.ndarray:
    """The seconds of silence after each word, or NaN where none is noted."""
    pauses = np.full(len(words), np.nan)
    for index, word in enumerate(words):
        pause = word.extra.get(PAUSE_AFTER) if word.extra else None
        if isinstance(pause, int | float) and 0 <= pause < math.inf:
            pauses[index] = pause
    return pauses


def timeline_for_timing(words: Sequence[Word], timeline: Timeline) -> Timeline:
    """The timeline that timing features are taken from, given the words' own.

    Words with pauses and no times are laid end to end at a usual pace, with the pauses between
    them. Models that learned from times do worse with the pauses alone than with nothing.
    """
    if timeline.timed:
        return timeline
    pauses = transcribed_pauses(words)
    if np.isfinite(pauses).sum() * _WORDS_FOR_A_PAUSE <= len(words):
        return timeline
    durations = np.array([_SECONDS_A_WORD + _SECONDS_A_LETTER * len(word.text) for word in words])
    steps = durations + np.nan_to_num(pauses)
    starts = steps.cumsum() - steps
    return replace(timeline, start=starts, end=starts + durations, anchor=starts, timed=True)
