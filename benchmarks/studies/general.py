"""Measures the shipped model `general`, beside `icsi` where that helps, for docs/results/.

Run it with: python -m benchmarks.studies.general CORPORA
CORPORA holds a folder for each of gum, sgd, casual, osce, mrda, ami, swda and asr.
"""

import argparse
import logging
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import torch

import prosact
from prosact import Conversation
from prosact.augmentation import without, without_times_of
from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.mix import Member, Role
from prosact.corpora.recognised import read_recognised
from prosact.evaluation.splits import evaluate_split
from prosact.inference.folder import load_system, model_folders
from prosact.inference.model import predict_all
from prosact.tasks.tag import TagTask

GUM_GENRES = {
    "conversation": "face-to-face conversation",
    "court": "court hearings",
    "interview": "interviews",
}
MRDA_INPUTS = {
    "written, with times and speakers": ("written", []),
    "spoken, with times and speakers": ("spoken", []),
    "spoken, with subtitle times": ("spoken", ["word_times"]),
    "spoken, without times": ("spoken", ["times"]),
    "spoken, without speakers": ("spoken", ["speakers"]),
    "spoken, without either": ("spoken", ["times", "speakers"]),
}
METRIC_TITLES = {
    "accuracy": "accuracy",
    "der": "DER",
    "nist_su": "NIST-SU",
    "question_f1": "F1 of questions",
    "within_turn_f1": "F1 of ends inside a turn",
}
CABNC_STEP = 6  # every sixth recording is plenty
SPEED_REPEATS = 3


class Comparison:
    """Prints a Markdown table for each group of inputs, with a column for each metric and model."""

    def __init__(self, corpora: Path, split: str, models: Sequence[str]) -> None:
        self.corpora = corpora
        self.split = split
        self.systems = {name: load_system(model_folders(name)[0]) for name in models}

    def read(self, name: str, folder: str = "", **options: object) -> list[Conversation]:
        """The chosen split of a corpus, from the folder of its name unless another is given."""
        root = self.corpora / (folder or name)
        return load_corpus({"name": name, "root": root, **options})[self.split]

    def header(self, title: str, *metrics: str) -> None:
        """Starts a table of these metrics."""
        self.metrics = metrics
        suffixes = [f", `{name}`" for name in self.systems] if len(self.systems) > 1 else [""]
        columns = [METRIC_TITLES[metric] + suffix for metric in metrics for suffix in suffixes]
        print(f"\n| {title} | words | {' | '.join(columns)} |")
        print("|---|--:|" + "--:|" * len(columns))

    def row(self, title: str, references: Sequence[Conversation], **options: object) -> None:
        """Scores each model. The options are those of `evaluate_split`."""
        scores = [
            evaluate_split(system, references, with_baselines=False, **options).scores
            for system in self.systems.values()
        ]
        cells = [f"{100 * score[metric]:.1f}" for metric in self.metrics for score in scores]
        num_words = sum(len(conversation.words) for conversation in references)
        print(f"| {title} | {num_words:,} | {' | '.join(cells)} |", flush=True)

    def unseen(self) -> None:
        """Talk of kinds that neither model learned from, without case, punctuation or times."""
        self.header("talk", "within_turn_f1", "question_f1")
        for genre, title in GUM_GENRES.items():
            self.row(f"{title} (GUM)", self.read("gum", genre=genre))
        settings = {"name": "sgd", "root": self.corpora / "sgd", "text": "spoken"}
        dialogs = Member("sgd", Role(sentences=True), settings).load()[self.split]
        self.row("written dialogs (SGD)", dialogs)

    def casual(self) -> None:
        """Casual talk of the kinds that `general` learned from, as bare words."""
        self.header("talk", "within_turn_f1", "question_f1")
        self.row("podcasts, verbatim (Rev16)", self.read("podcasts", "casual", part="rev16"))
        self.row("British conversation (CABNC)", self.read("cabnc", "casual")[::CABNC_STEP])

    def osce(self) -> None:
        """What times and audio add, and some of the times."""
        self.header("input from OSCE", "within_turn_f1", "nist_su")
        for speakers in ("given", "hidden"):
            calls = self.read("osce", speakers=speakers, align=False)
            timed = [without(call, ["audio"]) for call in calls]
            inputs = {
                "words": [without(call, ["times"]) for call in timed],
                "the first half's times": list(map(with_first_half_timed, timed)),
                "nine times in ten": list(map(with_nine_in_ten_timed, timed)),
                "all times": timed,
                "all times and audio": calls,
            }
            for title, references in inputs.items():
                self.row(f"{title}; speakers {speakers}", references)

    def mrda(self) -> None:
        """The meetings that `icsi` was made for, without their published pitch."""
        meetings = {
            text: [without(meeting, ["audio"]) for meeting in self.read("mrda", text=text)]
            for text in ("written", "spoken")
        }
        self.header("input from MRDA", "nist_su", "der")
        for title, (text, parts) in MRDA_INPUTS.items():
            self.row(title, [without(meeting, parts) for meeting in meetings[text]])
        self.header("input from MRDA", "accuracy")
        for text, references in meetings.items():
            self.row(f"{text}, with given units", references, scored_as=TagTask)

    def recognised(self) -> None:
        """A recogniser's words. These corpora have other acts, so only the units are scored."""
        self.header("recognised words", "nist_su")
        for title, corpus, output, parts in [
            ("AMI, without times or turns", "ami", "ami", []),
            ("SwDA, with times", "swda", "swda_test_1best.tsv", []),
            ("SwDA, without times or turns", "swda", "swda_test_1best.tsv", ["turns"]),
        ]:
            heard = read_recognised(self.corpora / "asr" / output)
            references = [item for item in self.read(corpus) if item.id in heard]
            if references:
                inputs = [without(heard[reference.id], parts) for reference in references]
                self.row(title, references, inputs=inputs)

    def speed(self) -> None:
        """The best of several predictions of a real meeting, in CPU time on one thread."""
        meeting = replace(without(self.read("mrda")[0], ["audio"]), units=())
        seconds = max(word.end or 0 for word in meeting.words)
        print("\n| model | times faster than real time | words a second |\n|---|--:|--:|")
        for name, system in self.systems.items():
            costs = []
            for _ in range(SPEED_REPEATS):
                started = time.process_time()
                predict_all(system, [meeting])
                costs.append(time.process_time() - started)
            best = min(costs)
            print(f"| `{name}` | {seconds / best:,.0f} | {len(meeting.words) / best:,.0f} |")


def with_first_half_timed(call: Conversation) -> Conversation:
    """The call without the times of its second half."""
    return without_times_of(call, np.arange(len(call.words)) >= len(call.words) / 2)


def with_nine_in_ten_timed(call: Conversation) -> Conversation:
    """The call as it is read from a file in which a random tenth of the words have no times."""
    is_lost = np.random.default_rng(0).random(len(call.words)) < 0.1
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "call.jsonl")
        prosact.write([without_times_of(call, is_lost)], path)
        return prosact.read(path)[0]


def run(kind: type[Comparison], tables: Sequence[str], models: Sequence[str], about: str) -> None:
    """Prints those of a comparison's tables that the command line asks for."""
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--models", nargs="+", default=models)
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    parser.add_argument("--threshold", type=float, help="in place of each model's own")
    options = parser.parse_args()

    torch.set_num_threads(1)
    logging.disable(logging.WARNING)  # the notices of missing times
    comparison = kind(options.corpora, options.split, options.models)
    if options.threshold is not None:
        for system in comparison.systems.values():
            system.task.threshold = options.threshold
    for table in options.tables:
        getattr(comparison, table)()


if __name__ == "__main__":
    all_tables = ["unseen", "casual", "osce", "mrda", "recognised", "speed"]
    run(Comparison, all_tables, ["icsi", "general"], __doc__)
