"""Compares the shipped model `general` with `icsi`, for docs/results/models.md.

Run it with: python -m benchmarks.studies.general CORPORA
CORPORA holds a folder for each of gum, sgd, osce, mrda, ami, swda and asr.
"""

import argparse
import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import torch

from prosact import Conversation
from prosact.augmentation import without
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
SPEED_REPEATS = 3


class Comparison:
    """Prints a Markdown table for each group of inputs, with a column for each metric and model."""

    def __init__(self, corpora: Path, split: str, models: Sequence[str]) -> None:
        self.corpora = corpora
        self.split = split
        self.systems = {name: load_system(model_folders(name)[0]) for name in models}

    def read(self, name: str, **options: object) -> list[Conversation]:
        """The chosen split of a corpus."""
        return load_corpus({"name": name, "root": self.corpora / name, **options})[self.split]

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

    def osce(self) -> None:
        """What times and audio add."""
        self.header("input from OSCE", "nist_su")
        for speakers in ("given", "hidden"):
            calls = self.read("osce", speakers=speakers, align=False)
            for title, parts in [
                ("words", ["audio", "times"]),
                ("words and times", ["audio"]),
                ("words, times and audio", []),
            ]:
                self.row(f"{title}; speakers {speakers}", [without(call, parts) for call in calls])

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


def main() -> None:
    """Prints the tables that the command line asks for."""
    tables = ["unseen", "osce", "mrda", "recognised", "speed"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    parser.add_argument("--models", nargs="+", default=["icsi", "general"])
    parser.add_argument("--tables", nargs="+", choices=tables, default=tables)
    parser.add_argument("--threshold", type=float, help="in place of each model's own")
    options = parser.parse_args()

    torch.set_num_threads(1)
    logging.disable(logging.WARNING)  # the notices of missing times
    comparison = Comparison(options.corpora, options.split, options.models)
    if options.threshold is not None:
        for system in comparison.systems.values():
            system.task.threshold = options.threshold
    for table in options.tables:
        getattr(comparison, table)()


if __name__ == "__main__":
    main()
