"""Loads the corpus that the `data` part of a config names."""

import gc
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from prosact.base.plugins import find_plugin, own_settings, plugin_name
from prosact.base.settings import parse_settings
from prosact.conversation import Conversation
from prosact.corpora import readers
from prosact.corpora.files import CorpusNotFound
from prosact.corpora.source import SPLITS, Source, Splits, splitting_of
from prosact.corpora.splitting import resplit, speaker_names
from prosact.errors import ProsactError

ENTRY_POINT_GROUP = "prosact.readers"


class Reader(Protocol):
    """What reads a corpus: a module with these three names, or a class that takes no arguments.

    If its speakers are named by role, it may also have `people(conversation)`, which gives the
    names by which `data.split_by=speaker` tells one person from another.

    Attributes:
        SOURCE: The corpus's title and licence, and the files that the reader looks for.
        Options: A dataclass of the keys under `data`, apart from `name`, `_target_` and `root`.
            It is `CorpusOptions`, or derives from it.
    """

    SOURCE: Source
    Options: type

    def load(self, root: Path, options: Any) -> Splits:
        """The conversations under `root`, as a list for each of "train", "dev" and "test".

        Raises:
            CorpusNotFound: None of the corpus's files is there.
        """


def reader_of(choice: str | Mapping[str, Any], *, trust_code: bool = False) -> Reader:
    """The reader with this name, or the one that the `data` part of a config names.

    Raises:
        UntrustedCodeError: A `_target_` is neither trusted nor registered as an entry point.
        ProsactError: There is no such reader.
    """
    settings = {"name": choice} if isinstance(choice, str) else choice
    reader = find_plugin(settings, "data", readers, ENTRY_POINT_GROUP, trust_code=trust_code)
    missing = [name for name in ("SOURCE", "Options", "load") if not hasattr(reader, name)]
    if missing:
        raise ProsactError(
            f"data={plugin_name(settings)} is not a reader, since it lacks {', '.join(missing)}. "
            "Name a module or a class that has SOURCE, Options and load."
        )
    return reader() if isinstance(reader, type) else reader


def load_corpus(
    settings: Mapping[str, Any], group: str = "data", *, trust_code: bool = False
) -> Splits:
    """Reads a corpus, and cuts it into folds or down to a fraction if its settings say so.

    Args:
        settings: The reader's `name` or `_target_`, the corpus's `root`, and the reader's options.
            Without a root, the corpus is looked for in `data/NAME`.
        group: The config group in which the user sets the root, for messages.
        trust_code: Whether a `_target_` may be imported. Leave it off for settings that come from
            a stored model.

    Returns:
        The conversations of "train", "dev" and "test".

    Raises:
        ProsactError: The reader or an option is not known, or the corpus is not under the root.
    """
    reader = reader_of(settings, trust_code=trust_code)
    name = plugin_name(settings)
    values = own_settings(settings)
    root = _corpus_root(values.pop("root", None), name)
    options: Any = parse_settings(reader.Options, values, "data")
    try:
        with _garbage_collection_paused():
            splits = reader.load(root, options)
    except CorpusNotFound:
        raise ProsactError(_not_found_message(reader.SOURCE, name, root, group)) from None
    _check_splits(splits, name)
    if getattr(options, "splits_itself", False):
        return splits
    return resplit(splits, splitting_of(options), getattr(reader, "people", speaker_names))


def _corpus_root(configured: Any, name: str) -> Path:
    if configured is None:
        return Path("data", name).absolute()
    return Path(str(configured)).expanduser().absolute()


@contextmanager
def _garbage_collection_paused() -> Iterator[None]:
    """Millions of new words, none of them garbage, would be scanned again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _not_found_message(source: Source, name: str, root: Path, group: str) -> str:
    cause = f"found none under {root}" if root.is_dir() else f"{root} is not a folder"
    remedy = f"Set {group}.root= to the corpus"
    if source.urls:
        remedy += f", or download it with `prosact prepare {name}`"
    return f"data={name} looks for {source.expects}, but {cause}. {remedy}."


def _check_splits(splits: Any, name: str) -> None:
    """A user's own reader hears of its mistake here, and not deep within training."""
    for split in SPLITS:
        conversations = splits.get(split) if isinstance(splits, dict) else None
        is_list = isinstance(conversations, list)
        if not is_list or not all(isinstance(item, Conversation) for item in conversations or ()):
            raise ProsactError(
                f"The reader of data={name} gave no list of conversations for {split!r}. Its load "
                f"must return a dict with a list of Conversation for each of: {', '.join(SPLITS)}."
            )
