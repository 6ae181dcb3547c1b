"""Measures the dialog system for docs/dialog.md: completion by kind of task, and time a turn.

Run it with: python -m benchmarks.studies.dialog MODEL SGD_ROOT
"""

import argparse
import csv
import random
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import numpy as np
import torch

from prosact.conversation.frames import services_of
from prosact.conversation.text import spoken
from prosact.corpora.loading import load_corpus
from prosact.dialog import open_dialog
from prosact.dialog.evaluation.scorer import Bench, DialogScorer
from prosact.dialog.evaluation.user import Kind
from prosact.inference.folder import load_system, model_folders

LIBRARY_SIZES = (100, 100_000)
GENRES = ("rock", "pop", "jazz", "country", "folk", "reggae", "metal", "blues")
NUM_DIALOGS = 40


def completion(model: str, splits: dict, split: str) -> None:
    """Prints the share of completed tasks for each kind and service, as heard and as misheard."""
    scorer = DialogScorer()
    bench = Bench(load_system(model_folders(model)[0]), splits)
    dialogs = splits[split]
    outcomes = defaultdict(list)
    for error_rate in (0, scorer.word_error_rate):
        for outcome in bench.simulate(dialogs, scorer.tasks, error_rate):
            for row in (outcome.kind, "all"):
                outcomes[row, (outcome.service, error_rate)].append(outcome.is_complete)

    columns = sorted({column for _, column in outcomes})
    titles = [service + (", misheard" if rate else "") for service, rate in columns]
    print("| tasks completed |", " | ".join(titles), "|")
    print("|---|" + "--:|" * len(titles))
    for row in (*Kind, "all"):
        results = (outcomes[row, column] for column in columns)
        print(f"| {row} |", " | ".join(f"{sum(done)} of {len(done)}" for done in results), "|")

    tracked = defaultdict(list)
    for dialog in dialogs:
        tracked[services_of(dialog)[0].name] += bench.track(dialog)
    print("\n| service | joint goal |\n|---|--:|")
    for service, is_right in sorted(tracked.items()):
        print(f"| {service} | {100 * fmean(is_right):.1f} |")


def turn_times(model: str, vocabulary: list[str], num_songs: int) -> np.ndarray:
    """The CPU milliseconds of each turn, over songs whose names are drawn from real words."""
    chance = random.Random(0)

    def name() -> str:
        return " ".join(chance.choices(vocabulary, k=chance.randint(1, 4))).title()

    artists = [name() for _ in range(num_songs // 20)]
    songs = [
        (name(), chance.choice(artists), name(), chance.choice(GENRES)) for _ in range(num_songs)
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "songs.csv")
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([("song_name", "artist", "album", "genre"), *songs])
        dialog = open_dialog(model, path)

    milliseconds = []
    for title, artist, album, genre in chance.sample(songs, NUM_DIALOGS):
        for turn in (
            "find me some music",
            f"I would like some {genre}",
            f"something by {artist}",
            "the second one",
            f"play {title[:-1]}x",
            f"actually from the album {album}",
            "who sings it?",
            "start over",
        ):
            started = time.process_time()
            dialog.respond(turn)
            milliseconds.append(1000 * (time.process_time() - started))
    return np.array(milliseconds)


def main() -> None:
    """Prints the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", help="a run of experiment=weng2005_dialog")
    parser.add_argument("root", type=Path, help="the SGD corpus")
    parser.add_argument("--split", choices=["dev", "test"], default="test")
    options = parser.parse_args()
    torch.set_num_threads(1)

    splits = load_corpus({"name": "sgd", "root": options.root})
    completion(options.model, splits, options.split)
    words = sorted({spoken(word.text) for dialog in splits["train"] for word in dialog.words})
    print("\n| songs | CPU ms of the median turn | of the slowest |\n|--:|--:|--:|")
    for size in LIBRARY_SIZES:
        figures = np.percentile(turn_times(options.model, words, size), [50, 100])
        print(f"| {size:,} |", " | ".join(f"{figure:.0f}" for figure in figures), "|")


if __name__ == "__main__":
    main()
