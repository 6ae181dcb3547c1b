"""The rows of an MRDA meeting.

A row of the `.dadb` file has an utterance's tag and timed words. The row beside it in the `.trans`
file has its punctuation.
"""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from prosact.alignment.edits import edit_blocks
from prosact.conversation import Seconds, Word
from prosact.conversation.text import is_word, spoken
from prosact.corpora.files import damaged, read_whole
from prosact.corpora.readers.icsi.labels import UNLABELLED_TAGS

_NUM_FIELDS = 14
_NO_TIME = "XXXX"


class Row(NamedTuple):
    """An utterance.

    Attributes:
        words: Its words, with their times and punctuation.
        act_numbers: For each word, which act of the tag it belongs to, from 0.
        tag: Its full tag.
        speaker: The participant, such as `me011`.
        channel: The name of the speaker's audio file, such as `chan1`.
        pair_marks: Its parts in adjacency pairs.
    """

    words: list[Word]
    act_numbers: list[int]
    tag: str
    speaker: str
    channel: str
    pair_marks: str


class _Fields(NamedTuple):
    """The fields with which a `.dadb` row begins."""

    start: str
    end: str
    id: str
    alignment_code: str
    words: str
    tag: str
    channel: str
    speaker: str
    original_tag: str
    pair_marks: str


class TypedRow(NamedTuple):
    """An utterance as the `.trans` file has it, without times."""

    text: str
    tag: str
    speaker: str


def read_typed_rows(table: Path, transcription: Path) -> Iterator[TypedRow]:
    """The labelled rows in the order of the files, each with the first of its two texts.

    Raises:
        FileError: If a row is malformed, or the files do not match row for row.
    """
    for _, fields, (first_text, _) in _paired_lines(table, transcription):
        if fields.tag not in UNLABELLED_TAGS:
            yield TypedRow(first_text, fields.tag, fields.speaker)


def read_rows(table: Path, transcription: Path) -> Iterator[Row]:
    """The rows of a `.dadb` and a `.trans` file that have both a label and words.

    Raises:
        FileError: If a row is malformed, or the files do not match row for row.
    """
    for line_number, fields, (_, typed_text) in _paired_lines(table, transcription):
        if fields.tag in UNLABELLED_TAGS or not fields.words:
            continue
        try:
            timed = _timed_words(fields)
        except ValueError:
            problem = "the words are not in the form start+end+word"
            raise damaged(table, problem, line_number) from None
        texts, act_numbers = _punctuated([word.text for word in timed], typed_text)
        words = [
            Word(text, fields.speaker, word.start, word.end)
            for word, text in zip(timed, texts, strict=True)
        ]
        channel = "chan" + fields.channel.rpartition("-c")[2].upper()
        yield Row(words, act_numbers, fields.tag, fields.speaker, channel, fields.pair_marks)


def _paired_lines(table: Path, transcription: Path) -> Iterator[tuple[int, _Fields, list[str]]]:
    rows = [line.split(",") for line in read_whole(table).splitlines()]
    typed_rows = [line.split(",") for line in read_whole(transcription).splitlines()]
    surplus = len(rows) - len(typed_rows)
    if surplus < 0:
        raise damaged(table, f"it has {-surplus} rows fewer than {transcription.name}", len(rows))
    if surplus > 0:
        problem = f"it has {surplus} rows fewer than {table.name}"
        raise damaged(transcription, problem, len(typed_rows))
    for line_number, (row, typed_row) in enumerate(zip(rows, typed_rows, strict=True), 1):
        if len(row) < _NUM_FIELDS:
            problem = f"the row has {len(row)} fields instead of {_NUM_FIELDS}"
            raise damaged(table, problem, line_number)
        fields = _Fields._make(row[: len(_Fields._fields)])
        if len(typed_row) < 3 or typed_row[0] != fields.id:
            raise damaged(transcription, f"expected the three fields of {fields.id}", line_number)
        yield line_number, fields, typed_row[1:3]


def _timed_words(fields: _Fields) -> list[Word]:
    """`<word>` was aligned here but belongs to another row. `{word}` belongs here, untimed."""
    items = [item.split("+", 2) for item in fields.words.split("|")]
    own = [(start, end, text) for start, end, text in items if not text.startswith("<")]
    if not own:
        raise ValueError("no words")
    if len(own) == 1 and own[0][0] == _NO_TIME:  # A lone word lasts as long as its row.
        own = [(fields.start, fields.end, own[0][2])]
    return [Word(_plain(text), None, _seconds(start), _seconds(end)) for start, end, text in own]


def _seconds(text: str) -> Seconds | None:
    return None if text == _NO_TIME else float(text)


def _plain(text: str) -> str:
    return "unintelligible" if "@" in text else re.sub(r"[{}_]", "", text)


def _punctuated(texts: Sequence[str], typed_text: str) -> tuple[list[str], list[int]]:
    """Each word with the punctuation that follows it, and the number of `|` before it."""
    typed_words: list[str] = []
    marks_after: list[list[str]] = []
    for token in typed_text.split():
        if is_word(token) or "@" in token:
            typed_words.append(spoken(_plain(token)))
            marks_after.append([])
        elif marks_after:
            marks_after[-1].append(token)

    punctuated = list(texts)
    act_numbers = [0] * len(texts)
    for index, marks in zip(_nearest_words(typed_words, texts), marks_after, strict=True):
        for mark in marks:
            if mark == "|":
                act_numbers[index + 1 :] = [number + 1 for number in act_numbers[index + 1 :]]
            elif mark == "-":  # The space keeps a dash apart from the hyphen of a cut word.
                punctuated[index] += " -"
            else:
                punctuated[index] += mark
    return punctuated, act_numbers


def _nearest_words(typed_words: list[str], texts: Sequence[str]) -> list[int]:
    """For each typed word, the place of the timed word that stands for it."""
    places = list(range(len(typed_words)))
    if len(typed_words) != len(texts):
        for block in edit_blocks(typed_words, [spoken(text) for text in texts]):
            for offset, typed_place in enumerate(block.source):
                places[typed_place] = max(
                    min(block.target.start + offset, block.target.stop - 1), 0
                )
    return places
