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
    """Where some positions lie in a recording.

    Attributes:
        source: The recording and its channel.
        rows: The numbers of the positions.
        start: When each starts, in seconds.
        end: When each ends, in seconds.
    """

    source: AudioSource
    rows: np.ndarray
    start: np.ndarray
    end: np.ndarray


class AudioEncoder(BaseEncoder):
    """An encoder that reads the recording, under and around each position."""

    needs = "audio with word times"
    hears_ahead = True

    @classmethod
    def available(cls, positions: Positions) -> bool:
        """Whether the conversation has a recording and word times."""
        return has_audio(positions)


def stretches_by_speaker(positions: Positions) -> dict[int, Stretches]:
    """The timed positions of each recorded speaker, by the speaker's number in the timeline.

    A position belongs to the speaker of its last word.
    """
    timeline = positions.timeline
    start = positions.words.reduce(np.fmin, timeline.start)
    end = positions.words.reduce(np.fmax, timeline.end)
    is_timed = np.isfinite(start + end)
    last_speakers = positions.words.last(timeline.speaker)

    stretches = {}
    for number, speaker in enumerate(timeline.speakers):
        rows = np.flatnonzero((last_speakers == number) & is_timed)
        source = source_for(positions.conversation, speaker)
        if source and len(rows):
            stretches[number] = Stretches(source, rows, start[rows], end[rows])
    return stretches


def stretches_by_source(positions: Positions) -> Iterator[Stretches]:
    """The timed positions in each recording. Speakers who share a mix come together."""
    by_source: dict[AudioSource, list[Stretches]] = {}
    for stretches in stretches_by_speaker(positions).values():
        by_source.setdefault(stretches.source, []).append(stretches)
    for source, parts in by_source.items():
        rows = np.concatenate([part.rows for part in parts])
        start = np.concatenate([part.start for part in parts])
        end = np.concatenate([part.end for part in parts])
        # In order of time, what is cached for a recording serves whoever the speakers are.
        order = np.lexsort((end, start))
        yield Stretches(source, rows[order], start[order], end[order])
