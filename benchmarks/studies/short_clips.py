"""Words lost from clips that start and end at random, beside faster-whisper with the same model.

    python -m benchmarks.studies.short_clips OSCE_FOLDER WORK_FOLDER [--split dev] [--clips N]
        [--calls ID ...]

Every second clip is in the telephone band. The peer's words are kept in WORK_FOLDER, and ours in
the cache, so an interrupted run can be continued.
"""

import argparse
import json
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
import soundfile
import torch
from faster_whisper import WhisperModel
from rapidfuzz.distance import Levenshtein
from scipy import signal

from benchmarks.studies.recording import MODEL, plain
from prosact.audio.resampling import samples_at_rate
from prosact.base.cache import entry_path
from prosact.conversation import AudioSource
from prosact.corpora.loading import load_corpus
from prosact.errors import FileError
from prosact.speech.model_files import load_recogniser
from prosact.speech.transcription import transcribe

RATE = 16000
TELEPHONE_RATE = 8000
TELEPHONE_BAND = (300, 3400)
SECONDS = (5, 30)
LONG_RUN = 4  # lost words in a row, which is more than a tidied repeat


def cut_clips(calls, count, folder):
    """Writes the clips, and yields each one's band, its file and the words centred in it."""
    random = np.random.default_rng(0)
    for call, numbers in zip(calls, np.array_split(range(count), len(calls)), strict=True):
        samples = np.concatenate(list(samples_at_rate(call.audio[0], RATE)))
        timed = [word for word in call.words if word.end is not None]
        for number in numbers:
            length = random.uniform(*SECONDS)
            start = random.uniform(0, timed[-1].end - length)
            clip = samples[round(start * RATE) : round((start + length) * RATE)]
            band = "telephone" if number % 2 else "clean"
            path = folder / f"{call.id}-{start:.1f}-{band}.wav"
            if band == "telephone":
                soundfile.write(path, by_telephone(clip), TELEPHONE_RATE, "ULAW")
            else:
                soundfile.write(path, clip, RATE)
            yield band, path, words_between(call, start, start + length)


def by_telephone(samples):
    """The samples in the telephone's band and at its rate."""
    band_pass = signal.butter(4, TELEPHONE_BAND, "bandpass", fs=RATE, output="sos")
    return signal.resample_poly(signal.sosfilt(band_pass, samples), TELEPHONE_RATE, RATE)


def words_between(call, start, end):
    """The texts from the first to the last word whose middle lies between two times."""
    inside = [
        index
        for index, word in enumerate(call.words)
        if None not in (word.start, word.end) and start <= (word.start + word.end) / 2 < end
    ]
    return [word.text for word in call.words[inside[0] : inside[-1] + 1]] if inside else []


@cache
def peer_model():
    """faster-whisper, on the model that prosact has converted."""
    load_recogniser(MODEL, torch.device("cpu"))
    folder = entry_path("whisper", MODEL, "")
    return WhisperModel(str(folder), "cpu", compute_type="int8", cpu_threads=1)


def peer_texts(path):
    """The peer's words. It has its settings for whole calls, and is told the language."""
    saved = path.with_suffix(".peer.json")
    if not saved.exists():
        segments, _ = peer_model().transcribe(
            str(path), "en", beam_size=1, word_timestamps=True, vad_filter=True
        )
        saved.write_text(json.dumps("".join(segment.text for segment in segments).split()))
    return json.loads(saved.read_text())


def our_texts(path):
    """prosact's words. A clip that it refuses has none."""
    try:
        return [word.text for word in transcribe(path.stem, [AudioSource(path)], MODEL).words]
    except FileError:
        return []


def count_losses(true_texts, heard_texts):
    """Word errors, the deletions among them, and the deletions that stand in long runs."""
    true = [token for text in true_texts for token in plain(text)]
    heard = [token for text in heard_texts for token in plain(text)]
    # A chance match of a common word must not break up a run, so runs are net of what was heard.
    runs = [0]
    for kind, start, stop, their_start, their_stop in Levenshtein.opcodes(true, heard):
        if kind == "equal" and stop - start > 1:
            runs.append(0)
        runs[-1] += (stop - start) - (their_stop - their_start)
    long_runs = [run for run in runs if run >= LONG_RUN]
    edits = Levenshtein.editops(true, heard)
    return Counter(
        words=len(true),
        errors=len(edits),
        lost=sum(edit.tag == "delete" for edit in edits),
        lost_in_runs=sum(long_runs),
        clips_with_runs=int(bool(long_runs)),
    )


def main():
    """Runs what is left to run, and prints the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("osce")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--split", default="test")
    parser.add_argument("--clips", type=int, default=100)
    parser.add_argument("--calls", nargs="*")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    calls = load_corpus({"name": "osce", "root": options.osce, "text": "spoken"})[options.split]
    calls = [call for call in calls if not options.calls or call.id in options.calls]
    clips = list(cut_clips(calls, options.clips, options.folder))

    columns = ("words", "lost", "lost_in_runs", "clips_with_runs")
    print(f"| clips | system | {' | '.join(columns)} | WER |\n{'|---' * 7}|")
    for band in ("clean", "telephone"):
        for name, recognise in {"prosact": our_texts, "faster-whisper": peer_texts}.items():
            total = Counter()
            for _, path, true_texts in (clip for clip in clips if clip[0] == band):
                total += count_losses(true_texts, recognise(path))
            counts = " | ".join(str(total[column]) for column in columns)
            print(f"| {band} | {name} | {counts} | {total['errors'] / total['words']:.1%} |")


if __name__ == "__main__":
    main()
