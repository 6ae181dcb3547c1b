"""From audio alone to tagged turns, beside faster-whisper with the same model.

    python -m benchmarks.studies.recording OSCE_FOLDER WORK_FOLDER [--split dev] [--calls ID ...]

Each command runs on one thread, and is measured in CPU time. A call whose results are in
WORK_FOLDER is not run again, so an interrupted run can be continued.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch
from rapidfuzz.distance import Levenshtein
from scipy.optimize import linear_sum_assignment

import prosact
from prosact import Conversation, Unit, Word
from prosact.base.cache import entry_path
from prosact.conversation.text import spoken
from prosact.corpora.loading import load_corpus
from prosact.metrics import score
from prosact.speech.model_files import load_recogniser
from prosact.speech.sentences import with_sentences

MODEL = "openai/whisper-base"
FILLERS = {"uh", "uhh", "uhm", "um", "umm", "ummm", "ah", "er", "hm", "hmm", "mm", "mmm", "mhm"}
PAUSE = 0.3
KEPT_PAUSE = 0.15
NO_PAUSE = 0.05

PEER = """
import json, sys
from faster_whisper import WhisperModel
model = WhisperModel(sys.argv[1], "cpu", compute_type="int8", cpu_threads=1)
segments, _ = model.transcribe(sys.argv[2], beam_size=1, word_timestamps=True, vad_filter=True)
words = [(word.word, word.start, word.end) for segment in segments for word in segment.words]
json.dump(words, open(sys.argv[3], "w"))
"""


def cost(arguments, **environment):
    """Runs Python, and returns its CPU seconds and its peak megabytes."""
    environment = os.environ | environment | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    # Linux starts a child's peak at its parent's size, so a small process stands between.
    measure = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "used = resource.getrusage(resource.RUSAGE_CHILDREN);"
        "print(used.ru_utime + used.ru_stime, used.ru_maxrss * 1024 / 1e6)"
    )
    command = [sys.executable, "-c", measure, sys.executable, *arguments]
    return list(map(float, subprocess.check_output(command, env=environment).split()))


def run_call(call, folder):
    """Runs both systems on a call unless that is done, and returns what each run cost."""
    done = folder / f"{call.id}.costs.json"
    if not done.exists():
        audio = call.audio[0].path
        model = entry_path("whisper", MODEL, "")
        costs = {"peer": cost(["-c", PEER, model, audio, folder / f"{call.id}.peer.json"])}
        with tempfile.TemporaryDirectory() as cache:  # holds the model, but no transcript
            Path(cache, model.parent.name).symlink_to(model.parent)
            predict = ["-m", "prosact", "predict", audio, "-o"]
            costs["ours"] = cost([*predict, folder / f"{call.id}.html"], PROSACT_CACHE=cache)
            costs["again"] = cost([*predict, folder / f"{call.id}.jsonl"], PROSACT_CACHE=cache)
        done.write_text(json.dumps(costs))
    return json.loads(done.read_text())


def tag_call(call, folder):
    """What the command makes of a call's audio. Its words come from the cache if they are there."""
    output = folder / f"{call.id}.jsonl"
    cost(["-m", "prosact", "predict", call.audio[0].path, "-o", output])
    return prosact.read(output)[0]


def peer_conversation(name, folder):
    """faster-whisper's words. It gives a piece such as "-hmm" apart from its word."""
    words = []
    for text, start, end in json.loads((folder / f"{name}.peer.json").read_text()):
        if words and not text.startswith(" "):
            words[-1] = replace(words[-1], text=words[-1].text + text, end=end)
        else:
            words.append(Word(text.strip(), None, start, end))
    return Conversation(name, tuple(words))


def plain(text):
    """The tokens that WER compares: no case, marks, hyphens or fillers, and one "okay"."""
    tokens = spoken(text).replace("-", " ").split()
    return ["okay" if token == "ok" else token for token in tokens if token not in FILLERS]


def paired_words(reference, hypothesis, kinds):
    """Maps reference words to the recognised words that edit alignment pairs them with."""
    true = [" ".join(plain(word.text)) for word in reference.words]
    heard = [" ".join(plain(word.text)) for word in hypothesis.words]
    pairs = {}
    for kind, start, stop, their_start, their_stop in Levenshtein.opcodes(true, heard):
        if kind in kinds:
            pairs.update(zip(range(start, stop), range(their_start, their_stop), strict=True))
    return pairs


def count_words(reference, hypothesis):
    """Word errors, and how many of the paired words have the wrong speaker."""
    true = [token for word in reference.words for token in plain(word.text)]
    heard = [token for word in hypothesis.words for token in plain(word.text)]
    pairs = paired_words(reference, hypothesis, ("equal", "replace"))
    _, rows = np.unique([reference.words[n].speaker for n in pairs], return_inverse=True)
    guessed = [hypothesis.words[n].speaker or "" for n in pairs.values()]
    _, columns = np.unique(guessed, return_inverse=True)
    confusion = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(confusion, (rows, columns), 1)
    right = confusion[linear_sum_assignment(confusion, maximize=True)].sum()
    return Counter(
        words=len(true),
        errors=Levenshtein.distance(true, heard),
        paired=len(pairs),
        wrong_speaker=len(pairs) - right,
    )


def count_pauses(reference, hypothesis):
    """Compares the gaps between neighbouring words that were both recognised."""
    pairs = paired_words(reference, hypothesis, ("equal",))
    counts = Counter()
    for index, partner in pairs.items():
        if pairs.get(index + 1) != partner + 1:
            continue
        before, after = reference.words[index : index + 2]
        if before.end is None or after.start is None:
            continue
        has_pause = (
            hypothesis.words[partner + 1].start - hypothesis.words[partner].end >= KEPT_PAUSE
        )
        if after.start - before.end >= PAUSE:
            counts.update(pauses=1, kept=int(has_pause))
        elif after.start - before.end < NO_PAUSE:
            counts.update(joins=1, invented=int(has_pause))
    return counts


def by_punctuation(conversation):
    """Ends a unit at each full stop, question mark and exclamation mark."""
    units = []
    first = 0
    for index, word in enumerate(conversation.words):
        if word.text.endswith((".", "?", "!")) or index == len(conversation.words) - 1:
            label = "question" if word.text.endswith("?") else "statement"
            units.append(Unit(tuple(range(first, index + 1)), label=label))
            first = index + 1
    return replace(conversation, units=tuple(units))


def comparable(conversation):
    """One stream of words, with the reference's two acts, so that all systems are scored alike."""
    words = tuple(Word(word.text) for word in conversation.words)
    units = tuple(
        Unit(unit.words, label="question" if unit.label == "question" else "statement")
        for unit in conversation.units
    )
    return Conversation(conversation.id, words, units)


def print_recognition(calls, systems, costs):
    """Prints a row for each system, and one for each call."""
    print("| system | WER | wrong speaker | pauses kept | pauses invented | CPU s | peak MB |")
    print("|---|---|---|---|---|---|---|")
    groups = {"all calls": range(len(calls))} | {call.id: [n] for n, call in enumerate(calls)}
    for group, numbers in groups.items():
        for name, hypotheses in systems.items():
            total = Counter()
            for n in numbers:
                total += count_words(calls[n], hypotheses[n]) + count_pauses(
                    calls[n], hypotheses[n]
                )
            seconds, megabytes = np.array([costs[n][name] for n in numbers]).T
            cells = [
                f"{name}, {group}",
                f"{total['errors'] / total['words']:.1%}",
                f"{total['wrong_speaker'] / total['paired']:.1%}",
                f"{total['kept'] / total['pauses']:.1%} of {total['pauses']}",
                f"{total['invented'] / total['joins']:.1%}",
                f"{seconds.sum():.0f}",
                f"{megabytes.max():.0f}",
            ]
            print(f"| {' | '.join(cells)} |")
    counts = [len({word.speaker for word in item.words}) for item in systems["ours"]]
    print(f"\nSpeakers found: {counts}")
    print(f"A second run, from the cache: {sum(item['again'][0] for item in costs):.0f} CPU s\n")


def print_units(calls, systems):
    """Prints the F1 of unit ends, and DER."""
    model = prosact.load()
    rows = {
        "the punctuation of our transcript": map(by_punctuation, systems["ours"]),
        "prosact, from audio, with --segments": [
            model.predict(with_sentences(replace(call, units=()))) for call in systems["ours"]
        ],
        "prosact, from audio": systems["ours"],
        "prosact, from the reference's spoken words, times and speakers": [
            model.predict(replace(call, units=())) for call in calls
        ],
    }
    if "peer" in systems:
        rows = {"faster-whisper's punctuation": map(by_punctuation, systems["peer"]), **rows}
    print("| units from | F1 of unit ends | DER |\n|---|---|---|")
    for name, hypotheses in rows.items():
        scores = score(list(map(comparable, calls)), list(map(comparable, hypotheses)))
        f1 = 2 / (1 / scores["precision"] + 1 / scores["recall"])
        print(f"| {name} | {f1:.1%} | {scores['der']:.1%} |")


def main():
    """Runs what is left to run, and prints the tables."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("osce")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--split", default="test")
    parser.add_argument("--calls", nargs="*")
    parser.add_argument("--units-only", action="store_true", help="run no peer, and time nothing")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    calls = load_corpus({"name": "osce", "root": options.osce, "text": "spoken"})[options.split]
    calls = [call for call in calls if not options.calls or call.id in options.calls]

    if options.units_only:
        print_units(calls, {"ours": [tag_call(call, options.folder) for call in calls]})
        return

    # What is done once after an install is not measured: converting the model, and compiling.
    load_recogniser(MODEL, torch.device("cpu"))
    prosact.track_pitch(np.sin(np.arange(16000) / 10), 16000)
    costs = [run_call(call, options.folder) for call in calls]
    systems = {
        "peer": [peer_conversation(call.id, options.folder) for call in calls],
        "ours": [prosact.read(options.folder / f"{call.id}.jsonl")[0] for call in calls],
    }
    print_recognition(calls, systems, costs)
    print_units(calls, systems)


if __name__ == "__main__":
    main()
