"""Scores models on a test split with times, speakers or audio taken away, and prints a table.

An input goes from the whole file, or from some of its words. `prosact evaluate without=` measures
the first kind too.
"""

import argparse
import logging
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import prosact
from prosact import Conversation
from prosact.augmentation import without
from prosact.corpora.loading import load_corpus
from prosact.metrics import score

METRIC_OF_TASK = {"tag": "accuracy", "boundary": "nist_su", "joint": "der", "topic": "tdt_cost"}
TITLE_OF_METRIC = {
    "accuracy": "accuracy",
    "nist_su": "NIST-SU",
    "der": "DER",
    "tdt_cost": "TDT cost",
}
NO_TIMES = {"start": None, "end": None}
NO_SPEAKER = {"speaker": None}


def from_some_words(conversation: Conversation, lost: dict, scattered: bool) -> Conversation:
    """Takes fields from one word in ten at random, or else from the second half of the words."""
    num_words = len(conversation.words)
    is_chosen = np.arange(num_words) >= num_words // 2
    if scattered:
        is_chosen = np.random.default_rng(0).random(num_words) < 0.1
    words = tuple(
        replace(word, **lost) if chosen else word
        for word, chosen in zip(conversation.words, is_chosen, strict=True)
    )
    units = tuple(replace(unit, speaker=None) for unit in conversation.units)
    return replace(conversation, words=words, units=units)


def with_half_the_voices(conversation: Conversation) -> Conversation:
    """Keeps the audio, or the supplied pitch and energy, of every second speaker."""
    heard = sorted({word.speaker for word in conversation.words}, key=str)[::2]
    words = tuple(
        word if word.speaker in heard else replace(word, extra=None) for word in conversation.words
    )
    audio = tuple(
        replace(source, speaker=speaker)
        for speaker in heard
        for source in conversation.audio
        if source.speaker in (None, speaker)
    )
    return replace(conversation, words=words, audio=audio)


LOSSES: dict[str, Callable[[Conversation], Conversation]] = {
    "All inputs": lambda conversation: conversation,
    "No audio": partial(without, parts=["audio"]),
    "No audio for half the speakers": with_half_the_voices,
    "No times": partial(without, parts=["times"]),
    "No times in the second half": partial(from_some_words, lost=NO_TIMES, scattered=False),
    "No times for a word in ten": partial(from_some_words, lost=NO_TIMES, scattered=True),
    "Times at the edges of subtitles": partial(without, parts=["word_times"]),
    "No speakers": partial(without, parts=["speakers"]),
    "No speakers in the second half": partial(from_some_words, lost=NO_SPEAKER, scattered=False),
    "No speaker for a word in ten": partial(from_some_words, lost=NO_SPEAKER, scattered=True),
}


def headline(model, test: Sequence[Conversation], lose: Callable) -> str:
    """The model's main figure. Where the words keep their order, it is against the whole file."""
    references = []
    predictions = []
    for conversation in test:
        given = lose(conversation)
        prediction = model.predict(given if model.task == "tag" else replace(given, units=()))
        if [word.text for word in given.words] == [word.text for word in conversation.words]:
            given = conversation
            prediction = replace(prediction, words=conversation.words)
        references.append(given)
        predictions.append(prediction)
    return f"{100 * score(references, predictions)[METRIC_OF_TASK[model.task]]:.1f}"


def main() -> None:
    """Prints a row for each loss, with a column for each model."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="as for data=")
    parser.add_argument("root", help="as for data.root=")
    parser.add_argument("models", metavar="MODEL", nargs="+", help="a folder or a shipped name")
    parser.add_argument("--first", type=int, help="use only so many test conversations")
    options = parser.parse_args()
    logging.disable(logging.WARNING)

    test = load_corpus({"name": options.corpus, "root": options.root})["test"][: options.first]
    models = [prosact.load(name) for name in options.models]
    titles = [
        f"`{Path(name).name}`, {TITLE_OF_METRIC[METRIC_OF_TASK[model.task]]}"
        for name, model in zip(options.models, models, strict=True)
    ]
    print("| input |", " | ".join(titles), "|")
    print("|---|" + "--:|" * len(titles))
    for name, lose in LOSSES.items():
        figures = [headline(model, test, lose) for model in models]
        print(f"| {name} |", " | ".join(figures), "|", flush=True)


if __name__ == "__main__":
    main()
