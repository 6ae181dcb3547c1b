"""`prosact features` on a whole corpus: a folder, a transcript, or `data=NAME`."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from prosact.audio.sources import with_audio_beside
from prosact.base.notices import counted_notices, notice_about
from prosact.cli.options import (
    read_transcript,
    refuse_to_replace,
)
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.formats import TRANSCRIPT_SUFFIXES, summarised_reading
from prosact.formats.tables.writing import write_csv
from prosact.prosody.tracker_versions import LATEST_TRACKER

_CORPUS_SETTING = re.compile(r"data(\.\w+)?=(.*)")


def is_corpus_setting(argument: str) -> bool:
    """Whether it is data=NAME or data.KEY=VALUE, and not the SPEAKER=FILE of one called data."""
    setting = _CORPUS_SETTING.fullmatch(argument)
    return bool(setting and (setting[1] or not Path(setting[2]).is_file()))


def holds_transcripts(path: Path) -> bool:
    """Whether the path is a folder, or is named like a transcript."""
    return path.is_dir() or path.name.lower().removesuffix(".gz").endswith(TRANSCRIPT_SUFFIXES)


def write_corpus(settings: Sequence[str], options: argparse.Namespace) -> None:
    """Writes the table of the corpus that the `data` settings name, or else of the user's files."""
    if options.output.suffix.lower() != ".csv" or options.frames:
        raise ProsactError(
            "A corpus is written as one .csv table of words or units. "
            "For frames or a plot, give one recording."
        )
    refuse_to_replace(options.output, [])
    splits: dict[Any, list[Conversation]]
    splits = _named_corpus(settings, options) if settings else {None: _own_files(options)}
    conversations = [item for split in splits.values() for item in split]
    untimed = [item for item in conversations if not Timeline.of(item.words).timed]
    if len(untimed) == len(conversations):
        raise ProsactError(
            "No conversation here has word times. Add them with `prosact convert --audio`."
        )
    with counted_notices():
        for conversation in untimed:
            notice_about(conversation.id, "no word times, so its features are left empty.")
        for conversation in conversations:
            num_in_units = sum(len(unit.words) for unit in conversation.units)
            if options.units and num_in_units < len(conversation.words):
                notice_about(conversation.id, "words in no unit, which --units leaves out.")

    from prosact.prosody.corpus_table import corpus_rows

    write_csv(corpus_rows(splits, LATEST_TRACKER, options.units), options.output)


def _named_corpus(
    settings: Sequence[str], options: argparse.Namespace
) -> dict[Any, list[Conversation]]:
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException
    from yaml import YAMLError

    from prosact.corpora.loading import load_corpus

    flags = ("segments", "format", "columns", "tiers", "encoding", "channels")
    for flag in flags:
        if getattr(options, flag):
            raise ProsactError(f"--{flag} is for your own files. A corpus takes data.KEY=VALUE.")
    keyed = [re.sub("^data=", "data.name=", setting) for setting in settings]
    try:
        data: Any = OmegaConf.to_object(OmegaConf.from_dotlist(keyed).data)
    except (YAMLError, OmegaConfBaseException) as error:
        cause = " ".join(str(error).split())
        raise ProsactError(f"A data setting cannot be read ({cause}). Quote its value.") from None
    if not data.get("name"):
        raise ProsactError("Name the corpus too, as in data=icsi.")
    return load_corpus(data)


def _own_files(options: argparse.Namespace) -> list[Conversation]:
    """The transcripts in a folder, or one transcript, with any audio beside them."""
    from prosact.corpora.user_files import read_transcripts

    def read(path: Path) -> list[Conversation]:
        refuse_to_replace(options.output, [path])
        return read_transcript(path, options)

    path = Path(options.audio)
    with summarised_reading():
        if path.is_dir():
            return read_transcripts(path, TRANSCRIPT_SUFFIXES, read, None, options.channels)
        return with_audio_beside(read(path), path, sorted(path.parent.iterdir()), options.channels)
