"""Made-up meetings of any length, and the cost of a command, for the benchmarks."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import soundfile

from prosact import Conversation, Unit, Word
from prosact.corpora.loading import load_corpus

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

SPEAKERS = "ABCD"
WORD_SECONDS = (0.15, 0.4)
PAUSE_SECONDS = (0, 0.8)
LONGEST_UNIT_SECONDS = 10


def meetings(count: int, hours: float, seed: int = 0) -> list[Conversation]:
    """Meetings of the demo corpus's units in random order, at about 10,000 words an hour."""
    demo = load_corpus({"name": "demo", "text": "written"})["train"]
    utterances = [
        (conversation.text_of(unit).split(), unit.label)
        for conversation in demo
        for unit in conversation.units
    ]
    random = np.random.default_rng(seed)
    return [_meeting(f"{seed}-{number}", hours, utterances, random) for number in range(count)]


def _meeting(
    name: str, hours: float, utterances: list[tuple[list[str], str]], random: np.random.Generator
) -> Conversation:
    words = []
    units = []
    now = 0.0
    while now < 3600 * hours - LONGEST_UNIT_SECONDS:
        texts, label = utterances[random.integers(len(utterances))]
        speaker = SPEAKERS[random.integers(len(SPEAKERS))]
        units.append(Unit(tuple(range(len(words), len(words) + len(texts))), speaker, label))
        durations = random.uniform(*WORD_SECONDS, len(texts)).tolist()
        for text, duration in zip(texts, durations, strict=True):
            words.append(Word(text, speaker, round(now, 2), round(now + duration, 2)))
            now += duration
        now += random.uniform(*PAUSE_SECONDS)
    return Conversation(name, tuple(words), tuple(units))


def hum(path: Path, minutes: int, rate: int = 16000) -> None:
    """Writes a recording of a tone whose pitch wavers around 140 Hz, with short gaps."""
    seconds = np.arange(60 * rate) / rate
    tone = 0.3 * np.sin(2 * np.pi * 140 * seconds + 20 * np.sin(4 * seconds))
    is_sounding = np.sin(9 * seconds) > -0.5
    one_minute = np.where(is_sounding, tone, 0)
    with soundfile.SoundFile(path, "w", rate, 1) as file:
        for _ in range(minutes):
            file.write(one_minute)


def cost(*arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of Python with these arguments, on one thread."""
    started = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        env=os.environ | ONE_THREAD,
        stdout=subprocess.DEVNULL,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{arguments} failed.")
    return time.monotonic() - started, usage.ru_maxrss / 1024
