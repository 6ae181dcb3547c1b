"""Everyday British conversation, from the British National Corpus (Albert et al. 2015).

A file holds one person's recordings, and each recording is a conversation. A unit is one of the
corpus's numbered sentences, which are long. Its last mark says whether it is a question.
"""

import re
from collections.abc import Iterator
from pathlib import Path

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.text import styled
from prosact.corpora.files import CorpusNotFound, by_name, damaged
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import every_sixth
from prosact.corpora.support.sentences import label_of_sentence, typed_words

SOURCE = Source(
    "CABNC (Albert, de Ruiter & de Ruiter 2015)",
    "CC BY 3.0",
    "transcripts such as KB2.txt",
    page="https://github.com/saulalbert/CABNC",
)

Options = CorpusOptions

_FILE_NAME = re.compile(r"K[A-Z][A-Z0-9]\.txt")
_RECORDING = re.compile(r"^\*\*\* \d+ \(.*\) \*\*\*$", re.MULTILINE)
# A long name wraps, but its id then still ends a line that starts in the first column.
_TURN = re.compile(r"^(?=\S)[^\[\]()]*\((?P<id>[A-Z0-9]+)\)", re.MULTILINE)
_SENTENCE_NUMBER = re.compile(r"\[\d+\]")
_PAUSE = re.compile(r"(?<!\S)\.\.\.(?!\S)")


def load(root: Path, options: CorpusOptions) -> Splits:
    """Reads the files under `root`. By name, every sixth is dev, and the one after it test."""
    files = {path.stem: path for name, path in by_name(root).items() if _FILE_NAME.fullmatch(name)}
    if not files:
        raise CorpusNotFound
    return {
        split: [item for name in names for item in _recordings(files[name], options.text)]
        for split, names in every_sixth(files).items()
    }


def _recordings(path: Path, style: str) -> Iterator[Conversation]:
    _, *recordings = _RECORDING.split(read_text(path).replace("\r\n", "\n"))
    if not recordings:
        raise damaged(path, "no line such as *** 1 (Tape 061001) *** opens a recording")
    for number, recording in enumerate(recordings, 1):
        words: list[Word] = []
        units = []
        for speaker, texts in _sentences(recording):
            indices = tuple(range(len(words), len(words) + len(texts)))
            words += [Word(styled(text, style), speaker) for text in texts]
            units.append(Unit(indices, speaker, label_of_sentence(texts[-1])))
        if units:
            yield Conversation(f"{path.stem}-{number}", tuple(words), tuple(units))


def _sentences(recording: str) -> Iterator[tuple[str | None, list[str]]]:
    """The speaker and the words of each sentence that has any."""
    before_any_turn, *ids_and_turns = _TURN.split(recording)
    speakers = [None, *ids_and_turns[::2]]
    for speaker, turn in zip(speakers, [before_any_turn, *ids_and_turns[1::2]], strict=True):
        for sentence in _SENTENCE_NUMBER.split(turn):
            texts = typed_words(_PAUSE.sub(" ", sentence))
            if texts:
                yield speaker, texts
