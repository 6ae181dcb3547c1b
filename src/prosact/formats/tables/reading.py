"""Reads a table, whether it is delimited text or an Excel workbook."""

from collections.abc import Sequence

from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats.segments import Segment
from prosact.formats.source import Fit, Source
from prosact.formats.tables.delimited import DELIMITERS, Row, sample_rows, split_rows
from prosact.formats.tables.elan_columns import TierColumns
from prosact.formats.tables.headerless import inferred_layout
from prosact.formats.tables.known import (
    KnownTable,
    known_by_header,
    known_by_rows,
    rows_by_pattern,
    with_plain_speakers,
)
from prosact.formats.tables.layout import (
    SAMPLED_LINES,
    Layout,
    headed_layout,
    refuse_repeated_names,
)
from prosact.formats.tables.rows import from_rows, named
from prosact.formats.tables.workbook import sheets_of

SUFFIXES = (".csv", ".tsv", ".xlsx")

_LONGEST_COLUMN_NAME = 8  # words


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    if source.workbook is not None:
        return Fit.CERTAIN
    if _tier_columns(source) or known_by_rows(source):
        return Fit.CERTAIN
    headed = _headed(source)
    if headed and source.suffix in SUFFIXES:
        return Fit.CERTAIN
    if headed and (source.columns is not None or _is_table_of_rows(source, *headed)):
        return Fit.LIKELY
    return Fit.LIKELY if source.suffix in SUFFIXES or _headerless(source) else Fit.NONE


def read(source: Source) -> list[Conversation] | list[Segment]:
    """What `from_rows` makes of the table."""
    if source.workbook is not None:
        return _read_workbook(source)
    tier_columns = _tier_columns(source)
    if tier_columns:
        return _read_tier_columns(*tier_columns, source)
    known = known_by_rows(source) if source.columns is None else None
    if known:
        _announce(known, source)
        return from_rows(*rows_by_pattern(known, source.lines), source)
    found = _headed(source)
    if found and source.columns is None and not _is_table_of_rows(source, *found):
        found = _headerless(source) or found
    elif found is None and source.columns is None:
        found = _headerless(source)
    if found is None:
        raise _no_layout(source, source.opening.partition("\n")[0])
    layout, delimiter = found
    above = source.lines[: layout.header_line - layout.has_header]
    _check_layout(layout, [line.strip(DELIMITERS + " ") for line in above], source)
    rows = split_rows(source, delimiter, layout.header_line)
    known = known_by_header(layout, source)
    if known:
        _announce(known, source)
        rows = with_plain_speakers(known, layout, rows)
    return from_rows(rows, layout, source)


def _announce(table: KnownTable, source: Source) -> None:
    source.format_title = table.title
    source.assume_notation(table.notation)


def _sample(source: Source, delimiter: str) -> list[Row]:
    return sample_rows(source.text.split("\n", SAMPLED_LINES)[:SAMPLED_LINES], delimiter)


def _tier_columns(source: Source) -> tuple[TierColumns, str] | None:
    """ELAN's header and its delimiter, unless columns already give the text and the speaker."""
    if source.columns is not None:
        return None
    for delimiter in "\t,;":
        rows = _sample(source, delimiter)
        tier_columns = TierColumns.find(rows)
        if tier_columns:
            headed = headed_layout(rows, None)
            has_roles = headed is not None and headed.fields.keys() & {"speaker", "tier"}
            return None if has_roles else (tier_columns, delimiter)
    return None


def _read_tier_columns(
    columns: TierColumns, delimiter: str, source: Source
) -> list[Conversation] | list[Segment]:
    header_line = columns.layout.header_line
    _check_layout(columns.layout, source.lines[: header_line - 1], source)
    rows = columns.annotations(split_rows(source, delimiter, header_line))
    return from_rows(rows, columns.layout, source)


def _headed(source: Source) -> tuple[Layout, str] | None:
    """The layout under the delimiter that shows most roles, and that delimiter."""
    found = []
    for delimiter in "\t|;," if source.columns is not None else DELIMITERS:
        layout = headed_layout(_sample(source, delimiter), source.columns)
        if layout:
            found.append((layout, delimiter))
    return max(found, key=lambda pair: (len(pair[0].fields), -pair[0].header_line), default=None)


def _is_table_of_rows(source: Source, layout: Layout, delimiter: str) -> bool:
    """A line of prose such as "In, out, line" may look like a header, but no rows follow it."""
    if len(layout.fields) < 2:
        return source.suffix in SUFFIXES and layout.header_line == _first_line(source)
    rows = [row for row in _sample(source, delimiter) if row.line > layout.header_line]
    full_rows = sum(len(row.cells) == len(layout.header) for row in rows)
    has_short_names = all(len(name.split()) <= _LONGEST_COLUMN_NAME for name in layout.header)
    return has_short_names and full_rows * 2 >= len(rows)


def _first_line(source: Source) -> int:
    return source.line_at(len(source.text) - len(source.text.lstrip()))


def _headerless(source: Source) -> tuple[Layout, str] | None:
    """Commas are too common in speech to part columns that no header names."""
    for delimiter in "\t|":
        rows = _sample(source, delimiter)
        layout = None if _is_dialogue(rows) else inferred_layout(rows)
        if layout:
            return layout, delimiter
    return None


def _is_dialogue(rows: Sequence[Row]) -> bool:
    """A tab may follow `Ann:`, and a bar may stand within a name, as in `Ann | Sales: Hello`."""
    pairs = [row.cells for row in rows if len(row.cells) == 2]
    named = sum(first.endswith(":") or ": " in second for first, second in pairs)
    return named * 2 > len(pairs)


def _check_layout(layout: Layout, lines_above: Sequence[str], source: Source) -> None:
    refuse_repeated_names(layout, source)
    source.leave_out("the lines above the table", *filter(None, lines_above))
    if not layout.has_header and source.columns is None:
        roles = {field.place: role for role, field in layout.fields.items()}
        columns = ",".join(roles.get(place, "-") for place in range(len(layout.header)))
        source.notice(f"has no header row, and was read as if with --columns {columns}")


def _no_layout(source: Source, first_line: str) -> FileError:
    if source.columns is not None:
        problem = "has no row with the columns that --columns gives"
        return source.error(f"{problem}. It starts with {first_line[:100]!r}.", 1)
    return source.error(
        "has no header row with a column named text, utterance or word. "
        f"It starts with {first_line[:100]!r}. Add a header, as in speaker,start,end,text, or "
        "give the columns, as in --columns speaker,text or --columns text=NAME.",
        1,
    )


def _read_workbook(source: Source) -> list[Conversation] | list[Segment]:
    """Each sheet that holds a transcript is a conversation, unless its rows name their own."""
    source.format_title = "Excel table"
    sheets = sheets_of(source)
    layouts = {}
    for name, rows in sheets.items():
        layout = headed_layout(rows[:SAMPLED_LINES], source.columns)
        if layout:
            layouts[name] = layout
    if not layouts:
        first_rows = [rows[0].cells for rows in sheets.values()]
        raise _no_layout(source, ",".join(first_rows[0]) if first_rows else "")
    source.leave_out("the sheets", *(name for name in sheets if name not in layouts))

    found: list = []
    for name, layout in layouts.items():
        last_title_line = layout.header_line - layout.has_header
        titles = [" ".join(row.cells) for row in sheets[name] if row.line <= last_title_line]
        _check_layout(layout, titles, source)
        data_rows = [row for row in sheets[name] if row.line > layout.header_line]
        items = from_rows(data_rows, layout, source)
        found += items if len(layouts) == 1 else [named(item, name) for item in items]
    return found
