"""Rev's `.nlp` transcripts: a header, and then a token a row, with `|` between the columns."""

import csv
import io
import math
from itertools import groupby
from pathlib import Path

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Seconds, Word
from prosact.conversation.text import is_word, written
from prosact.corpora.files import damaged
from prosact.corpora.support.sentences import TypedTurn, sentences_of_turns

_COLUMNS = ("token", "speaker", "ts", "endTs", "punctuation")


def read_words(path: Path) -> list[Word]:
    """The words with their punctuation and any times, without events such as <laugh>.

    Raises:
        FileError: A column is missing, or a time is no number.
    """
    rows = csv.DictReader(io.StringIO(read_text(path)), delimiter="|", quoting=csv.QUOTE_NONE)
    words: list[Word] = []
    try:
        if not set(_COLUMNS) <= set(rows.fieldnames or ()):
            raise damaged(path, f"expected a header with {'|'.join(_COLUMNS)}", 1)
        for row in rows:
            if not any(str(cell or "").strip() for cell in row.values()):
                continue
            if any(row[column] is None for column in _COLUMNS):
                raise damaged(path, "a row has too few columns", rows.line_num)
            token = written(row["token"])
            if is_word(token):
                times = _seconds(row["ts"]), _seconds(row["endTs"])
                words.append(Word(token + row["punctuation"], row["speaker"], *times))
            elif words and words[-1].speaker == row["speaker"]:
                words[-1] = _with_mark_of_event(words[-1], row["punctuation"])
    except (csv.Error, ValueError):
        raise damaged(path, "expected times such as 1.25", rows.line_num) from None
    if not words:
        raise damaged(path, "the file has no words")
    return words


def read_sentences(path: Path, style: str) -> Conversation:
    """A transcript that people typed, in sentences. `style` is `spoken` or `written`."""
    turns = [
        TypedTurn(str(speaker), " ".join(word.text for word in words))
        for speaker, words in groupby(read_words(path), key=lambda word: word.speaker)
    ]
    sentences = sentences_of_turns(turns, style)
    return Conversation(path.stem, sentences.words, sentences.units)


def _with_mark_of_event(word: Word, mark: str) -> Word:
    """A sentence may end with an event, and its mark then goes to the last word."""
    if mark not in (".", "?", "!") or word.text.endswith((".", "?", "!")):
        return word
    return Word(word.text.rstrip(",") + mark, word.speaker, word.start, word.end)


def _seconds(cell: str) -> Seconds | None:
    if cell.strip() in ("", "."):  # one row of Earnings-21 has its full stop here
        return None
    seconds = float(cell)
    if not 0 <= seconds < math.inf:
        raise ValueError(cell)
    return seconds
