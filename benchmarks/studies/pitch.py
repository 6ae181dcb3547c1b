"""The pitch tracker beside Praat and SwiftF0, on the FDA database, clean and degraded.

    python -m benchmarks.studies.pitch CORPORA/pitch

It prints each tracker's F0 frame error in each condition, and then its speed on one core.
"""

import os
import sys
import time
from functools import cache, partial
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from scipy import signal

import prosact

REFERENCE_STEP = 0.015  # seconds between the laryngograph's values
GROSS_ERROR = 0.2


def ours(samples, rate, **options):
    """The times and F0 of the frames. The other trackers return the same."""
    f0 = prosact.track_pitch(samples, rate, **options)
    return np.arange(len(f0)) / 100, f0


def praat(samples, rate):
    pitch = parselmouth.Sound(samples, rate).to_pitch_ac(time_step=0.01)
    return pitch.xs(), pitch.selected_array["frequency"]


@cache
def swift_f0_detector():
    """SwiftF0 on one thread. It is imported late, once onnxruntime's telemetry is off."""
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    from swift_f0 import SwiftF0

    return SwiftF0(threads=1, spin=False)


def swift_f0(samples, rate):
    result = swift_f0_detector().detect(signal.resample_poly(samples, 16000, rate), 16000)
    return result.timestamps, np.where(result.confidence >= 0.5, result.pitch_hz, 0)


TRACKERS = {
    "prosact": ours,
    "prosact, version 1": partial(ours, version=1),
    "Praat": praat,
    "SwiftF0": swift_f0,
}


def added(samples, noise, decibels_down):
    return samples + noise * samples.std() / noise.std() * 10 ** (-decibels_down / 20)


def clean(samples, rate, random):
    return samples


def telephone(samples, rate, random):
    sections = signal.butter(4, [300, 3400], "bandpass", fs=rate, output="sos")
    return signal.sosfiltfilt(sections, samples)


def pink_noise(samples, rate, random, snr):
    spectrum = np.fft.rfft(random.standard_normal(len(samples)))
    spectrum /= np.sqrt(np.maximum(np.arange(len(spectrum)), 1))
    return added(samples, np.fft.irfft(spectrum, len(samples)), snr)


def reverberation(samples, rate, random):
    """A tail that falls by 60 dB in half a second, with as much energy as the direct sound."""
    times = np.arange(rate // 2) / rate
    response = random.standard_normal(len(times)) * 10 ** (-3 * times / 0.5)
    response /= np.linalg.norm(response[1:])
    response[0] = 1
    return signal.fftconvolve(samples, response)[: len(samples)]


def hum(samples, rate, random, mains):
    phase = 2 * np.pi * mains * np.arange(len(samples)) / rate
    tones = [np.sin(harmonic * phase + random.uniform(0, 7)) / harmonic for harmonic in (1, 2, 3)]
    return added(samples, sum(tones), 15)


def buzz(samples, rate, random):
    return added(samples, signal.sawtooth(2 * np.pi * 100 * np.arange(len(samples)) / rate), 20)


CONDITIONS = {
    "clean": clean,
    "telephone band, 300 to 3,400 Hz": telephone,
    "pink noise at 10 dB": partial(pink_noise, snr=10),
    "pink noise at 0 dB": partial(pink_noise, snr=0),
    "0.5 s of reverberation, as strong as the direct sound": reverberation,
    "60 Hz hum and two harmonics, 15 dB down": partial(hum, mains=60),
    "50 Hz hum and two harmonics, 15 dB down": partial(hum, mains=50),
    "100 Hz buzz, 20 dB down": buzz,
}


def read_fda(folder):
    """The samples, rate and reference F0 of each recording."""
    paths = sorted(Path(folder).glob("*.wav"))
    return [(*soundfile.read(path), np.loadtxt(path.with_suffix(".f0ref"))) for path in paths]


def count_errors(times, f0, reference):
    """The voicing errors and the errors over 20%, at the frame nearest each reference value."""
    reference_times = np.arange(len(reference)) * REFERENCE_STEP
    frame_rate = round(1 / (times[1] - times[0]), 3)
    nearest = np.round((reference_times - times[0]) * frame_rate).astype(int)
    is_tracked = (nearest >= 0) & (nearest < len(f0))
    guess = np.where(is_tracked, f0[nearest.clip(0, len(f0) - 1)], 0)
    wrong_voicing = (guess > 0) != (reference > 0)
    wrong_pitch = ~wrong_voicing & (abs(guess - reference) > GROSS_ERROR * reference)
    return np.array([wrong_voicing.sum(), wrong_pitch.sum()])


def frame_error(tracker, recordings, degrade):
    """The share of frames with either error. Every tracker hears the same degraded audio."""
    random = np.random.default_rng(0)
    errors = sum(
        count_errors(*tracker(degrade(samples, rate, random), rate), reference).sum()
        for samples, rate, reference in recordings
    )
    return errors / sum(len(reference) for _, _, reference in recordings)


def cpu_seconds(recordings, rate, rounds=2):
    """Each tracker's best time. They run in turns, so that a busy machine slows them all."""
    sounds = [signal.resample_poly(samples, rate, own_rate) for samples, own_rate, _ in recordings]
    seconds = dict.fromkeys(TRACKERS, np.inf)
    for name, tracker in [*TRACKERS.items()] * rounds:
        began = time.process_time()
        for samples in sounds:
            tracker(samples, rate)
        seconds[name] = min(seconds[name], time.process_time() - began)
    return seconds


def print_row(title, cells):
    print(f"| {title} |", " | ".join(cells), "|", flush=True)


def main(folder):
    if hasattr(os, "sched_setaffinity"):  # Praat would use every core
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    recordings = read_fda(folder)
    print_row("F0 frame error (%)", TRACKERS)
    print_row("---", ["---"] * len(TRACKERS))
    for title, degrade in CONDITIONS.items():
        errors = [frame_error(tracker, recordings, degrade) for tracker in TRACKERS.values()]
        print_row(title, [f"{100 * error:.1f}" for error in errors])
    print()
    print_row("speed, as a multiple of Praat's", TRACKERS)
    print_row("---", ["---"] * len(TRACKERS))
    for rate in (20000, 16000, 8000):
        seconds = cpu_seconds(recordings, rate)
        print_row(
            f"{rate // 1000} kHz", [f"{seconds['Praat'] / own:.1f}" for own in seconds.values()]
        )


if __name__ == "__main__":
    main(sys.argv[1])
