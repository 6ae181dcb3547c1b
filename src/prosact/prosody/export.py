"""The rows that `prosact features` writes. The first is the header, and None is a missing value."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.prosody.features import word_features
from prosact.prosody.frame_spans import FRAME_RATE
from prosact.prosody.lengthening import fit_phone_durations
from prosact.prosody.table import FeatureTable
from prosact.prosody.timing import fit_word_durations, word_timing
from prosact.prosody.tracker_versions import TrackerVersion
from prosact.prosody.voices import Voice


def word_rows(conversation: Conversation, tracker: TrackerVersion) -> Iterator[Sequence[object]]:
    """A row for each word, with all its features.

    There is no training data, so durations are set against those of this conversation.
    """
    words = conversation.words
    timeline = Timeline.of(words)
    table = word_timing(words, timeline, fit_word_durations([(words, timeline)]))
    table |= word_features(conversation, timeline, fit_phone_durations([words]), tracker)
    yield ["word", "speaker", "start", "end", *table.names]
    for word, values in zip(words, cells_of(table), strict=True):
        yield [word.text, word.speaker, word.start, word.end, *values]


def cells_of(table: FeatureTable) -> list[list[float | None]]:
    """The table's rows, rounded, with None for a missing value."""
    return table.masked.astype(np.float64).round(4).tolist()


def frame_rows(voices: Mapping[str | None, Voice]) -> Iterator[Sequence[object]]:
    """A row for each 10 ms of each speaker's audio."""
    yield ["time", "speaker", "f0", "voicing", "energy", "f0_stylised", "slope"]
    for speaker, voice in voices.items():
        track = voice.track
        f0 = np.where(track.f0 > 0, track.f0, np.nan)
        columns = [f0, track.voicing, track.energy, voice.stylised_hertz, voice.slope]
        rows = np.ma.masked_invalid(np.column_stack(columns).astype(np.float64).round(3))
        for frame, values in enumerate(rows.tolist()):
            yield [frame / FRAME_RATE, speaker, *values]
