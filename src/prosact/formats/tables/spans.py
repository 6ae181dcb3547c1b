"""The start and the end of each row of a table. One mistyped time does not spoil the rest."""

import re
from collections.abc import Sequence

from prosact.conversation import Seconds
from prosact.errors import FileError
from prosact.formats.clock import end_of
from prosact.formats.field_names import TIME_ROLES
from prosact.formats.source import Source
from prosact.formats.tables.layout import Layout
from prosact.formats.timing import seconds_or_date

Record = tuple[int, dict[str, str]]  # the line, and the cells by role
Span = tuple[Seconds | None, Seconds | None]

_TIME_RANGE = re.compile(r"[\[(]?([\d:;.,]+s?)(?: ?(?:-+>?|\u2013) ?([\d:;.,]+s?))?[\])]?")
_GROUPED_MILLISECONDS = re.compile(r"\d{1,3}([,.]\d{3})+")
_MOST_MISTYPED = 0.25  # of the times; with more, the column holds something else
_FAR = 60.0  # seconds by which no time is merely imprecise


def spans_of(records: Sequence[Record], layout: Layout, source: Source) -> list[Span]:
    """A span for each record. A time that is mistyped is left out, and its line is named.

    Raises:
        FileError: If many of the times cannot be read.
    """
    faults: list[tuple[FileError, str]] = []
    spans = [_span(record, layout, source, faults) for record in records]
    num_times = sum(bool(cells.get(role)) for _, cells in records for role in TIME_ROLES)
    are_many = len(faults) > _MOST_MISTYPED * max(num_times, len(records))
    if are_many and (len(faults) > 1 or len(records) == 1):
        raise faults[0][0]
    mistyped = [f"line {error.line}: {cell}" for error, cell in faults]
    for place in range(1, len(spans) - 1):
        checked = _without_outlier(*spans[place - 1 : place + 2])
        if checked != spans[place]:
            role = "start" if checked[0] is None else "end"
            line, cells = records[place]
            mistyped.append(f"line {line}: {cells.get(role, '')}")
            spans[place] = checked
    source.leave_out("the times that are mistyped", *mistyped)
    return spans


def _without_outlier(before: Span, span: Span, after: Span) -> Span:
    """A row ends long before it starts. The time that does not lie among its neighbours' goes."""
    start, end = span
    earliest, latest = before[0], after[1]
    if start is None or end is None or earliest is None or latest is None or start < end + _FAR:
        return span
    if earliest <= end <= latest + _FAR and start > latest + _FAR:
        return None, end
    return (start, None) if earliest <= start <= latest else span


def _span(
    record: Record, layout: Layout, source: Source, faults: list[tuple[FileError, str]]
) -> Span:
    line, cells = record
    texts = {role: cells.get(role, "") for role in TIME_ROLES}
    is_ms = {role: role in layout.fields and layout.fields[role].is_ms for role in TIME_ROLES}
    time_range = _TIME_RANGE.fullmatch(texts["start"])
    if time_range:
        texts["start"] = time_range[1]
        if time_range[2] and not texts["end"]:
            texts["end"] = time_range[2]
            is_ms["end"] = is_ms["start"]
    times: dict[str, Seconds | None] = dict.fromkeys(TIME_ROLES)
    for role, text in texts.items():
        try:
            times[role] = _time(text, is_ms[role], source, line) if text else None
        except FileError as error:
            faults.append((error, text))
    start, end, duration = times.values()
    return start, end_of(start, duration) if end is None else end


def _time(cell: str, is_ms: bool, source: Source, line: int) -> Seconds | None:
    if is_ms and _GROUPED_MILLISECONDS.fullmatch(cell):
        cell = re.sub("[,.]", "", cell)
    value = seconds_or_date(cell, source, line)
    return value / 1000 if value is not None and is_ms and ":" not in cell else value
