"""The columns that prosact adds to its own tables, for units that have a function or a link."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from prosact.conversation import Unit
from prosact.conversation.annotations import FUNCTION, FUNCTION_CONFIDENCE, LINK, function_of
from prosact.formats.clock import decimal_number
from prosact.formats.segments import Segment
from prosact.formats.source import Source

UNIT_COLUMNS = (FUNCTION, FUNCTION_CONFIDENCE, LINK)


def cell_of(unit: Unit, column: str) -> object:
    """What a unit has in one of the columns, or None. A table numbers its units from 1."""
    if column == LINK:
        link = (unit.extra or {}).get(LINK)
        return link + 1 if type(link) is int else None
    function, confidence = function_of(unit)
    return function if column == FUNCTION else confidence


def extra_of(cells: Mapping[str, str], source: Source, line: int) -> dict[str, Any] | None:
    """The `extra` of a row's unit. Its link is still the text of its cell.

    Raises:
        FileError: The function's confidence is no number.
    """
    extra: dict[str, Any] = {key: cells[key] for key in UNIT_COLUMNS if cells.get(key)}
    if FUNCTION_CONFIDENCE in extra:
        cell = extra.pop(FUNCTION_CONFIDENCE)
        confidence = decimal_number(cell)
        if confidence is None:
            problem = f"the {FUNCTION_CONFIDENCE} {cell[:40]!r} is not a number."
            raise source.error(f"{problem} Write one such as 0.9.", line)
        if FUNCTION in extra:
            extra[FUNCTION_CONFIDENCE] = confidence
    return extra or None


def with_links_resolved(segments: Sequence[Segment], source: Source) -> list[Segment]:
    """Turns each link from a row's name into a unit's number, since rows may have moved."""
    counts: dict[str | None, int] = defaultdict(int)
    numbers = {}
    for segment in segments:
        if segment.is_unit or segment.label is not None:
            numbers[segment.conversation, segment.name] = counts[segment.conversation]
            counts[segment.conversation] += 1

    resolved = []
    for segment in segments:
        extra = dict(segment.extra or {})
        if LINK in extra:
            name = extra.pop(LINK)
            if (segment.conversation, name) in numbers:
                extra[LINK] = numbers[segment.conversation, name]
            else:
                source.leave_out("the links to units that the table lacks, such as", name)
            segment = replace(segment, extra=extra or None)
        resolved.append(segment)
    return resolved
