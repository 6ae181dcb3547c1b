"""A conversation as plain lines for a person to read: time, speaker, act, function and text."""

import re
import textwrap
from collections.abc import Iterator, Sequence

import numpy as np
from rich.cells import cell_len, set_cell_size

from prosact.conversation import Conversation, Seconds, Unit
from prosact.conversation.annotations import function_of
from prosact.conversation.timeline import Timeline
from prosact.formats.turns import in_reading_order
from prosact.labels.known_sets import label_set
from prosact.labels.names import LabelNames, labels_in_order, name_of

LONGEST_LINE = 40  # words, where there are no units

_GAP = "  "
_NARROWEST_TEXT = 20
# These would move a terminal's cursor or break a line. Half a surrogate pair cannot be written.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def tagged_lines(
    conversations: Sequence[Conversation], width: int | None = None, names: LabelNames | None = None
) -> str:
    """Lays out a unit a line, in columns. A column that would be empty is left out.

    Args:
        conversations: If there are several, each is headed by its id.
        width: The terminal's width, at which text is wrapped. By default nothing is wrapped.
        names: What to show in place of the labels.
    """
    blocks = []
    for conversation in conversations:
        heading = [f"# {_printable(conversation.id)}"] if len(conversations) > 1 else []
        lines = [*heading, *_lines(conversation, width, names or {})]
        blocks.append("".join(f"{line}\n" for line in lines))
    return "\n".join(blocks)


def legend(conversations: Sequence[Conversation], names: LabelNames) -> str:
    """A line for each label in the conversations that has a meaning, or else an empty text."""
    labels = labels_in_order(unit.label for item in conversations for unit in item.units)
    meanings = {
        _printable(_with_label(label, names)): _printable(names[label].meaning)
        for label in labels
        if label in names and names[label].meaning
    }
    width = max(map(cell_len, meanings), default=0)
    lines = [set_cell_size(name, width) + _GAP + meaning for name, meaning in meanings.items()]
    return "".join(f"{line}\n" for line in lines)


def _with_label(label: str, names: LabelNames) -> str:
    name = name_of(label, names)
    return name if name == label else f"{name} ({label})"


def clock(time: Seconds) -> str:
    """Writes a time as M:SS, or from one hour on as H:MM:SS."""
    minutes, seconds = divmod(max(int(time), 0), 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:{minutes:02}:{seconds:02}" if hours else f"{minutes}:{seconds:02}"


def topic_numbers(conversation: Conversation) -> dict[int, int]:
    """Numbers the topics from 1, in order of time. The keys are their first words."""
    rank = Timeline.of(conversation.words).rank
    first_words = sorted({topic.first_word for topic in conversation.topics}, key=rank.__getitem__)
    return {word: number for number, word in enumerate(first_words, 1)}


def _lines(conversation: Conversation, width: int | None, names: LabelNames) -> Iterator[str]:
    units = [unit for _, unit in in_reading_order(conversation, LONGEST_LINE)]
    timeline = Timeline.of(conversation.words)
    starts = timeline.spread()[0] if timeline.timed else None
    cells = [_cells(conversation, unit, names, starts) for unit in units]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    topics = topic_numbers(conversation)
    for unit, row in zip(units, cells, strict=True):
        for index in unit.words:
            if index in topics:
                yield f"-- topic {topics[index]} --"
        filled = [set_cell_size(cell, size) for cell, size in zip(row, widths, strict=True)]
        margin = "".join(cell + _GAP for cell in filled if cell)
        text = _printable(conversation.text_of(unit))
        if width is not None:
            indent = cell_len(margin)
            pieces = textwrap.wrap(text, max(width - indent, _NARROWEST_TEXT))
            text = ("\n" + " " * indent).join(pieces)
        yield (margin + text).rstrip()


def _cells(
    conversation: Conversation, unit: Unit, names: LabelNames, starts: np.ndarray | None
) -> list[str]:
    time = clock(starts[list(unit.words)].min()) if unit.words and starts is not None else ""
    speaker = conversation.speaker_of(unit) or ""
    function, function_confidence = function_of(unit)
    return [
        time,
        _printable(speaker),
        _printable(name_of(unit.label or "", names)),
        _percent(unit.confidence),
        _printable(name_of(function or "", label_set("iso") if names else {})),
        _percent(function_confidence),
    ]


def _percent(confidence: float | None) -> str:
    return "" if confidence is None else f"{confidence:4.0%}"


def _printable(text: str) -> str:
    return _CONTROL.sub("\ufffd", text)
