"""Reads a corpus by its standard train, dev and test splits, and parses each file only once."""

import dataclasses
import json
import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from sys import intern
from typing import Any

from prosact.base.cache import code_digest, entry_path, file_stamp, store
from prosact.base.progress import with_progress
from prosact.conversation import Conversation, Topic, Unit, Word
from prosact.corpora.files import CorpusNotFound
from prosact.corpora.source import SPLITS, CorpusOptions, Splits

log = logging.getLogger(__name__)

_MOST_IDS_SHOWN = 8


def split_ids(corpus: str, split: str) -> list[str]:
    """The ids of the conversations in one standard split of a corpus."""
    path = Path(__file__).parent / "splits" / f"{corpus}_{split}.txt"
    return path.read_text(encoding="ascii").split()


def standard_ids(corpus: str) -> dict[str, list[str]]:
    """The ids of the conversations in each standard split of a corpus."""
    return {split: split_ids(corpus, split) for split in SPLITS}


def every_sixth(ids: Iterable[str]) -> dict[str, list[str]]:
    """Splits for a corpus that has none: by name, every sixth is dev, and the one after it test."""
    splits: dict[str, list[str]] = {split: [] for split in SPLITS}
    for place, name in enumerate(sorted(ids), 1):
        is_dev = place % 6 == 0
        follows_dev = place % 6 == 1 and place > 1
        splits["dev" if is_dev else "test" if follows_dev else "train"].append(name)
    return splits


def read_splits(
    ids: Mapping[str, Sequence[str]],
    files: Mapping[str, Sequence[Path]],
    read: Callable[[str], Conversation],
    options: CorpusOptions,
) -> Splits:
    """Reads the conversations that are present, through the cache, and names those that are not.

    Args:
        ids: The ids of the conversations that belong in each split.
        files: For each conversation that is present, every file that `read` opens for it.
        read: Parses the conversation with a given id.
        options: The reader's options, on which the parsed conversation depends.

    Raises:
        CorpusNotFound: If no conversation of any split is present.
    """
    if not any(name in files for names in ids.values() for name in names):
        raise CorpusNotFound
    splits = {}
    for split, names in ids.items():
        present = [name for name in names if name in files]
        missing = [name for name in names if name not in files]
        if missing:
            _report_missing(split, missing, len(names))
        splits[split] = [
            _cached_conversation(name, files[name], read, options)
            for name in with_progress(present, f"Reading {split}")
        ]
    return splits


def _report_missing(split: str, missing: Sequence[str], num_listed: int) -> None:
    shown = ", ".join(missing[:_MOST_IDS_SHOWN])
    if len(missing) > _MOST_IDS_SHOWN:
        shown += ", ..."
    log.warning(
        "%d of the %d %s conversations are missing: %s", len(missing), num_listed, split, shown
    )


def _cached_conversation(
    name: str, files: Sequence[Path], read: Callable[[str], Conversation], options: CorpusOptions
) -> Conversation:
    """The result of `read(name)`, which is called only if the files, options or code changed.

    An entry is JSON with a list for each field of the words, units and topics. Such columns load
    several times faster than the native format, which has an object for each word. Audio sources
    are not stored, so readers attach them afterwards.
    """
    path = entry_path("corpora", [name, files[0], repr(options)], ".json")
    file_stamps = [list(file_stamp(file)) for file in files]
    stamp = [code_digest("corpora", "conversation", "alignment"), *file_stamps]
    try:
        entry = json.loads(path.read_bytes())
        if entry["stamp"] == stamp:
            return _from_columns(name, entry)
    except (OSError, ValueError, KeyError, TypeError):
        pass  # The entry is absent or damaged.
    conversation = read(name)
    entry = {
        "stamp": stamp,
        "words": _columns(Word, conversation.words),
        "units": _columns(Unit, conversation.units),
        "topics": _columns(Topic, conversation.topics),
        "extra": conversation.extra,
    }
    store(path, lambda scratch: scratch.write_text(json.dumps(entry)))
    return conversation


def _columns(record_type: type, records: Sequence[object]) -> list[list[Any]]:
    names = [field.name for field in dataclasses.fields(record_type)]
    return [[getattr(record, name) for record in records] for name in names]


def _from_columns(name: str, entry: dict[str, Any]) -> Conversation:
    texts, speakers, starts, ends, phones, *other_word_fields = entry["words"]
    # Equal strings share one object, which saves memory in a corpus of millions of words.
    texts = map(intern, texts)
    speakers = [speaker and intern(speaker) for speaker in speakers]
    words = map(Word, texts, speakers, starts, ends, map(tuple, phones), *other_word_fields)

    word_indices, *other_unit_fields = entry["units"]
    units = map(Unit, map(tuple, word_indices), *other_unit_fields)
    topics = map(Topic, *entry["topics"])
    return Conversation(name, tuple(words), tuple(units), tuple(topics), extra=entry["extra"])
