"""Broadcast news, in Hub-4 SGML, Transcriber, RTTM, closed captions or Markdown bulletins.

A topic is a story, and a unit a sentence.
"""

import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path

from prosact.base.notices import counted_notices
from prosact.base.storage import read_text
from prosact.conversation import Conversation, Unit
from prosact.corpora.files import CorpusNotFound, walk
from prosact.corpora.readers.bn.bulletins import read_bulletin
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.support.markdown_turns import opens_with_label
from prosact.corpora.user_files import (
    has_split_folders,
    read_folders,
    read_transcripts,
    warn_of_repeats,
)
from prosact.errors import FileError
from prosact.formats import read, summarised_reading

log = logging.getLogger(__name__)

SOURCE = Source(
    "broadcast news",
    "licensed by the LDC or by its publisher",
    "Hub-4 .sgml or .txt, .trs, .rttm, .srt or .vtt files, or bulletins in .md",
)

_SUFFIXES = (".sgml", ".sgm", ".txt", ".trs", ".rttm", ".srt", ".vtt", ".md")
_SENTENCE_END = re.compile(r"[.?!]['\")\u00bb\s]*$")
_ABBREVIATION = re.compile(r"(?i)(?:(?:[a-z]\.)+|(?:mrs?|ms|dr|st|jr|sr)\.)")


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=bn`.

    Attributes:
        encoding: The encoding of the files. It is needed only for a legacy code page.
    """

    encoding: str | None = None


@counted_notices()
def load(root: Path, options: Options) -> Splits:
    """Reads the shows under `root`, by its train/, dev/ and test/ folders if it has them."""

    def read_shows(path: Path) -> list[Conversation]:
        if path.name.lower().endswith((".md", ".md.gz")):
            return _read_markdown(path, options)
        shows = read(path, encoding=options.encoding)
        return [show if show.units else _with_sentences(show) for show in shows]

    if has_split_folders(root):
        return read_folders(root, _SUFFIXES, read_shows, options.audio_root)
    if not any(path.name.lower().endswith(_SUFFIXES) for path in walk(root)):
        raise CorpusNotFound
    with summarised_reading():
        shows = read_transcripts(root, _SUFFIXES, read_shows, options.audio_root)
    return _split_by_name(shows, root)


def _read_markdown(path: Path, options: Options) -> list[Conversation]:
    text = read_text(path, options.encoding)
    if not opens_with_label(text):
        log.warning("Left out %s, which does not open with a speaker, as **Name:**.", path)
        return []
    return [read_bulletin(path, text, options.text)]


def _split_by_name(shows: list[Conversation], root: Path) -> Splits:
    if len(shows) < 3:
        problem = f"holds {len(shows)} show(s), and train, dev and test need one each. Add more."
        raise FileError(root, problem)
    # An id that two files share has their paths before it, which must not decide the split.
    shows = sorted(shows, key=lambda show: (show.id.rpartition("/")[2], show.id))
    held_out = max(len(shows) // 10, 1)
    log.warning(
        "%s has no train/, dev/ and test/, so by name the last %d show(s) are test, "
        "and the %d before dev.",
        root,
        held_out,
        held_out,
    )
    splits = {
        "train": shows[: -2 * held_out],
        "dev": shows[-2 * held_out : -held_out],
        "test": shows[-held_out:],
    }
    warn_of_repeats(splits)
    return splits


def _with_sentences(show: Conversation) -> Conversation:
    """A turn or a story ends a sentence too. A transcript without punctuation gets none."""
    words = show.words
    if not any(_ends_sentence(word.text) for word in words):
        return show
    story_starts = {topic.first_word for topic in show.topics}
    units = []
    first = 0
    for stop, word in enumerate(words, 1):
        ends_turn = stop == len(words) or words[stop].speaker != word.speaker
        if _ends_sentence(word.text) or ends_turn or stop in story_starts:
            units.append(Unit(tuple(range(first, stop)), word.speaker, _label(word.text)))
            first = stop
    return replace(show, units=tuple(units))


def _ends_sentence(text: str) -> bool:
    return bool(_SENTENCE_END.search(text)) and not _ABBREVIATION.fullmatch(text)


def _label(last_word: str) -> str:
    if "?" in last_word:
        return "question"
    return "statement" if _ends_sentence(last_word) else "incomplete"
