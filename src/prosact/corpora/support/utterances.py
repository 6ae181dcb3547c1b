"""Reads utterances that stand alone, such as commands, and bundles them into conversations."""

import json
import random
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.text import is_word, spoken
from prosact.corpora.files import damaged

_BUNDLE_SIZE = 100  # utterances in a conversation
_CLINC_KEYS = {"train": "train", "dev": "val", "test": "test"}
_MALFORMED_JSON = (ValueError, KeyError, TypeError, AttributeError)


class Utterance(NamedTuple):
    """Some words and their label. `source` says which part of the training data they are from."""

    words: tuple[Word, ...]
    label: str
    source: str | None = None


def read_clinc(path: Path, out_of_scope: bool = False) -> dict[str, list[Utterance]]:
    """The requests in each split of CLINC150's `data_full.json`, labelled with their intents."""
    splits = {}
    try:
        stored = json.loads(read_text(path))
        for split, key in _CLINC_KEYS.items():
            requests = stored[key] + (stored[f"oos_{key}"] if out_of_scope else [])
            splits[split] = [_clinc_utterance(text, intent) for text, intent in requests]
    except _MALFORMED_JSON as error:
        line_number = getattr(error, "lineno", None)
        raise damaged(path, "expected lists of a text and an intent", line_number) from None
    return splits


def read_slurp(path: Path) -> Iterator[Utterance]:
    """The commands in one of SLURP's JSON Lines files, with their intents and parts of speech."""
    for line_number, line in enumerate(read_text(path).split("\n"), 1):
        if not line.strip():
            continue
        try:
            yield _slurp_utterance(json.loads(line))
        except _MALFORMED_JSON:
            problem = "expected a sentence, its tokens and its intent"
            raise damaged(path, problem, line_number) from None


def bundled(name: str, utterances: Sequence[Utterance]) -> list[Conversation]:
    """The utterances as the units of conversations called `NAME-1`, `NAME-2` and so on.

    They are in a fixed random order, so that an utterance's neighbours say nothing of its label.
    """
    shuffled = random.Random(name).sample(list(utterances), len(utterances))
    return [
        _conversation(f"{name}-{number}", shuffled[first : first + _BUNDLE_SIZE])
        for number, first in enumerate(range(0, len(shuffled), _BUNDLE_SIZE), 1)
    ]


def _clinc_utterance(text: str, intent: object) -> Utterance:
    words = tuple(Word(spoken(token)) for token in text.split() if is_word(token))
    return Utterance(words, str(intent))


def _slurp_utterance(record: Any) -> Utterance:
    extras = {token["surface"]: {"pos": token["pos"]} for token in record["tokens"]}
    words = tuple(Word(spoken(text), extra=extras.get(text)) for text in record["sentence"].split())
    return Utterance(words, str(record["intent"]))


def _conversation(name: str, utterances: Sequence[Utterance]) -> Conversation:
    words: list[Word] = []
    units = []
    for utterance in utterances:
        indices = tuple(range(len(words), len(words) + len(utterance.words)))
        extra = {"source": utterance.source} if utterance.source else None
        units.append(Unit(indices, label=utterance.label, extra=extra))
        words += utterance.words
    return Conversation(name, tuple(words), tuple(units))
