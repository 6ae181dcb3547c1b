"""`task=speech`: when each speaker's microphone holds their own speech (Morgan et al. 2001).

The difficulty is crosstalk: a microphone also picks up the other speakers.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prosact.base.spans import Spans
from prosact.conversation import Conversation
from prosact.conversation.annotations import Stretch, with_records
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.metrics.speech import covered, spoken_stretches
from prosact.prosody.tracker_versions import FIRST_TRACKER
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.kinds import AudioTask

_STEP_SECONDS = 0.05
_QUIET_PERCENTILE = 5  # of a channel's energy
_LOUD_PERCENTILE = 99
_MOST_GAIN_DB = 15
_LEAST_RANGE_DB = 20


@dataclass
class SpeechTask(AudioTask):
    """Finds speech in audio. A position is 50 ms of a channel, and state 1 is its own speaker.

    Each channel is a chain. Positions have no words, so a model sees their cues alone.
    """

    name = "speech"
    metrics = ("speech_error", "missed_speech", "false_speech")
    needs = "audio with word times"

    @property
    def num_states(self) -> int:
        """The speaker is silent, or talks."""
        return 2

    def fit(self, train: Sequence[Conversation]) -> None:
        """There are no labels to learn."""

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether there is audio, and word times that say who talks when."""
        return bool(conversation.audio) and Timeline.of(conversation.words).timed

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without units or topics. Its words stay, but no position has any."""
        return replace(conversation, units=(), topics=())

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each step of each channel, channel by channel."""
        if not conversation.audio:
            raise ProsactError(
                f"{conversation.id} has no audio, in which this model finds speech. Add --audio."
            )
        cues = _channel_cues(conversation)
        num_channels, num_steps = cues["level"].shape
        num_positions = num_channels * num_steps
        return Positions(
            conversation,
            Timeline.of(conversation.words),
            words=Spans(np.zeros(0, dtype=np.int64), np.zeros(num_positions + 1, dtype=np.int64)),
            chains=np.arange(num_channels + 1) * num_steps,
            contexts=np.zeros(num_positions, np.int64),
            cues={name: values.ravel() for name, values in cues.items()},
        )

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Whether the channel's speaker is talking in the middle of each step."""
        stretches = spoken_stretches(reference)
        num_steps = positions.chains[1]
        times = (np.arange(num_steps) + 0.5) * _STEP_SECONDS
        by_channel = [covered(stretches, source.speaker, times) for source in reference.audio]
        return np.concatenate(by_channel).astype(np.int64)

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with its stretches of speech."""
        return _with_speech(decoded.positions, decoded.posteriors[:, 1] > 0.5)

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Takes for speech whatever is louder than the middle of its channel's range."""
        positions = self.positions(conversation)
        return {"energy threshold": _with_speech(positions, positions.cues["level"] > 0.5)}


def _channel_cues(conversation: Conversation) -> dict[str, np.ndarray]:
    """Each channel's loudness, voicing and lead over the others, of shape (channels, steps)."""
    from prosact.prosody.tracks import track_of

    # The first tracker serves for good: only energy and voicing are read, and models learned those.
    tracks = [track_of(source, FIRST_TRACKER) for source in conversation.audio]
    energy = _mean_by_step([track.energy for track in tracks])
    quiet, loud = np.percentile(
        energy, [_QUIET_PERCENTILE, _LOUD_PERCENTILE], axis=1, keepdims=True
    )
    # Speech is loudest at its speaker's microphone, once the gains are evened out. The peaks do
    # that, unless a speaker is silent throughout. So that such a channel's crosstalk does not pass
    # for speech, the gain has a limit.
    evened = energy - np.maximum(loud, loud.max() - _MOST_GAIN_DB)
    loudest_other = [
        np.delete(evened, channel, axis=0).max(axis=0, initial=-np.inf)
        for channel in range(len(evened))
    ]
    return {
        "level": (energy - quiet) / np.maximum(loud - quiet, _LEAST_RANGE_DB),
        "voicing": _mean_by_step([track.voicing for track in tracks]),
        "lead": np.where(np.isfinite(loudest_other), evened - loudest_other, np.nan),
    }


def _mean_by_step(channels: list[np.ndarray]) -> np.ndarray:
    """From a value a frame to a value a step. A shorter channel is padded with its lowest value."""
    from prosact.prosody.pitch import FRAME_RATE

    frames_a_step = round(_STEP_SECONDS * FRAME_RATE)
    num_steps = math.ceil(max(map(len, channels)) / frames_a_step)
    num_frames = num_steps * frames_a_step
    padded = [np.pad(frames, (0, num_frames - len(frames)), "minimum") for frames in channels]
    return np.reshape(padded, (len(channels), -1, frames_a_step)).mean(axis=2)


def _with_speech(positions: Positions, speaking: np.ndarray) -> Conversation:
    conversation = positions.conversation
    by_channel = np.split(speaking, positions.chains[1:-1])
    stretches = []
    for source, steps in zip(conversation.audio, by_channel, strict=True):
        changes = np.flatnonzero(np.diff(steps, prepend=False, append=False))
        times = (changes * _STEP_SECONDS).round(2).reshape(-1, 2)
        stretches += [Stretch(source.speaker, start, end) for start, end in times.tolist()]
    stretches.sort(key=lambda stretch: stretch.start)
    return with_records(conversation, Stretch, stretches)
