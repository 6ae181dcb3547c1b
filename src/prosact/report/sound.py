"""What a report shows and plays of the audio."""

import io
from collections.abc import Iterator, Sequence
from itertools import zip_longest

import av
import numpy as np

from prosact.audio.mixing import Mixer
from prosact.audio.reading import open_sound
from prosact.audio.resampling import samples_at_rate
from prosact.conversation import AudioSource, Conversation, Seconds
from prosact.conversation.timeline import Timeline
from prosact.prosody.pitch import FRAME_RATE
from prosact.prosody.tracker_versions import LATEST_TRACKER
from prosact.prosody.tracks import sources_in_use
from prosact.prosody.voices import voices

_RATE = 16000
# A long recording gets fewer bits a second, down to the least at which speech is still clear.
_TARGET_BITS = 8 * 7_000_000
_LOWEST_BIT_RATE = 8_000
_HIGHEST_BIT_RATE = 24_000
_OPUS_OPTIONS = {"application": "voip", "frame_duration": "60", "compression_level": "1"}

_WIDTH = 120  # of a contour, in pixels
_HEIGHT = 24
_MOST_POINTS = 40
_SEMITONES = 16  # that the height spans, from the speaker's baseline
_FULL_WIDTH_FRAMES = 150  # a shorter unit's contour is narrower


def mixed_audio(conversation: Conversation) -> bytes:
    """Encodes everyone's sound as one Opus track in WebM, whatever the recording's format.

    The result is empty if none of the conversation's speakers has audio.
    """
    sources = sources_in_use(conversation)
    if not sources:
        return b""
    bit_rate = _TARGET_BITS / max(*map(_duration, sources), 1)
    output = io.BytesIO()
    with av.open(output, "w", format="webm") as container:
        stream = container.add_stream("libopus", _RATE, _OPUS_OPTIONS, layout="mono")
        stream.bit_rate = int(np.clip(bit_rate, _LOWEST_BIT_RATE, _HIGHEST_BIT_RATE))
        num_done = 0
        for samples in _mix(sources):
            frame = av.AudioFrame.from_ndarray(samples[None], "flt", "mono")
            frame.sample_rate = _RATE
            frame.pts = num_done
            num_done += len(samples)
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))
    return output.getvalue()


class Contours:
    """Draws the stylised pitch of a conversation's speakers."""

    def __init__(self, conversation: Conversation, timeline: Timeline) -> None:
        # Stylised pitch is in semitones above a baseline, which lies 6 below the speaker's mean.
        self._heights = {
            timeline.speakers[number]: _HEIGHT * (1 - voice.stylised / _SEMITONES).clip(0.04, 0.96)
            for number, voice in voices(conversation, timeline, LATEST_TRACKER)
        }

    def svg_path(self, speaker: str | None, start: Seconds, end: Seconds) -> str:
        """Returns the contour of a speaker. It may be empty."""
        if speaker not in self._heights:
            return ""
        first = max(round(start * FRAME_RATE), 0)
        stop = max(round(end * FRAME_RATE), 0)
        heights = self._heights[speaker][first:stop].tolist()
        pixels_a_frame = _WIDTH / max(len(heights), _FULL_WIDTH_FRAMES)
        steps = []
        command = "M"  # moves without drawing, as at the start and after an unvoiced frame
        for frame in range(0, len(heights), len(heights) // _MOST_POINTS + 1):
            if np.isnan(heights[frame]):
                command = "M"
            else:
                steps.append(f"{command}{frame * pixels_a_frame:.0f} {heights[frame]:.0f}")
                command = "L"
        return "".join(steps)


def _duration(source: AudioSource) -> Seconds:
    with open_sound(source) as sound:
        return sound.duration


def _mix(sources: Sequence[AudioSource]) -> Iterator[np.ndarray]:
    streams = [samples_at_rate(source, _RATE) for source in sources]
    mixer = Mixer()
    for blocks in zip_longest(*streams, fillvalue=np.zeros(0)):
        channels = np.zeros((max(map(len, blocks)), len(blocks)), dtype=np.float32)
        for column, block in enumerate(blocks):
            channels[: len(block), column] = block
        yield (mixer.mix(channels) * len(sources) ** 0.5).clip(-1, 1)
