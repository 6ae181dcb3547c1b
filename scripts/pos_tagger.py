"""Builds the English part-of-speech tagger that prosact ships, and scores it on SwDA's tags.

The tagger is the HMM of `prosact.classic.features.pos`. It learns from text that may be
redistributed, which spaCy's `en_core_web_sm` (MIT) tags for it. Only building needs spaCy and that
model.
"""

import argparse
import json
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from prosact import Conversation
from prosact.base.storage import write_text
from prosact.classic.features.pos import ENGLISH_TAGGER, PosTagger
from prosact.corpora.loading import load_corpus
from prosact.tasks.tag import TagTask

# Of each corpus's train split, one conversation in so many is used.
STEP_BY_CORPUS = {"ami": 4, "icsi": 3, "osce": 3}
LEAST_TAG_COUNT = 30  # A rarer compound of tags gives way to its first part.
CREDIT = (
    "Counts from the AMI and ICSI meeting corpora (CC BY 4.0) and the interviews of Fareez et al. "
    "(2022), model-labelled by spaCy's en_core_web_sm (MIT)."
)


def spacy_tags(conversation: Conversation, nlp) -> dict[int, str]:
    """The tag of each word in a unit. As in SwDA, "don't" gets the tags of both halves."""
    units = [unit.words for unit in conversation.units if unit.words]
    texts = [[conversation.words[index].text.replace(" ", "") for index in unit] for unit in units]
    tags = {}
    for unit, document in zip(units, nlp.pipe(map(" ".join, texts)), strict=True):
        tokens_by_word = [[]]
        for token in document:
            if not token.is_punct:
                tokens_by_word[-1].append(token)
            if token.whitespace_:
                tokens_by_word.append([])
        for index, tokens in zip(unit, tokens_by_word, strict=False):
            kept = tokens[:1] + [token for token in tokens[1:] if "'" in token.text]
            if kept:
                tags[index] = "+".join(token.tag_ for token in kept)
    return tags


def build(corpora: Path) -> None:
    """Writes the tagger into the package."""
    import spacy

    nlp = spacy.load("en_core_web_sm", enable=["tok2vec", "tagger"])
    conversations = []
    for name, step in STEP_BY_CORPUS.items():
        options = {"name": name, "root": str(corpora / name), "text": "written"}
        conversations += load_corpus(options)["train"][::step]
    all_tags = [spacy_tags(conversation, nlp) for conversation in conversations]
    counts = Counter(tag for tags in all_tags for tag in tags.values())
    usual = {tag: tag if counts[tag] >= LEAST_TAG_COUNT else tag.split("+")[0] for tag in counts}

    train = []
    for conversation, tags in zip(conversations, all_tags, strict=True):
        words = tuple(
            replace(word, extra={"pos": usual[tags[index]]} if index in tags else None)
            for index, word in enumerate(conversation.words)
        )
        train.append(TagTask().positions(replace(conversation, words=words)))
    tagger = PosTagger.fit(train)
    forms = {
        form: {tagger.tags[tag]: int(row[tag]) for tag in np.flatnonzero(row)}
        for form, row in zip(tagger.forms, tagger.counts, strict=True)
    }
    transitions = [[float(f"{value:.3g}") for value in row] for row in tagger.transitions]
    stored = {"credit": CREDIT, "tags": tagger.tags, "forms": forms, "transitions": transitions}
    write_text(ENGLISH_TAGGER, json.dumps(stored, separators=(",", ":")) + "\n")
    print(f"Learned from {counts.total()} words.")


def score(corpora: Path) -> None:
    """Prints the accuracy on the test calls. Of a compound tag, the first part counts."""
    calls = load_corpus({"name": "swda", "root": str(corpora / "swda"), "pos": True})["test"]
    test = [TagTask().positions(call) for call in calls]
    tagger = PosTagger.for_english(test)
    hits = [
        tagger.tags[tag].split("+")[0] == word.extra["pos"].split("+")[0].lstrip("^")
        for positions in test
        for word, tag in zip(positions.conversation.words, tagger.tag(positions), strict=True)
        if word.extra
    ]
    print(f"Accuracy on {len(hits)} words of SwDA: {np.mean(hits):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["build", "score"])
    parser.add_argument("corpora", type=Path, help="holds a folder for each corpus")
    options = parser.parse_args()
    {"build": build, "score": score}[options.action](options.corpora)
