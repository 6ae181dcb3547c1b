"""From the rows of a table to segments."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from prosact.conversation import Conversation
from prosact.conversation.annotations import LINK
from prosact.formats.clock import decimal_number
from prosact.formats.field_names import TIME_ROLES, Field, folded
from prosact.formats.intervals import Interval
from prosact.formats.notation.conventions import NO_NOTATION
from prosact.formats.segments import Segment, words_of
from prosact.formats.source import Source
from prosact.formats.speakers import held_speakers, split_speakers
from prosact.formats.tables.cell_lists import with_lists_spread
from prosact.formats.tables.delimited import Row
from prosact.formats.tables.headerless import is_frequency_row
from prosact.formats.tables.layout import Layout
from prosact.formats.tables.spans import Record, Span, spans_of
from prosact.formats.tables.unit_columns import UNIT_COLUMNS, extra_of, with_links_resolved
from prosact.formats.tiers.reading import from_tiers
from prosact.formats.tiers.roles import Tier
from prosact.formats.timing import settle_times
from prosact.formats.unread_columns import report_unread

_RULE = re.compile("[-:= ]*")
_ROLES_THAT_PROSACT_WRITES = {"conversation", "speaker", "start", "end", "label", "confidence"}
_AUDACITY_ROLES = {"start", "end", "speaker", "text"}  # the speaker comes from the text
_WHISPER_HEADERS = (["start", "end", "text"], ["start", "end", "speaker", "text"])


def from_rows(
    rows: Iterable[Row], layout: Layout, source: Source
) -> list[Conversation] | list[Segment]:
    """A segment for each row, or for each run of rows that make one unit.

    A table with a column of tiers is read as ELAN's own files are.
    """
    layout = _with_unit_columns(layout)
    records = list(with_lists_spread(_records(rows, layout, source), source))
    _fill_speakers(records, layout, source)
    spans = spans_of(records, layout, source)
    segments = [
        _segment(record, span, layout, source) for record, span in zip(records, spans, strict=True)
    ]
    if layout.fields.keys() >= _ROLES_THAT_PROSACT_WRITES:
        source.assume_notation(NO_NOTATION)
    if not any(layout.fields[role].is_ms for role in TIME_ROLES if role in layout.fields):
        usually_ms = list(layout.header) in _WHISPER_HEADERS
        segments = settle_times(segments, source, layout.header_line or None, usually_ms)
    has_tracks = not layout.has_header and _number_tracks(records, segments, source)
    if has_tracks or ("tier" in layout.fields and not layout.fields.keys() & {"label", "unit"}):
        return _from_rows_of_tiers(records, segments, source)
    joined = _joined_units(records, segments, by_word=layout.speech_role == "word")
    return with_links_resolved(joined, source) if LINK in layout.fields else joined


def _with_unit_columns(layout: Layout) -> Layout:
    """In another's table, a column named `function` may hold anything."""
    if not layout.fields.keys() >= _ROLES_THAT_PROSACT_WRITES:
        return layout
    taken = {field.place for field in layout.fields.values()}
    places = {folded(name): place for place, name in enumerate(layout.header) if place not in taken}
    further = {
        column: Field(places[folded(column)])
        for column in UNIT_COLUMNS
        if folded(column) in places and (column != LINK or "unit" in layout.fields)
    }
    return replace(layout, fields={**layout.fields, **further})


def named(item: Conversation | Segment, name: str) -> Conversation | Segment:
    """A conversation with that id, or a segment that belongs to it unless it has another."""
    if isinstance(item, Conversation):
        return replace(item, id=name)
    return replace(item, conversation=item.conversation or name)


def _number_tracks(records: Sequence[Record], segments: Sequence[Segment], source: Source) -> bool:
    """Gives the records a `tier` if they are Audacity's labels of several tracks, and says so.

    Audacity writes one track after another, each in order of time, and names none of them.
    """
    if any(cells.keys() != _AUDACITY_ROLES or cells["speaker"] for _, cells in records):
        return False
    tracks = []
    number = 1
    last_start = 0.0
    for segment in segments:
        start = segment.words[0].start if segment.words else None
        if start is not None:
            number += start < last_start
            last_start = start
        tracks.append(f"track {number}")
    if number == 1:
        return False
    for (_, cells), track in zip(records, tracks, strict=True):
        cells["tier"] = track
    source.notice(f"goes back in time, so it was read as {number} tracks, as Audacity writes them")
    return True


def _from_rows_of_tiers(
    records: Sequence[Record], segments: Sequence[Segment], source: Source
) -> list[Conversation] | list[Segment]:
    """ELAN can export many files as one table, and each is a conversation."""
    rows_by_name = defaultdict(list)
    for record, segment in zip(records, segments, strict=True):
        rows_by_name[segment.conversation].append((record, segment))
    found: list = []
    for name, rows in rows_by_name.items():
        items = from_tiers(_tiers(rows, source), source)
        found += [named(item, name.removesuffix(".eaf")) for item in items] if name else items
    return found


def _records(rows: Iterable[Row], layout: Layout, source: Source) -> Iterator[Record]:
    """The rows of data. Columns that have values but no role are named as left out."""
    read_roles = layout.fields.keys() - ({"text"} if layout.speech_role == "word" else set())
    places = set(range(len(layout.header))) - _places(layout, *read_roles)
    unused: dict[int, list[str]] = {place: [] for place in sorted(places)}
    for row in rows:
        if not _holds_data(row, layout, source):
            continue
        cells = dict(enumerate(row.cells))
        for place, column in unused.items():
            column.append(cells.get(place, ""))
        yield row.line, {role: cells.get(layout.fields[role].place, "") for role in read_roles}
    unread = {
        layout.header[place] or str(place + 1): column
        for place, column in unused.items()
        if any(column)
    }
    report_unread(unread, layout.fields, source, "the columns")


def _holds_data(row: Row, layout: Layout, source: Source) -> bool:
    cells = row.cells
    is_rule = len(cells) > 1 and all(map(_RULE.fullmatch, cells))
    is_header_again = layout.has_header and cells == list(layout.header)
    if not any(cells) or is_rule or is_header_again or is_frequency_row(row):
        return False
    if any(cells[len(layout.header) :]):
        problem = f"has {len(cells)} cells, where the table has {len(layout.header)} columns."
        raise source.error(f"{problem} Put quotes round a cell that holds the separator.", row.line)
    speech_place = layout.fields[layout.speech_role].place
    is_wordless_unit = len(cells) > 1 and 0 in _places(layout, "unit", "label")
    if speech_place > 0 and not any(cells[1:]) and not is_wordless_unit:
        source.leave_out("lines that are no rows of the table", cells[0])
        return False
    if not layout.has_header and len(cells) == speech_place == 2 and "end" in layout.fields:
        source.leave_out("the labels that have no text, at", cells[0])  # as Audacity allows
        return False
    if len(cells) <= speech_place:
        problem = f"stops before its {layout.header[speech_place]!r} cell. Is it cut short?"
        raise source.error(problem, row.line)
    return True


def _places(layout: Layout, *roles: str) -> set[int]:
    return {layout.fields[role].place for role in roles if role in layout.fields}


def _fill_speakers(records: Sequence[Record], layout: Layout, source: Source) -> None:
    """Sets the `speaker` of each record, from its own cell, the rows above, or its text."""
    rows = [cells for _, cells in records]
    if "speaker" in layout.fields:
        names: Sequence[str | None] = [cells["speaker"].rstrip(":") for cells in rows]
        if "unit" not in layout.fields:
            names = held_speakers(names)
        for cells, name in zip(rows, names, strict=True):
            cells["speaker"] = name or ""
    elif len({cells.get("channel") for cells in rows}) > 1:
        for cells in rows:
            cells["speaker"] = f"channel {cells['channel']}"
    elif layout.speech_role == "text" and "tier" not in layout.fields:
        turns = split_speakers([cells["text"] for cells in rows], source)
        for cells, (name, text) in zip(rows, turns, strict=True):
            cells.update(speaker=name or "", text=text)


def _segment(record: Record, span: Span, layout: Layout, source: Source) -> Segment:
    line, cells = record
    speaker = cells.get("speaker") or None
    label = cells.get("label") or None
    topic = cells.get("topic") or None
    confidence = _confidence(cells.get("confidence", ""), source, line)
    is_unit = bool(cells.get("unit")) or layout.rows_are_units
    extra: dict[str, object] = {}
    if confidence is not None and not (is_unit or label):
        extra["confidence"] = confidence
    if cells.get("channel"):
        extra["channel"] = cells["channel"]
    return Segment(
        words_of(cells[layout.speech_role], speaker, *span, extra or None),
        conversation=cells.get("conversation") or None,
        is_unit=is_unit,
        speaker=speaker,
        label=label,
        confidence=confidence,
        topic=topic,
        topic_label=None if topic is None or topic.isdigit() else topic,
        name=cells.get("unit"),
        extra=extra_of(cells, source, line),
    )


def _confidence(cell: str, source: Source, line: int) -> float | None:
    if cell.lower() in ("", "-", "na", "n/a", "#n/a", "nan", "null", "none"):
        return None
    value = decimal_number(cell.removesuffix("%"))
    if value is None:
        problem = f"the confidence {cell[:40]!r} is not a number. Write one such as 0.9."
        raise source.error(problem, line)
    return value / 100 if cell.endswith("%") else value


def _joined_units(
    records: Sequence[Record], segments: Sequence[Segment], by_word: bool
) -> list[Segment]:
    """Rows join if they have one unit's number, or if they are words with one speaker and label."""
    joined: list[Segment] = []
    previous_unit = None
    for (_, cells), segment in zip(records, segments, strict=True):
        unit = (segment.conversation, segment.speaker, segment.label, cells.get("unit"))
        if unit == previous_unit and (cells.get("unit") or (by_word and segment.label)):
            joined[-1].words.extend(segment.words)
        else:
            joined.append(replace(segment, words=list(segment.words)))
        previous_unit = unit
    return joined


def _tiers(rows: Sequence[tuple[Record, Segment]], source: Source) -> list[Tier]:
    intervals = defaultdict(list)
    for (line, cells), segment in rows:
        if not segment.words:
            continue
        start = segment.words[0].start
        end = segment.words[-1].end
        if start is None or end is None:
            raise source.error("a row of a tier needs a start and an end. Export both.", line)
        text = " ".join(word.text for word in segment.words)
        intervals[cells["tier"], segment.speaker].append(Interval(start, end, text))
    return [Tier(name, own, speaker) for (name, speaker), own in intervals.items()]
