"""Synthetic audio for the demo corpus.

Each word is a hum. Its pitch falls through a unit, and rises at the end of a question.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import soundfile

from prosact.base.storage import atomic_path
from prosact.conversation import Conversation, Seconds

_RATE = 8000
_BASE_F0 = (115.0, 205.0)  # Hz, by channel
_NOISE = 0.002
_ENDING_SECONDS = 0.3
_FINAL_RISE = 7  # semitones
_FINAL_FALL = -2


def hum(conversation: Conversation, speakers: Sequence[str], path: Path) -> None:
    """Writes a WAV file with a channel for each of the two `speakers`."""
    duration = max(word.end or 0 for word in conversation.words) + 0.5
    shape = (round(duration * _RATE), len(speakers))
    samples = np.random.default_rng(0).normal(0, _NOISE, shape)
    for unit in conversation.units:
        channel = speakers.index(unit.speaker)
        unit_span = conversation.span_of(unit) or (0, 0)
        for index in unit.words:
            word = conversation.words[index]
            ticks = np.arange(round((word.start or 0) * _RATE), round((word.end or 0) * _RATE))
            samples[ticks, channel] += _hummed_word(ticks, unit_span, unit.label, _BASE_F0[channel])
    with atomic_path(path) as scratch:
        soundfile.write(scratch, samples, _RATE, "PCM_16")


def _hummed_word(
    ticks: np.ndarray, unit_span: tuple[Seconds, Seconds], act: str | None, base_f0: float
) -> np.ndarray:
    times = ticks / _RATE
    unit_start, unit_end = unit_span
    declination = 2 - 4 * (times - unit_start) / (unit_end - unit_start)
    arch = np.sin(np.linspace(0, np.pi, len(ticks)))
    ending = np.clip((times - unit_end) / _ENDING_SECONDS + 1, 0, 1)
    semitones = declination + arch + ending * (_FINAL_RISE if act == "question" else _FINAL_FALL)

    phase = 2 * np.pi * np.cumsum(base_f0 * 2 ** (semitones / 12)) / _RATE
    harmonics = sum(np.sin(harmonic * phase) / harmonic for harmonic in (1, 2, 3, 4))
    loudness = 0.07 if act == "backchannel" else 0.2
    return loudness * np.sqrt(arch.clip(0)) * harmonics
