"""Three kinds of talk with punctuation and no acts, all of which may be redistributed.

They are mock consultations (PriMock57), parliamentary committee meetings with topics (QMSum), and
typed coffee orders (Taskmaster-4). A unit is a sentence, as `support/sentences.py` defines it.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Topic
from prosact.corpora.files import CorpusNotFound, damaged, walk
from prosact.corpora.source import SPLITS, CorpusOptions, Source, Splits
from prosact.corpora.support.assembly import in_time_order
from prosact.corpora.support.sentences import TypedTurn, sentences_of_turns
from prosact.formats.source import Source as TextFile
from prosact.formats.tiers.textgrid import read_tiers

SOURCE = Source(
    "PriMock57 (Papadopoulos Korfiatis et al. 2022), the committee meetings of QMSum "
    "(Zhong et al. 2021; Copyright (c) 2021 Yale-LILY) and Taskmaster-4 (Google)",
    "CC BY 4.0, and MIT for QMSum",
    "day1_consultation01_doctor.TextGrid, train/covid_0.json or data_00.json, and their like",
)

_CONSULTATION_FILE = re.compile(r"(?P<name>day\d_consultation\d\d)_(?:doctor|patient)\.TextGrid")
_COMMITTEE_FILE = re.compile(r"(?:covid|education)_\d+\.json")
_ORDERS_FILE = re.compile(r"data_\d\d\.json")

_FIRST_DEV_CONSULTATION = "day5_consultation01"
_FIRST_TEST_CONSULTATION = "day5_consultation07"
_SPLIT_OF_COMMITTEE_FOLDER = {"train": "train", "val": "dev", "test": "test"}
_SPLIT_OF_ORDERS_FILE = {"data_06": "test", "data_07": "dev"}
_ORDERS_IN_A_CONVERSATION = 20  # one order has only about 36 words


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=talk`.

    Attributes:
        part: The kind of talk to read. `all` reads each kind that is under the root.
    """

    part: Literal["all", "primock57", "committees", "taskmaster4"] = "all"


class _Found(NamedTuple):
    split: str
    conversation: Conversation


def load(root: Path, options: Options) -> Splits:
    """Reads the talk under `root`. The committees keep their publisher's splits."""
    readers: dict[str, Callable[[Sequence[Path], str], Iterator[_Found]]] = {
        "primock57": _consultations,
        "committees": _committee_meetings,
        "taskmaster4": _coffee_orders,
    }
    files = walk(root)
    splits: Splits = {split: [] for split in SPLITS}
    for part, read in readers.items():
        if options.part in ("all", part):
            for split, conversation in read(files, options.text):
                splits[split].append(conversation)
    if not any(splits.values()):
        raise CorpusNotFound
    return splits


def _consultations(files: Sequence[Path], style: str) -> Iterator[_Found]:
    """Each speaker has a TextGrid, which times whole utterances."""
    turns_of: dict[str, list[TypedTurn]] = defaultdict(list)
    for path in files:
        match = _CONSULTATION_FILE.fullmatch(path.name)
        if match:
            turns_of[match["name"]] += _timed_turns(path)
    for name, turns in turns_of.items():
        split = "train"
        if name >= _FIRST_DEV_CONSULTATION:
            split = "dev" if name < _FIRST_TEST_CONSULTATION else "test"
        sentences = sentences_of_turns(turns, style)
        yield _Found(split, in_time_order(name, sentences.words, sentences.units))


def _timed_turns(path: Path) -> Iterator[TypedTurn]:
    speaker = path.stem.rpartition("_")[2]
    for tier in read_tiers(TextFile(path, read_text(path))):
        for interval in tier.intervals:
            yield TypedTurn(speaker, interval.text or "", interval.start, interval.end)


def _committee_meetings(files: Sequence[Path], style: str) -> Iterator[_Found]:
    for path in files:
        split = _SPLIT_OF_COMMITTEE_FOLDER.get(path.parent.name)
        if not (split and _COMMITTEE_FILE.fullmatch(path.name)):
            continue
        with _expecting(path, "meeting_transcripts, and a topic_list that points at their turns"):
            meeting = json.loads(read_text(path))
            turns = [
                # A speaker's riding and party are given at their first turn only.
                TypedTurn(turn["speaker"].partition(" (")[0], turn["content"])
                for turn in meeting["meeting_transcripts"]
            ]
            sentences = sentences_of_turns(turns, style)
            topics = _topics(meeting["topic_list"], sentences.turn_words)
        yield _Found(split, Conversation(path.stem, sentences.words, sentences.units, topics))


def _topics(topic_list: Sequence[Any], turn_words: Sequence[range]) -> tuple[Topic, ...]:
    """A topic starts with each span. Turns that are in no span stay with the topic before."""
    label_at = {}
    for topic in topic_list:
        for first_turn, _ in topic["relevant_text_span"]:
            label_at[turn_words[int(first_turn)].start] = topic["topic"]
    num_words = turn_words[-1].stop
    topics: list[Topic] = []
    for first_word, label in sorted(label_at.items()):
        if not topics:
            topics.append(Topic(0, label))
        elif label != topics[-1].label and first_word < num_words:
            topics.append(Topic(first_word, label))
    return tuple(topics)


def _coffee_orders(files: Sequence[Path], style: str) -> Iterator[_Found]:
    for path in files:
        if not _ORDERS_FILE.fullmatch(path.name):
            continue
        split = _SPLIT_OF_ORDERS_FILE.get(path.stem, "train")
        with _expecting(path, "a list of dialogs, whose utterances have a speaker and a text"):
            orders = json.loads(read_text(path))
            for number, first in enumerate(range(0, len(orders), _ORDERS_IN_A_CONVERSATION), 1):
                turns = [
                    TypedTurn(utterance["speaker"], utterance["text"])
                    for order in orders[first : first + _ORDERS_IN_A_CONVERSATION]
                    for utterance in order["utterances"]
                ]
                sentences = sentences_of_turns(turns, style)
                name = f"{path.stem}-{number}"
                yield _Found(split, Conversation(name, sentences.words, sentences.units))


@contextmanager
def _expecting(path: Path, layout: str) -> Iterator[None]:
    """Turns the errors that JSON of another layout causes into a message about the file."""
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise damaged(path, f"expected {layout}", getattr(error, "lineno", None)) from None
