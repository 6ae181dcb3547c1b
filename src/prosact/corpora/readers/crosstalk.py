"""Made-up meetings, mixed from recordings of one speaker each.

Every speaker has a microphone, which also picks up the others and some noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from pathlib import Path
from typing import Annotated, NamedTuple

import numpy as np
import soundfile
from pydantic import Field

from prosact.audio.resampling import samples_at_rate
from prosact.base.cache import code_digest, content_digest, entry_path
from prosact.base.storage import atomic_path
from prosact.conversation import AudioSource, Conversation, Seconds, Unit, Word
from prosact.corpora.readers import folder
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.support.assembly import in_time_order
from prosact.errors import ProsactError

SOURCE = Source(
    "channels mixed from single-speaker recordings",
    "those of the recordings",
    folder.SOURCE.expects,
)

_RATE = 16000
_SPEAKERS = "ABCDEFGH"
_SILENCE_AT_ENDS = 1.0  # seconds

# The ranges from which values are drawn. Levels are in dB against a speaker's own.
_GAP_SECONDS = (-1.0, 1.0)  # between turns; below zero they overlap
_LEAK_LEVEL = (-22, -6)
_NOISE_LEVEL = (-50, -30)
_GAIN = (-12, 0)
_DELAY_SAMPLES = (40, 160)  # about one to three metres


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=crosstalk`.

    Attributes:
        speakers: The number of recordings that are mixed into a meeting, from 2 to 8. Recordings
            that are left over join the meetings too.
    """

    speakers: Annotated[int, Field(ge=2, le=8)] = 3


class _Turn(NamedTuple):
    """The samples from `first` to `stop` of a speaker's recording go to `place` in the meeting."""

    channel: int
    first: int
    stop: int
    place: int


def load(root: Path, options: Options) -> Splits:
    """Mixes the recordings in each of train/, dev/ and test/ under `root` into meetings."""
    originals = folder.load(root, folder.Options(audio_root=options.audio_root))
    splits: Splits = {}
    for split_number, (split, recordings) in enumerate(originals.items()):
        for recording in recordings:
            if not recording.audio or not any(map(recording.span_of, recording.units)):
                raise ProsactError(
                    f"data=crosstalk needs audio and timed units, which {recording.id} lacks."
                )
        num_meetings = max(len(recordings) // options.speakers, 1)
        splits[split] = []
        for number in range(num_meetings):
            participants = recordings[number::num_meetings][: len(_SPEAKERS)]
            random = np.random.default_rng([split_number, number])
            splits[split].append(_meeting(f"{split}-{number + 1}", participants, random))
    return splits


def _meeting(
    name: str, recordings: Sequence[Conversation], random: np.random.Generator
) -> Conversation:
    meeting, turns, last_end = _take_turns(name, recordings, random)
    digests = [content_digest(recording.audio[0].path) for recording in recordings]
    key = [name, turns, digests, code_digest("corpora/readers/crosstalk")]
    path = entry_path("mixes", key, ".flac")
    if not path.exists():
        voices = _voices(recordings, turns, round((last_end + _SILENCE_AT_ENDS) * _RATE))
        with atomic_path(path) as scratch:
            soundfile.write(scratch, _microphones(voices, random).T, _RATE)
    audio = [AudioSource(path, _SPEAKERS[channel], channel) for channel in range(len(recordings))]
    return replace(meeting, audio=tuple(audio))


def _take_turns(
    name: str, recordings: Sequence[Conversation], random: np.random.Generator
) -> tuple[Conversation, list[_Turn], Seconds]:
    """The speakers say a unit each in turn. Returns the transcript, the turns and their end."""
    words: list[Word] = []
    units = []
    turns = []
    last_end = _SILENCE_AT_ENDS
    own_last_end = [0.0] * len(recordings)
    for one_round in zip_longest(*(recording.units for recording in recordings)):
        for channel, (recording, unit) in enumerate(zip(recordings, one_round, strict=True)):
            span = unit and recording.span_of(unit)
            if not span:
                continue
            start, end = span
            new_start = max(last_end + random.uniform(*_GAP_SECONDS), own_last_end[channel])
            shift = round(new_start - start, 2)
            speaker = _SPEAKERS[channel]
            indices = tuple(range(len(words), len(words) + len(unit.words)))
            units.append(Unit(indices, speaker, unit.label))
            words += [_moved(recording.words[index], speaker, shift) for index in unit.words]
            turns.append(_Turn(channel, _sample(start), _sample(end), _sample(start + shift)))
            own_last_end[channel] = end + shift
            last_end = max(own_last_end)
    return in_time_order(name, words, units), turns, last_end


def _moved(word: Word, speaker: str, shift: Seconds) -> Word:
    start = None if word.start is None else round(word.start + shift, 3)
    end = None if word.end is None else round(word.end + shift, 3)
    return Word(word.text, speaker, start, end)


def _sample(time: Seconds) -> int:
    return max(round(time * _RATE), 0)


def _voices(recordings: Sequence[Conversation], turns: Sequence[_Turn], length: int) -> np.ndarray:
    """Each speaker's own speech at a common level, of shape (speakers, samples)."""
    sounds = [np.concatenate(list(samples_at_rate(item.audio[0], _RATE))) for item in recordings]
    voices = np.zeros((len(sounds), length), dtype=np.float32)
    for turn in turns:
        sound = sounds[turn.channel]
        speech = sound[turn.first : turn.stop] / (sound.std() + 1e-9)
        voices[turn.channel, turn.place : turn.place + len(speech)] = speech
    return voices


def _microphones(voices: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """What each microphone picks up: its speaker, the others later and weaker, and noise."""

    def amplitude(decibel_range: tuple[int, int]) -> float:
        return 10 ** (random.uniform(*decibel_range) / 20)

    microphones = voices.copy()
    for channel, signal in enumerate(microphones):
        for other in np.delete(voices, channel, 0):
            signal += amplitude(_LEAK_LEVEL) * np.roll(other, random.integers(*_DELAY_SAMPLES))
        gain = amplitude(_GAIN)
        noise = amplitude(_NOISE_LEVEL) * random.standard_normal(len(signal))
        signal[:] = gain * (signal + noise)
    return 0.9 * microphones / np.abs(microphones).max()
