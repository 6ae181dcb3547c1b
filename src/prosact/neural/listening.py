"""The base of encoders that read the audio under each position."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from prosact.audio.sources import source_for
from prosact.conversation import AudioSource
from prosact.neural.encoder import BaseEncoder
from prosact.tasks.base import Positions
from prosact.tasks.prosodic import has_audio


class Stretches(NamedTuple):
    """The timed positions that one speaker ends."""

    speaker: int
    source: AudioSource
    rows: np.ndarray
    start: np.ndarray
    end: np.ndarray


class ListeningEncoder(BaseEncoder):
    needs = "audio with word times"

    @classmethod
    def available(cls, positions: Positions) -> bool:
        return has_audio(positions)

    @staticmethod
    def stretches(positions: Positions) -> Iterator[Stretches]:
        timeline, words = positions.timeline, positions.words
        start, end = words.reduce(np.fmin, timeline.start), words.reduce(np.fmax, timeline.end)
        speakers = words.last(timeline.speaker)
        for number, speaker in enumerate(timeline.speakers):
            rows = np.flatnonzero((speakers == number) & np.isfinite(start + end))
            if (source := source_for(positions.conversation, speaker)) and len(rows):
                yield Stretches(number, source, rows, start[rows], end[rows])
