"""Fits how three recognisers punctuate, for `augment.machine_punctuation`.

Run it with: python scripts/punctuation_errors.py EARNINGS21
It reads the train split of Earnings-21, and rewrites the weights in the package.
"""

import argparse
import json
from collections import Counter
from pathlib import Path

import numpy as np
from sklearn.feature_extraction import DictVectorizer
from sklearn.linear_model import LogisticRegression

from prosact.alignment.words import align
from prosact.augmentation import without
from prosact.augmentation.machine_punctuation import (
    WEIGHTS_FILE,
    contexts_of,
    marks_of,
    persons_marks,
)
from prosact.base.storage import write_text
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.earnings21 import RECOGNISERS

COMMONEST_WORDS = 60  # on each side of a mark. Rarer words would teach the calls' subject.


def examples(human: Conversation, heard: Conversation) -> list[tuple[tuple[str, ...], int]]:
    """The context of each recognised word and its mark: once with times, and once without."""
    partners = align(human, heard, Timeline.of(human.words)).reference_words()
    own_marks = np.append(persons_marks(human), 0)[partners]  # an inserted word has no mark
    marks = marks_of(heard).tolist()
    contexts = contexts_of(heard, own_marks) + contexts_of(without(heard, ["times"]), own_marks)
    return list(zip(contexts, marks + marks, strict=True))


def fit(pairs: list[tuple[tuple[str, ...], int]]) -> dict[str, list[float]]:
    """What each feature adds to the log odds of each mark."""
    counts = Counter(name for context, _ in pairs for name in context)
    kept = {name for name in counts if name.startswith("mark")}
    for side in ("word=", "next="):
        by_count = [name for name, _ in counts.most_common() if name.startswith(side)]
        kept.update(by_count[:COMMONEST_WORDS])

    cases = Counter((tuple(name for name in names if name in kept), mark) for names, mark in pairs)
    vectoriser = DictVectorizer()
    features = vectoriser.fit_transform([dict.fromkeys(names, 1) for names, _ in cases])
    regression = LogisticRegression(fit_intercept=False, max_iter=1000)
    regression.fit(features, [mark for _, mark in cases], sample_weight=list(cases.values()))
    weights = regression.coef_.T.round(2).tolist()
    return dict(zip(vectoriser.feature_names_, weights, strict=True))


def main() -> None:
    """Fits each recogniser, and writes the weights."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", type=Path)
    settings = {"name": "earnings21", "root": parser.parse_args().root, "text": "written"}
    human = {call.id: call for call in load_corpus(settings)["train"]}
    weights = {}
    for recogniser in RECOGNISERS:
        calls = load_corpus(settings | {"words": recogniser})["train"]
        weights[recogniser] = fit(
            [pair for call in calls for pair in examples(human[call.id], call)]
        )
    write_text(WEIGHTS_FILE, json.dumps(weights) + "\n")


if __name__ == "__main__":
    main()
