"""Time and memory on generated corpora of 30 and 300 hours: python -m benchmarks.speed.scale

The model reads frames from audio. Every meeting has its own words and times over one recording,
so pitch is tracked once. Each run takes 100 steps.
"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.speed.generated import cost, hum, meetings
from prosact.conversation import AudioSource
from prosact.formats import write

CORPUS_HOURS = (30, 300)
MEETING_MINUTES = 15
HOURS_A_FILE = 3
OVERRIDES = ["data=folder", "task=boundary", "prosody=frames", "trainer.max_steps=100"]


def write_meetings(folder: Path, split: str, seed: int, count: int) -> None:
    """Adds a file of meetings to a split of the corpus in `folder`."""
    audio = (AudioSource(folder / "hum.wav"),)
    generated = meetings(count, MEETING_MINUTES / 60, seed)
    with_audio = [replace(meeting, audio=audio) for meeting in generated]
    write(with_audio, folder / "corpus" / split / f"{seed}.jsonl")


def measure(folder: Path) -> None:
    """Grows a corpus in `folder`, and prints a row of the table at each size."""
    hum(folder / "hum.wav", MEETING_MINUTES)
    write_meetings(folder, "dev", seed=1000, count=1)
    write_meetings(folder, "test", seed=1001, count=1)

    print("| hours of meetings | seconds | peak GB |\n|--:|--:|--:|")
    files_written = 0
    for hours in CORPUS_HOURS:
        while files_written < hours // HOURS_A_FILE:
            write_meetings(folder, "train", files_written, 60 * HOURS_A_FILE // MEETING_MINUTES)
            files_written += 1
        places = [f"data.root={folder}/corpus", f"output_dir={folder}/{hours}"]
        seconds, megabytes = cost("-m", "prosact", "train", *OVERRIDES, *places)
        print(f"| {hours} | {seconds:.0f} | {megabytes / 1024:.1f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PROSACT_CACHE"] = scratch
        measure(Path(scratch))
