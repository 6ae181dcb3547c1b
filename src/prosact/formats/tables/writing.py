"""Writes tables as CSV or for Excel, so that no spreadsheet runs a user's text as a formula."""

import csv
import io
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from prosact.base.storage import atomic_path
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.formats.tables.delimited import FORMULA
from prosact.formats.tables.unit_columns import UNIT_COLUMNS, cell_of
from prosact.formats.tables.workbook import as_workbook
from prosact.formats.turns import in_reading_order

_HEADER = (
    "conversation",
    "unit",
    "speaker",
    "start",
    "end",
    "label",
    "confidence",
    "topic",
    "text",
)


def as_csv(rows: Iterable[Sequence[object]]) -> str:
    """CSV text, with an apostrophe before each text that a spreadsheet would run."""
    output = io.StringIO()
    csv.writer(output).writerows(map(_guarded, rows))
    return output.getvalue()


def write_csv(rows: Iterable[Sequence[object]], path: Path) -> None:
    """Writes what `as_csv` gives, atomically and a row at a time."""
    with (
        atomic_path(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        csv.writer(file).writerows(map(_guarded, rows))


def _guarded(row: Sequence[object]) -> list[object]:
    return [f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell for cell in row]


def render_csv(conversations: Sequence[Conversation]) -> str:
    """CSV text with a row for each unit, and a row for each word that is in no unit."""
    return as_csv(_table(conversations))


def render_workbook(conversations: Sequence[Conversation]) -> bytes:
    """An Excel workbook with the rows of `render_csv`."""
    return as_workbook(_table(conversations))


def _table(conversations: Sequence[Conversation]) -> Iterator[Sequence[object]]:
    units = [unit for conversation in conversations for unit in conversation.units]
    keys = [key for key in UNIT_COLUMNS if any(cell_of(unit, key) is not None for unit in units)]
    yield (*_HEADER, *keys)
    for conversation in conversations:
        yield from _rows(conversation, keys)


def _rows(conversation: Conversation, keys: Sequence[str]) -> Iterator[Sequence[object]]:
    rank = Timeline.of(conversation.words).rank
    topics = sorted(conversation.topics, key=lambda topic: rank[topic.first_word])
    topic_starts = [rank[topic.first_word] for topic in topics]
    topic_names = [None, *(topic.label or number for number, topic in enumerate(topics, 1))]
    for number, unit in in_reading_order(conversation, longest=1):
        start = end = topic = None
        if unit.words:
            start = conversation.words[unit.words[0]].start
            end = conversation.words[unit.words[-1]].end
            topic = topic_names[bisect_right(topic_starts, rank[unit.words[0]])]
        speaker = conversation.speaker_of(unit)
        text = conversation.text_of(unit)
        cells = [conversation.id, number, speaker, start, end, unit.label, unit.confidence, topic]
        yield (*cells, text, *(cell_of(unit, key) for key in keys))
