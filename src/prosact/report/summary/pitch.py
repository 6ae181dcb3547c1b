"""The median and the range of each speaker's pitch."""

import numpy as np

from prosact.audio.sources import source_for
from prosact.conversation import Conversation
from prosact.prosody.frame_spans import frames_between
from prosact.prosody.pitch_range import MODAL, PitchRange, hertz, semitones
from prosact.prosody.tracker_versions import LATEST_TRACKER
from prosact.prosody.tracks import track_of
from prosact.report.summary.measures import Values
from prosact.report.summary.times import Times

_FEWEST_FRAMES = 30  # voiced ones, which is about a word


def pitch_measures(conversation: Conversation, times: Times) -> dict[str | None, Values]:
    """Measures the speakers who have audio, in the words during which nobody else talks.

    Frames whose pitch is halved or doubled, as in creak, are left out.
    """
    timeline = times.timeline
    is_clear = ~timeline.overlapped()
    measures: dict[str | None, Values] = {}
    for speaker, stream in zip(timeline.speakers, timeline.streams, strict=True):
        source = source_for(conversation, speaker)
        if source is None:
            continue
        f0 = track_of(source, LATEST_TRACKER).f0
        words = stream[is_clear[stream]]
        frames = frames_between(timeline.start[words], timeline.end[words], len(f0))
        pitch = semitones(f0[frames.values])
        modal = pitch[PitchRange.fit(pitch).modes(pitch) == MODAL]
        if len(modal) >= _FEWEST_FRAMES:
            low, middle, high = np.percentile(modal, [10, 50, 90])
            measures[speaker] = {
                "median_pitch_hz": round(float(hertz(middle)), 1),
                "pitch_range_semitones": float(high - low),
            }
    return measures
