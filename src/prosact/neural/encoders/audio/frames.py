"""`prosody=frames`: the contours of pitch and energy, frame by frame."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np
import torch
from pydantic import Field
from torch import Tensor, nn

from prosact.base.settings import Count
from prosact.base.spans import Spans
from prosact.conversation import AudioSource
from prosact.neural.encoder import Columns
from prosact.neural.encoders.audio.base import AudioEncoder, Stretches, stretches_by_speaker
from prosact.neural.layers.recurrent import BiLSTM
from prosact.prosody.frame_spans import frames_between
from prosact.prosody.log_mel import log_mel
from prosact.prosody.pitch import FRAME_RATE
from prosact.prosody.tracker_versions import FIRST_TRACKER, TrackerVersion
from prosact.prosody.tracks import compute_tracks
from prosact.prosody.voices import Voice, voices
from prosact.tasks.base import Positions

_NUM_PROSODIC_CHANNELS = 5
# The BiLSTM reads every third frame, and takes longer steps where it would need too many.
_FRAMES_PER_STEP = 3
_MOST_STEPS = 64
# The convolution reads these frames, counted from the position's end.
_FRAMES_AROUND_END = np.arange(-40, 20, 2)
_KERNEL_SIZE = 5
_POOL_SIZE = 5
_LATEST_TIME = 1e7  # seconds; keeps an absurd time from overflowing a frame number

# Each divisor brings its channel to a range of about -1 to 1.
_SLOPE_SCALE = 20
_LOUDNESS_SCALE = 15
_MEL_SCALE = 4


@dataclass(frozen=True)
class FrameSettings:
    """The settings of `prosody=frames`.

    Attributes:
        width: The size of the vector that it gives each position.
        hidden: The size of the BiLSTM's state in each direction, and the number of filters in the
            convolution.
        mel_bands: The number of log-mel bands to read beside pitch, voicing and energy. More
            than 0 needs torchaudio.
        pitch_tracker: The version of the pitch tracker. A model keeps the one it was trained with.
    """

    width: Count
    hidden: Count
    mel_bands: Annotated[int, Field(ge=0, le=64)]
    pitch_tracker: TrackerVersion = FIRST_TRACKER


class ProsodicContourEncoder(AudioEncoder):
    """A BiLSTM over the frames of each position, and a convolution over those around its end."""

    settings_type = FrameSettings

    def __init__(self, settings: FrameSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.width = settings.width
        self.num_channels = _NUM_PROSODIC_CHANNELS + settings.mel_bands
        self.whole = BiLSTM(self.num_channels, settings.hidden)
        self.ending = nn.Sequential(
            nn.Conv1d(self.num_channels, settings.hidden, _KERNEL_SIZE, padding=_KERNEL_SIZE // 2),
            nn.ReLU(),
            nn.AvgPool1d(_POOL_SIZE),
            nn.Flatten(),
        )
        whole_width = 4 * settings.hidden
        ending_width = len(_FRAMES_AROUND_END) // _POOL_SIZE * settings.hidden
        self.output = nn.Sequential(nn.Linear(whole_width + ending_width, self.width), nn.Tanh())

    @classmethod
    def precompute(cls, settings: FrameSettings, conversations: Sequence[Positions]) -> None:
        """Tracks the pitch of all the recordings."""
        recorded = [item.conversation for item in conversations if cls.available(item)]
        compute_tracks(recorded, settings.pitch_tracker)

    def prepare(self, positions: Positions) -> Columns:
        """`whole` has each position's steps, and `ending` is (positions, frames, channels)."""
        no_audio = np.zeros((1, self.num_channels), dtype=np.float16)
        whole = [no_audio for _ in range(len(positions))]
        ending_shape = (len(positions), len(_FRAMES_AROUND_END), self.num_channels)
        ending = np.zeros(ending_shape, dtype=np.float16)
        present = np.zeros(len(positions), dtype=bool)

        for voice, stretches in self._voices(positions):
            frame_numbers = frames_between(stretches.start, stretches.end, len(voice))
            frames = self._frames(voice, stretches.source, frame_numbers.values)
            has_frames = frame_numbers.lengths > 0
            for number in np.flatnonzero(has_frames):
                whole[stretches.rows[number]] = frames[_thinned(frame_numbers[number])]
            ending[stretches.rows] = frames[_frames_around(stretches.end, len(frames))]
            present[stretches.rows] = has_frames

        steps = np.concatenate(whole) if whole else no_audio[:0]
        lengths = [len(position_steps) for position_steps in whole]
        return {"whole": Spans.with_lengths(steps, lengths), "ending": ending, "present": present}

    def _voices(self, positions: Positions) -> Iterator[tuple[Voice, Stretches]]:
        by_speaker = stretches_by_speaker(positions)
        if not by_speaker:
            return
        tracker = self.settings.pitch_tracker
        for speaker, voice in voices(positions.conversation, positions.timeline, tracker):
            if speaker in by_speaker:
                yield voice, by_speaker[speaker]

    def _frames(self, voice: Voice, source: AudioSource, own_frames: np.ndarray) -> np.ndarray:
        """(frames, channels) for the whole recording. The speaker talks in `own_frames`."""
        voiced = np.isfinite(voice.stylised)
        pitch_from_mean = voice.pitch + voice.range.baseline - voice.range.mean
        channels = [
            voiced.astype(float),
            np.where(voiced, pitch_from_mean, 0) / voice.range.deviation,
            np.where(voiced, np.arcsinh(voice.slope / _SLOPE_SCALE), 0),
            2 * voice.track.voicing - 1,
            voice.loudness / _LOUDNESS_SCALE,
        ]
        if self.settings.mel_bands:
            mel = log_mel(source, self.settings.mel_bands)[: len(voice)].astype(np.float32)
            own_mel = mel[own_frames] if len(own_frames) else mel
            channels.append((mel - own_mel.mean(axis=0)) / _MEL_SCALE)
        return np.column_stack(channels).astype(np.float16)

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        dtype = next(self.parameters()).dtype
        lengths = inputs["whole_host_lengths"].tolist()
        whole = self.whole.pooled(inputs["whole"].to(dtype), lengths)
        ending = self.ending(inputs["ending"].to(dtype).transpose(1, 2))
        return self.output(torch.cat([whole, ending], dim=1))


def _thinned(frame_numbers: np.ndarray) -> np.ndarray:
    """Evenly spaced frames, counted from the last, since the end of a position matters most."""
    step = max(_FRAMES_PER_STEP, len(frame_numbers) // _MOST_STEPS + 1)
    return frame_numbers[::-step][::-1]


def _frames_around(times: np.ndarray, num_frames: int) -> np.ndarray:
    """The numbers of the frames around each time, of shape (times, frames)."""
    centres = np.round(times.clip(0, _LATEST_TIME) * FRAME_RATE).astype(int)
    return (centres[:, None] + _FRAMES_AROUND_END).clip(0, num_frames - 1)


Encoder = ProsodicContourEncoder
