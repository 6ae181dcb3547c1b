"""Speech to a computer against speech to people.

Dev and test come from other corpora than train does, so a model cannot do well by learning to
recognise a corpus.
"""

import random
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from pydantic import NonNegativeInt

from prosact.base.settings import Count
from prosact.conversation import Conversation, Unit, Word
from prosact.corpora.files import CorpusNotFound, by_name
from prosact.corpora.loading import load_corpus
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.support.utterances import Utterance, bundled, read_clinc, read_slurp

SOURCE = Source(
    "SLURP, SwDA and MRDA, and to test, CLINC150 and AMI",
    "those of each corpus, which include SwDA's CC BY-NC-SA 3.0",
    "the folders commands/ (SLURP's devel.jsonl and test.jsonl, and CLINC150's data_full.json), "
    "swda/, mrda/ and ami/",
)

_SLURP_FILES = ("devel.jsonl", "test.jsonl")
_CLINC_FILE = "data_full.json"
_MOST_HUMAN_UTTERANCES = 10_000  # from each conversational corpus in train
_MOST_CONVERSATIONS = 200  # from each split of a conversational corpus


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=addressee`.

    Attributes:
        min_words: The length of the shortest utterance that is kept. Nobody says "uh-huh" to a
            computer, so shorter ones would flatter a model.
        in_domain: How many utterances of each class to add to train from the train splits of
            CLINC150 and AMI, which are the corpora of dev and test.
    """

    min_words: Count = 3
    in_domain: NonNegativeInt = 0


def load(root: Path, options: Options) -> Splits:
    """Reads the five corpora under `root`. A unit is labelled `computer` or `human`."""
    files = by_name(root / "commands")
    if not {*_SLURP_FILES, _CLINC_FILE} <= files.keys():
        raise CorpusNotFound

    def sample(
        utterances: Iterable[Utterance], label: str, source: str | None, most: int
    ) -> list[Utterance]:
        long_enough = [
            Utterance(utterance.words, label, source)
            for utterance in utterances
            if len(utterance.words) >= options.min_words
        ]
        return random.Random(0).sample(long_enough, min(most, len(long_enough)))

    slurp = [utterance for name in _SLURP_FILES for utterance in read_slurp(files[name])]
    splits = {"train": sample(slurp, "computer", "outside", len(slurp)), "dev": [], "test": []}
    for talk in (_read_talk(root, "swda", pos=True), _read_talk(root, "mrda")):
        splits["train"] += sample(talk["train"], "human", "outside", _MOST_HUMAN_UTTERANCES)

    meetings = _read_talk(root, "ami")
    for split, commands in read_clinc(files[_CLINC_FILE]).items():
        source = "inside" if split == "train" else None
        most = options.in_domain if split == "train" else len(commands)
        splits[split] += sample(commands, "computer", source, most)
        splits[split] += sample(meetings[split], "human", source, most)
    return {split: bundled(split, utterances) for split, utterances in splits.items()}


def _read_talk(root: Path, corpus: str, **settings: bool) -> dict[str, list[Utterance]]:
    splits = load_corpus({"name": corpus, "root": root / corpus, **settings})
    return {
        split: [
            _as_utterance(conversation, unit)
            for conversation in conversations[:_MOST_CONVERSATIONS]
            for unit in conversation.units
        ]
        for split, conversations in splits.items()
    }


def _as_utterance(conversation: Conversation, unit: Unit) -> Utterance:
    """The unit's words without speakers, times or pitch, since the commands have none."""
    words = []
    for index in unit.words:
        word = conversation.words[index]
        extra = {"pos": word.extra["pos"]} if word.extra and "pos" in word.extra else None
        words.append(Word(word.text, extra=extra))
    return Utterance(tuple(words), label="")
