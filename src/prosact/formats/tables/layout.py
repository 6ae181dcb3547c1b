"""Finds the header row of a table, and the role of each column."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from prosact.formats.field_names import (
    Field,
    chosen_fields,
    folded,
    usual_fields,
    with_chosen_fields,
)
from prosact.formats.source import Columns, Source
from prosact.formats.tables.delimited import Row

SAMPLED_LINES = 60  # the header is among the first lines


@dataclass(frozen=True)
class Layout:
    """How a table is laid out.

    Attributes:
        fields: The column of each role. One of the roles is `text` or `word`.
        header: The columns' names. They are numbers if the table has no header row.
        header_line: The last line before the rows of data, or 0 if there is none.
        has_header: Whether that line is a header row.
        rows_are_units: Whether a row is a unit even if it has no label.
    """

    fields: Mapping[str, Field]
    header: Sequence[str]
    header_line: int = 0
    has_header: bool = True
    rows_are_units: bool = False

    @property
    def speech_role(self) -> str:
        """`word` if a row holds a word, and otherwise `text`."""
        return "word" if "word" in self.fields else "text"


def numbered_layout(fields: Mapping[str, Field], width: int, lines_before: int = 0) -> Layout:
    """The layout of a table with no header row."""
    header = [str(number) for number in range(1, width + 1)]
    return Layout(fields, header, lines_before, has_header=False)


def headed_layout(rows: Sequence[Row], columns: Columns | None) -> Layout | None:
    """The layout whose header is the row that names most roles, or None if none names the text."""
    if columns is not None and not isinstance(columns, Mapping):
        return _layout_by_order(rows, columns)
    layouts = []
    widest_above = 0
    for row in rows:
        fields = with_chosen_fields(columns, tuple(row.cells))
        has_all_chosen = not columns or len(chosen_fields(columns, row.cells)) == len(columns)
        # Below other rows, one cell such as "words" or "line" is more likely speech than a name.
        is_stray = len(fields) == 1 and not columns and widest_above >= _filled(row)
        if has_all_chosen and fields.keys() & {"text", "word"} and not is_stray:
            layouts.append(Layout(fields, row.cells, row.line))
        if _filled(row) > 1:
            widest_above = max(widest_above, _filled(row))
    best = max(layouts, key=lambda layout: len(layout.fields), default=None)
    if best and columns and all(name.isdigit() for name in columns.values()):
        return best if len(usual_fields(tuple(best.header))) > 1 else _by_number(best, columns)
    return best


def _filled(row: Row) -> int:
    return sum(map(bool, row.cells))


def _layout_by_order(rows: Sequence[Row], roles: Sequence[str]) -> Layout | None:
    wide_enough = [row for row in rows if len(row.cells) >= len(roles)]
    if not wide_enough:
        return None
    first = wide_enough[0]
    fields = chosen_fields(roles, first.cells)
    usual = usual_fields(tuple(first.cells))
    if any(role in usual and usual[role].place == field.place for role, field in fields.items()):
        return Layout(fields, first.cells, first.line)
    return numbered_layout(fields, len(first.cells), first.line - 1)


def _by_number(layout: Layout, columns: Columns) -> Layout:
    return numbered_layout(chosen_fields(columns, layout.header), len(layout.header))


def refuse_repeated_names(layout: Layout, source: Source) -> None:
    """Raises a `FileError` if two columns have the name that gives a role."""
    if source.columns is not None:
        return
    keys = [folded(name) for name in layout.header]
    for role, field in layout.fields.items():
        if keys.count(keys[field.place]) > 1:
            problem = f"has two columns named {layout.header[field.place]!r}."
            remedy = f"Keep one as the {role}, or give --columns {role}={field.place + 1}."
            raise source.error(f"{problem} {remedy}", layout.header_line)
