"""The tables of corpora that have rules of their own, as data. To read another, add it here."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from prosact.formats.field_names import Field, folded
from prosact.formats.source import Source
from prosact.formats.tables.delimited import Row
from prosact.formats.tables.layout import SAMPLED_LINES, Layout

_MOST = 0.8


@dataclass(frozen=True, kw_only=True)
class KnownTable:
    """A corpus's table. It is known by its `header`, or by the `row` that most lines match.

    Attributes:
        title: The name that the user is told.
        notation: The name of its convention.
        header: Columns that it has, without case or punctuation. They have their usual roles.
        speaker: A pattern for its cells of speakers, whose group is the name.
        row: For a table with no header, a pattern for a line, with a group named after each role.
            A name holds until the next.
        sign: A pattern that some of its first lines hold.
    """

    title: str
    notation: str
    header: tuple[str, ...] = ()
    speaker: str = "(.*)"
    row: str = ""
    sign: str = ""


KNOWN_TABLES = (
    KnownTable(
        title="a table of CORAAL",
        notation="coraal",
        header=("spkr", "sttime", "content", "entime"),
    ),
    KnownTable(
        title="a table of the GAP corpus",
        notation="gap",
        header=("participant", "start", "end", "sentence"),
        speaker=r"\d+\.\s?([^.]+)\.\d+",  # the group, the speaker, and a count of their rows
        sign=r"\b\d+\.[A-Za-z]+\.\d+\b",
    ),
    KnownTable(
        title="a Santa Barbara transcript",
        notation="dubois",
        row=(
            r"\s*(?:(?P<start>\d+\.\d+)\s+(?P<end>\d+\.\d+))?"
            r"\s*(?:(?P<speaker>[>#*]?[A-Z][A-Z\d_/?-]{0,30}):(?!\S))?(?P<text>.*)"
        ),
        sign=r"^\s*\d+\.\d+\s+\d+\.\d+\s+[>#*]?[A-Z][A-Z\d_]*: *\t",
    ),
)


def known_by_header(layout: Layout, source: Source) -> KnownTable | None:
    """The known table with this header, if there is one."""
    names = {folded(name) for name in layout.header}
    for table in KNOWN_TABLES:
        if table.header and names.issuperset(table.header) and _has_sign(table, source):
            return table
    return None


def known_by_rows(source: Source) -> KnownTable | None:
    """The known table without a header whose pattern gives most of the first lines a start."""
    lines = [line for line in _first_lines(source) if line.strip()]
    for table in KNOWN_TABLES:
        if table.row and _has_sign(table, source):
            matches = filter(None, (re.fullmatch(table.row, line) for line in lines))
            if sum(bool(match["start"]) for match in matches) >= _MOST * len(lines):
                return table
    return None


def _first_lines(source: Source) -> list[str]:
    return source.opening.split("\n")[:SAMPLED_LINES]


def _has_sign(table: KnownTable, source: Source) -> bool:
    return any(re.search(table.sign, line) for line in _first_lines(source))


def rows_by_pattern(table: KnownTable, lines: Sequence[str]) -> tuple[list[Row], Layout]:
    """The rows and the layout of a table that has a pattern for its lines."""
    pattern = re.compile(table.row)
    roles = list(pattern.groupindex)
    rows = []
    speaker = ""
    for number, line in enumerate(lines, 1):
        match = pattern.fullmatch(line)
        cells = match.groupdict("") if match else dict.fromkeys(roles, "") | {"text": line}
        speaker = cells["speaker"] or speaker
        if cells["text"].strip():
            cells["speaker"] = speaker
            rows.append(Row(number, [cells[role].strip() for role in roles]))
    return rows, Layout({role: Field(place) for place, role in enumerate(roles)}, roles)


def with_plain_speakers(table: KnownTable, layout: Layout, rows: Iterable[Row]) -> Iterator[Row]:
    """The rows, with only the name in each cell of a speaker."""
    place = layout.fields["speaker"].place if "speaker" in layout.fields else len(layout.header)
    for row in rows:
        name = re.fullmatch(table.speaker, row.cells[place]) if place < len(row.cells) else None
        if name:
            row.cells[place] = name[1]
        yield row
