"""A dataset that is saved as CSV may have a row for each dialog, and lists in its cells."""

import ast
import re
import warnings
from collections.abc import Iterable, Iterator

from prosact.formats.source import Source
from prosact.formats.tables.spans import Record

# Python and JSON put commas between the items, and NumPy only spaces.
_QUOTED = r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""
_ITEM = re.compile(rf"{_QUOTED}|[^\s,\[\]]+")
_LIST_OF_TEXTS = re.compile(rf"\[\s*(?:(?:{_QUOTED})[\s,]*)++\]")


def with_lists_spread(records: Iterable[Record], source: Source) -> Iterator[Record]:
    """A record for each text of a list. The lists beside it give its label, speaker and times."""
    for number, (line, cells) in enumerate(records, 1):
        if not _LIST_OF_TEXTS.fullmatch(cells.get("text", "")):
            yield line, cells
            continue
        lists = {role: _items(cell) for role, cell in cells.items() if cell.startswith("[")}
        for role, items in lists.items():
            if len(items) != len(lists["text"]):
                problem = f"has {len(lists['text'])} texts, and {len(items)} values of the {role}."
                raise source.error(f"{problem} Give one for each text.", line)
        shared = {"conversation": f"{source.name}-{number}"} | cells
        for values in zip(*lists.values(), strict=True):
            yield line, shared | dict(zip(lists, values, strict=True))


def _items(cell: str) -> list[str]:
    return [_unquoted(item).strip() for item in _ITEM.findall(cell)]


def _unquoted(item: str) -> str:
    try:
        with warnings.catch_warnings(action="ignore"):  # of escapes that Python does not know
            value = ast.literal_eval(item) if item[0] in "'\"" or item == "None" else item
    except (SyntaxError, ValueError):
        return item.strip("'\"")
    return "" if value is None else str(value)
