"""Labelled and degraded clips, on which pitch_training.py trains the pitch tracker.

The speech is labelled by three trackers while it is still clean, and is then made faster or slower
and degraded at random. Synthetic voices, whose F0 is known, cover the rest of the range.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import parselmouth
import soundfile
from scipy import fft, signal

from benchmarks.studies.pitch import swift_f0_detector
from prosact.base.cache import cached_arrays, content_digest
from prosact.corpora.standard_splits import split_ids
from prosact.prosody.pitch import track_blocks

RATE = 8000
HOP = RATE // 100
CLIP_FRAMES = 400
CLIP_LENGTH = CLIP_FRAMES * HOP
SPEEDS = (14, 16, 18, 19, 20, 21, 23, 26, 30)  # in twentieths
OSCE_SECONDS = 60  # from each call


class Clip(NamedTuple):
    """Samples at 8 kHz, and each frame's F0 and probability of voicing."""

    samples: np.ndarray
    f0: np.ndarray
    voicing: np.ndarray


def recordings(corpora: Path, held_out: bool) -> list[Path]:
    """The files to train on, or else those of other speakers to choose settings on."""
    if held_out:
        return sorted(corpora.glob("read_speech/dev/*.flac")) + sorted(
            corpora.glob("read_speech/test/*.flac")
        )
    not_for_training = {*split_ids("osce", "dev"), *split_ids("osce", "test")}
    calls = [path for path in corpora.glob("osce/audio/*.mp3") if path.stem not in not_for_training]
    return sorted(corpora.glob("read_speech/train/*.flac")) + sorted(calls)


def labelled(path: Path) -> Clip:
    """A recording with SwiftF0's pitch, and a weighted vote of three trackers on its voicing."""

    def compute():
        rate = soundfile.info(path).samplerate
        length = OSCE_SECONDS * rate if path.suffix == ".mp3" else -1
        samples = soundfile.read(path, length, dtype="float32", always_2d=True)[0].mean(axis=1)
        samples = signal.resample_poly(samples, 16000, rate)
        samples = samples[: len(samples) // 160 * 160] * (0.7 / np.abs(samples).max())
        times = np.arange(len(samples) // 160) / 100

        swift = swift_f0_detector().detect(samples, 16000)
        praat = parselmouth.Sound(samples, 16000).to_pitch_ac(time_step=0.01, pitch_floor=60)
        voicing = 0.6 * np.interp(times, swift.timestamps, swift.confidence)
        voicing += 0.2 * np.interp(times, praat.xs(), praat.selected_array["frequency"] > 0)
        voicing += 0.2 * track_blocks(iter([samples]), 16000, 1).voicing
        sure = swift.confidence > 0.3
        f0 = np.exp(np.interp(times, swift.timestamps[sure], np.log(swift.pitch_hz[sure])))
        return Clip(signal.resample_poly(samples, 1, 2), f0, voicing)._asdict()

    return Clip(**cached_arrays("pitch_labels", content_digest(path), compute))


def at_every_speed(paths: list[Path]) -> list[Clip]:
    """All the recordings end to end, once for each speed. Speed changes the pitch too."""
    whole = Clip(*map(np.concatenate, zip(*map(labelled, paths), strict=True)))
    versions = []
    for speed in SPEEDS:
        samples = signal.resample_poly(whole.samples, 20, speed).astype(np.float32)
        places = np.arange(len(samples) // HOP) * speed / 20
        frames = np.arange(len(whole.f0))
        f0 = np.interp(places, frames, whole.f0) * speed / 20
        versions.append(Clip(samples, f0, np.interp(places, frames, whole.voicing)))
    return versions


def excerpt(speech: Clip, random) -> Clip:
    """Four seconds from a random place."""
    first = random.integers(len(speech.f0) - CLIP_FRAMES)
    frames = slice(first, first + CLIP_FRAMES)
    samples = speech.samples[first * HOP :][:CLIP_LENGTH]
    return Clip(samples, speech.f0[frames], speech.voicing[frames])


def random_clip(speech: list[Clip], random) -> Clip:
    """A degraded clip: mostly speech, sometimes a synthetic voice, and now and then noise alone."""
    kind = random.random()
    if kind < 0.03:
        noise = coloured_noise(CLIP_LENGTH, RATE, random.uniform(0, 3), random)
        clip = Clip(noise, np.full(CLIP_FRAMES, 100.0), np.zeros(CLIP_FRAMES))
    elif kind < 0.15:
        clip = _synthetic_voice(random)
    else:
        clip = excerpt(speech[random.integers(len(speech))], random)
    return clip._replace(samples=_degraded(clip.samples, random).astype(np.float32))


def coloured_noise(length, rate, exponent, random):
    """Noise of unit power, whose spectrum falls as 1 / f ** exponent above 20 Hz."""
    frequencies = fft.rfftfreq(length, 1 / rate).astype(np.float32)
    spectrum = random.standard_normal(2 * len(frequencies), np.float32).view(np.complex64)
    noise = fft.irfft(spectrum * np.maximum(frequencies, 20) ** (-exponent / 2), length)
    return noise / noise.std()


def _smooth_noise(num_knots, length, random):
    knots = random.standard_normal(num_knots)
    return np.interp(np.linspace(0, num_knots - 1, length), np.arange(num_knots), knots)


def _synthetic_voice(random) -> Clip:
    movement = random.choice([0, 0.05, 0.2, 0.4])
    octaves = np.log2(
        random.uniform(55, 600) if random.random() < 0.3 else 55 * 11 ** random.random()
    )
    octaves += movement * _smooth_noise(random.integers(3, 20), CLIP_LENGTH, random)
    f0 = np.exp2(octaves).clip(55, 600)
    phase = (2 * np.pi * (np.cumsum(f0) / RATE % 1)).astype(np.float32)
    most_harmonics = random.choice([1, 3, 4, 6, 10, 40, 40, 40])
    tilt = random.uniform(0, 2)
    unevenness = random.choice([0, 0.7])
    samples = np.zeros(CLIP_LENGTH, np.float32)
    for harmonic in range(1, min(most_harmonics, int(2400 / f0.max())) + 1):
        amplitude = harmonic**-tilt * np.exp(unevenness * random.normal())
        samples += float(amplitude) * np.sin(harmonic * phase + unevenness * random.normal())
    envelope = np.ones(CLIP_LENGTH)
    if random.random() < 0.6:
        envelope = (3 * _smooth_noise(random.integers(4, 30), CLIP_LENGTH, random) + 1).clip(0, 1)
    return Clip(samples * envelope, f0[::HOP], (envelope[::HOP] > 0.05) * 1.0)


def _degraded(samples, random):
    spectrum = fft.rfft(samples.astype(np.float32))
    spectrum *= np.exp(random.uniform(0, 0.6) * _smooth_noise(16, len(spectrum), random))
    if random.random() < 0.33:
        spectrum *= fft.rfft(_room(random), CLIP_LENGTH)
    samples = fft.irfft(spectrum)
    if random.random() < 0.04:
        limit = np.abs(samples).max() * random.uniform(0.1, 0.6)
        samples = samples.clip(-limit, limit)
    if random.random() < 0.3:
        corner = random.uniform(200, 400) if random.random() < 0.7 else random.uniform(60, 200)
        order = random.choice([2, 4, 4, 8, 12])
        sections = signal.butter(order, corner, "highpass", fs=RATE, output="sos")
        apply = signal.sosfilt if random.random() < 0.6 else signal.sosfiltfilt
        samples = apply(sections, samples)

    level = samples.std() + 1e-6
    if random.random() < 0.6:
        noise = coloured_noise(CLIP_LENGTH, RATE, random.uniform(0, 2), random)
        if random.random() < 0.25:
            noise *= np.exp(0.5 * _smooth_noise(random.integers(3, 40), CLIP_LENGTH, random))
        snr = random.uniform(-4, 12) if random.random() < 0.65 else random.uniform(12, 45)
        samples = samples + level * 10 ** (-snr / 20) * noise
    if random.random() < 0.12:
        samples = samples + level * 10 ** (-random.uniform(8, 40) / 20) * _hum(random)
    return samples


def _room(random):
    """An impulse response: the direct sound, some early echoes, and a decaying tail."""
    decay_seconds = random.uniform(0.15, 0.9)
    times = np.arange(round(decay_seconds * RATE)) / RATE
    response = random.standard_normal(len(times))
    echoes = random.integers(16, 400, random.integers(8))
    response[echoes] *= 6
    response *= 10 ** (-3 * times / decay_seconds) * (times > random.uniform(0, 0.015))
    response *= 10 ** (-random.uniform(-5, 10) / 20) / np.linalg.norm(response)
    response[0] = 1
    return response.astype(np.float32)


def _hum(random):
    """Mains hum of unit power. Some of it lacks the fundamental, as a rectifier's buzz does."""
    frequency = random.choice([50, 60]) + random.normal(0, 0.05)
    phase = (2 * np.pi * frequency / RATE * np.arange(CLIP_LENGTH)).astype(np.float32)
    first = 1 if random.random() < 0.7 else 2
    hum = sum(
        random.uniform(0.1, 1) / harmonic**0.5 * np.sin(harmonic * phase + random.uniform(0, 7))
        for harmonic in range(first, random.integers(3, 9))
    )
    return hum / hum.std()
