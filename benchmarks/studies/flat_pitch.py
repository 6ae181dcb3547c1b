"""Writes the OSCE test calls again with their pitch flattened, as a control for their prosody.

The words, their times, the loudness and the timbre of the voices stay. Praat resynthesises each
call at the median pitch of the whole call, so neither intonation nor a speaker's register is left.
"""

import argparse
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
from parselmouth.praat import call

from prosact.audio.resampling import samples_at_rate
from prosact.base.storage import atomic_path
from prosact.corpora.loading import load_corpus

RATE = 16_000
TIME_STEP = 0.01
LOWEST_HZ = 65
HIGHEST_HZ = 450


def flattened(samples: np.ndarray, pitch: float) -> np.ndarray:
    """The same speech at one pitch, by Praat's overlap-add resynthesis."""
    sound = parselmouth.Sound(samples.astype(np.float64), RATE)
    manipulation = call(sound, "To Manipulation", TIME_STEP, LOWEST_HZ, HIGHEST_HZ)
    tier = call("Create PitchTier", "flat", 0, sound.duration)
    call(tier, "Add point", 0, pitch)
    call([manipulation, tier], "Replace pitch tier")
    return call(manipulation, "Get resynthesis (overlap-add)").values[0]


def median_pitch(samples: np.ndarray) -> float:
    """In Hz, over the voiced frames."""
    sound = parselmouth.Sound(samples.astype(np.float64), RATE)
    pitch = sound.to_pitch(5 * TIME_STEP, LOWEST_HZ, HIGHEST_HZ).selected_array["frequency"]
    return float(np.median(pitch[pitch > 0]))


def main() -> None:
    """Writes a FLAC file for each test call. Give the folder to `data.audio_root`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the OSCE corpus")
    parser.add_argument("output", type=Path, help="a folder for the audio")
    options = parser.parse_args()
    for interview in load_corpus({"name": "osce", "root": options.corpus})["test"]:
        # A minute at a time, since Praat's resynthesis slows down on long sounds.
        minutes = list(samples_at_rate(interview.audio[0], RATE))
        pitch = median_pitch(np.concatenate(minutes))
        samples = np.concatenate([flattened(minute, pitch) for minute in minutes])
        with atomic_path(options.output / f"{interview.id}.flac") as scratch:
            soundfile.write(scratch, samples.clip(-1, 1), RATE)


if __name__ == "__main__":
    main()
