"""Names the columns of a table that were not read, and warns of those that seem to count."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import groupby, pairwise
from pathlib import Path

from prosact.errors import FileError
from prosact.formats.clock import seconds
from prosact.formats.field_names import folded
from prosact.formats.source import Source

_MOST = 0.8
_ENOUGH_ROWS = 8  # to judge a column whose name says nothing
_MOST_LABELS = 100
_NO_VALUE = ("", "n/a", "na", "nan", "none", "null", "-")
_TIME_NAME = re.compile("time|start|begin|onset|end|stop|sec|^t[01]$|zeit")
_LABEL_NAME = re.compile("label|act|tag|code|type|class|categor|behavio|intent|function|move")
_SESSION_NAME = re.compile("session|conv|dialog|transcript|interview|meeting|call|file|doc|group")
_SPEAKER_NAME = re.compile("speak|spk|talker|person|user|party|side|role|agent")


def report_unread(
    columns: Mapping[str, Sequence[str]], roles: Collection[str], source: Source, kind: str
) -> None:
    """Names each column as left out, with the option that reads it if it seems to have a role.

    Args:
        columns: The cells of each column that has values and no role, by its name.
        roles: The roles that other columns have.
        source: The file.
        kind: What the user calls them, such as "the columns".
    """
    source.leave_out(kind, *columns)
    missing = [role for role in _ROLES if role not in roles]
    if "duration" in roles and "end" in missing:
        missing.remove("end")
    if "word" in roles:  # a word has many traits, such as its case, that are no labels of units
        missing = [role for role in missing if role != "label"]
    for name, cells in columns.items():
        for role in missing:
            what, looks_so = _ROLES[role]
            if looks_so(folded(name), cells):
                example = next(cell for cell in cells if cell.lower() not in _NO_VALUE)
                remedy = f"To read it, give --columns {role}={name}"
                source.doubt(f"has an unread column that looks like {what}", remedy, example)
                missing.remove(role)
                break


def _values(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if cell.lower() not in _NO_VALUE]


def _are_times(name: str, cells: Sequence[str]) -> bool:
    """They rise, and do not merely count the rows."""
    values = _values(cells[:200])
    try:
        times = [seconds(value, Path()) or 0.0 for value in values]
    except FileError:
        return False
    steps = [after - before for before, after in pairwise(times)]
    if not steps or sum(step > 0 for step in steps) < _MOST * len(steps):
        return False
    counts_rows = sum(step == 1 for step in steps) * 2 > len(steps)
    is_measured = not all(map(str.isdigit, values)) and len(values) >= _ENOUGH_ROWS
    return not counts_rows and bool(is_measured or _TIME_NAME.search(name))


def _are_sessions(name: str, cells: Sequence[str]) -> bool:
    """Each value fills one block of rows."""
    blocks = [value for value, _ in groupby(cells)]
    is_in_blocks = 1 < len(blocks) == len(set(_values(blocks))) <= len(cells) / 2
    is_long = len(cells) >= _ENOUGH_ROWS * len(blocks)
    return is_in_blocks and (is_long or name.endswith("id") or bool(_SESSION_NAME.search(name)))


def _are_speakers(name: str, cells: Sequence[str]) -> bool:
    return 1 < len(set(_values(cells))) <= len(cells) / 2 and bool(_SPEAKER_NAME.search(name))


def _are_labels(name: str, cells: Sequence[str]) -> bool:
    """A few short texts come again and again, in no order."""
    values = _values(cells)
    labels = set(values)
    if not 1 < len(labels) <= _MOST_LABELS or any(len(label.split()) > 4 for label in labels):
        return False
    if _LABEL_NAME.search(name):
        return True
    are_words = all(any(map(str.isalpha, label)) for label in labels)
    changes = sum(before != after for before, after in pairwise(values))
    recur = len(values) >= max(_ENOUGH_ROWS, 3 * len(labels)) and changes >= 2 * len(labels)
    return are_words and recur and len(labels) > 2


_ROLES: dict[str, tuple[str, Callable[[str, Sequence[str]], bool]]] = {
    "start": ("times", _are_times),
    "end": ("times", _are_times),
    "conversation": ("sessions", _are_sessions),
    "speaker": ("speakers", _are_speakers),
    "label": ("labels", _are_labels),
}
