"""Casual talk on podcasts, with punctuation and no acts. A unit is a sentence.

Rev16's transcripts are verbatim. Those of Changelog & Friends are tidied of fillers.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from prosact.base.storage import read_text
from prosact.conversation import Conversation
from prosact.corpora.files import damaged, walk
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import every_sixth, read_splits
from prosact.corpora.support.markdown_turns import BREAK, labelled_texts, paragraphs
from prosact.corpora.support.nlp_files import read_sentences
from prosact.corpora.support.sentences import TypedTurn, sentences_of_turns

SOURCE = Source(
    "Rev16 (Rev; Radford et al. 2023) and the transcripts of Changelog & Friends (The Changelog)",
    "CC BY-SA 4.0",
    "rev16/10.nlp or friends/changelog--friends-1.md, and their like",
    page="https://github.com/revdotcom/speech-datasets",
)

_SUFFIXES = {"rev16": ".nlp", "friends": ".md"}


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=podcasts`.

    Attributes:
        part: The podcasts to read, which are in a folder of this name.
    """

    part: Literal["rev16", "friends"] = "rev16"


def load(root: Path, options: Options) -> Splits:
    """Reads the episodes under `root`. By name, every sixth is dev, and the one after it test."""
    files = {
        path.stem: [path]
        for path in walk(root)
        if path.parent.name == options.part and path.suffix == _SUFFIXES[options.part]
    }
    read = read_sentences if options.part == "rev16" else _read_episode
    return read_splits(
        every_sixth(files), files, lambda name: read(files[name][0], options.text), options
    )


def _read_episode(path: Path, style: str) -> Conversation:
    """A break holds advertisements, and says nothing of who speaks."""
    turns = [
        TypedTurn(name, paragraph.text)
        for name, markdown in labelled_texts(read_text(path))
        if name != BREAK
        for paragraph in paragraphs(markdown)
    ]
    sentences = sentences_of_turns(turns, style)
    if not sentences.words:
        raise damaged(path, "no turn opens with a speaker, as **Name:**")
    return Conversation(path.stem, sentences.words, sentences.units)
