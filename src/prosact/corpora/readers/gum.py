"""The spoken documents of GUM, in CoNLL-U. They are for evaluation, so there is no train split.

A unit is a sentence. It is a `question` if its annotators typed it `q` or `wh`, and otherwise a
`statement`. Sentences that nobody says, such as an interview's headline, are left out.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.text import styled
from prosact.corpora.files import by_name, damaged
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, split_ids
from prosact.corpora.support.sentences import typed_words

SOURCE = Source(
    "Georgetown University Multilayer corpus (Zeldes 2017, and its annotators)",
    "CC BY-NC-SA 4.0",
    "documents such as GUM_conversation_atoms.conllu",
)

_COMMENT = re.compile(r"# (?P<key>\S+) = (?P<value>.*)")
_QUESTION_TYPES = ("q", "wh")


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=gum`.

    Attributes:
        genre: The kind of talk to read.
    """

    genre: Literal["all", "conversation", "court", "interview"] = "all"


def load(root: Path, options: Options) -> Splits:
    """Reads the documents under `root`. Those of each genre go to test and dev in turn."""
    prefix = "GUM_" if options.genre == "all" else f"GUM_{options.genre}_"
    ids: dict[str, list[str]] = {"train": []}
    for split in ("dev", "test"):
        ids[split] = [name for name in split_ids("gum", split) if name.startswith(prefix)]
    files = {path.stem: [path] for path in by_name(root).values() if path.suffix == ".conllu"}
    return read_splits(ids, files, lambda name: _read_document(files[name][0], options), options)


def _read_document(path: Path, options: Options) -> Conversation:
    words: list[Word] = []
    units = []
    for sentence in _sentence_comments(path):
        speaker = sentence.get("speaker")
        texts = typed_words(sentence["text"])
        if not (speaker and texts):
            continue
        indices = tuple(range(len(words), len(words) + len(texts)))
        words += [Word(styled(text, options.text), speaker) for text in texts]
        label = "question" if sentence["s_type"] in _QUESTION_TYPES else "statement"
        units.append(Unit(indices, speaker, label))
    if not units:
        raise damaged(path, "no sentence has a speaker")
    return Conversation(path.stem, tuple(words), tuple(units))


def _sentence_comments(path: Path) -> Iterator[dict[str, str]]:
    """The comments above each sentence, by their keys. A blank line ends a sentence."""
    *blocks, rest = read_text(path).split("\n\n")
    line_number = 1
    for block in blocks:
        comments = {match["key"]: match["value"] for match in _COMMENT.finditer(block)}
        if not {"text", "s_type"} <= comments.keys():
            raise damaged(path, "a sentence lacks its text or its s_type", line_number)
        yield comments
        line_number += block.count("\n") + 2
    if rest.strip():
        raise damaged(path, "the file ends within a sentence", line_number)
