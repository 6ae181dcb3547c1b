"""Reads a table that is already in memory: a DataFrame, a list of rows or a dataset."""

import datetime
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from prosact.conversation import Conversation
from prosact.formats.nested_rows import Record, rows_of_record, with_dotted_keys
from prosact.formats.segments import Segment
from prosact.formats.source import Source
from prosact.formats.tables.delimited import Row
from prosact.formats.tables.layout import headed_layout
from prosact.formats.tables.rows import from_rows

_MEDIA_FEATURES = ("Audio", "Image", "Video")  # which a dataset would decode, row by row


def records_of(table: Any, source: Source) -> list[Any]:
    """The rows as plain Python values. None of the libraries is imported.

    Raises:
        FileError: If the object is no table.
    """
    rows: Iterable[Any]
    if hasattr(table, "features") and hasattr(table, "remove_columns"):
        rows = _rows_of_dataset(table, source)
    elif hasattr(table, "to_dict") and hasattr(table, "reset_index"):  # pandas
        names = [name for name in table.index.names if name and name not in table.columns]
        rows = (table.reset_index(names) if names else table).to_dict("records")
    elif hasattr(table, "to_dicts") or hasattr(table, "to_pylist"):  # Polars and Arrow
        rows = table.to_dicts() if hasattr(table, "to_dicts") else table.to_pylist()
    elif isinstance(table, Mapping):
        if any(hasattr(split, "features") for split in table.values()):
            problem = f"has the splits {', '.join(map(str, table))}."
            raise source.error(f"{problem} Give one, as in dataset[{next(iter(table))!r}].")
        rows = [table]
    elif (
        isinstance(table, Iterable) and not isinstance(table, bytes) and not hasattr(table, "read")
    ):
        rows = table
    else:
        problem = f"is a {type(table).__name__}. Give a path, a DataFrame, a dataset or rows."
        raise source.error(problem)
    return [_plain(row) for row in rows]


def _rows_of_dataset(dataset: Any, source: Source) -> Iterator[Any]:
    features = dataset.features or {}
    media = [name for name, kind in features.items() if type(kind).__name__ in _MEDIA_FEATURES]
    source.leave_out("the columns", *media)
    for row in dataset.remove_columns(media).with_format(None):
        yield _with_label_names(row, features)


def _with_label_names(value: Any, feature: Any) -> Any:
    """A `ClassLabel` stores a label's number, or -1 for none."""
    if isinstance(value, list):
        is_list = isinstance(feature, list)
        item_feature = feature[0] if is_list else getattr(feature, "feature", feature)
        return [_with_label_names(item, item_feature) for item in value]
    if isinstance(value, dict):
        inner = getattr(feature, "feature", feature)
        features = inner if isinstance(inner, Mapping) else {}
        return {key: _with_label_names(item, features.get(key)) for key, item in value.items()}
    if isinstance(value, int) and hasattr(feature, "int2str"):
        return feature.int2str(value) if value >= 0 else None
    return value


def _plain(value: Any) -> Any:
    if isinstance(value, str):
        return value
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if str(type(value).__name__) in ("NAType", "NaTType"):
        return None
    if isinstance(value, datetime.timedelta):
        return value.total_seconds()
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat()
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and math.isnan(value) else value


def are_flat(records: list[Any]) -> bool:
    """Whether the records are a table's rows, and not a recogniser's result or lists of turns."""
    values = (value for item in records if isinstance(item, dict) for value in item.values())
    has_objects = any(_holds_list_of_objects(value) for value in values)
    return not has_objects


def _holds_list_of_objects(value: Any) -> bool:
    if isinstance(value, dict):
        return any(map(_holds_list_of_objects, value.values()))
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def read_records(records: list[Any], source: Source) -> list[Conversation] | list[Segment]:
    """What `from_rows` makes of flat records. A message counts the rows from 1, as lines."""
    names: list[str] | None
    if all(isinstance(record, dict) for record in records):
        names, rows = _named_rows(with_dotted_keys(records, source.columns), source)
    else:
        lists = [record if isinstance(record, list) else [record] for record in records]
        rows = [Row(line, list(map(_cell, cells))) for line, cells in enumerate(lists, 1)]
        names = None if any(len(row.cells) > 1 for row in rows) else ["text"]
    layout = headed_layout(rows[:1] if names is None else [Row(0, names)], source.columns)
    if layout is None:
        has = "no names" if names is None else f"the columns {', '.join(names)[:200]}"
        raise source.error(
            f"has {has}, and prosact cannot tell which holds the speech. "
            "Give columns='text=NAME', or every role in order, as in columns='speaker,text'."
        )
    has_units = "label" in layout.fields and layout.speech_role == "text"
    layout = replace(layout, rows_are_units=has_units and "unit" not in layout.fields)
    return from_rows([row for row in rows if row.line > layout.header_line], layout, source)


def _named_rows(records: list[Record], source: Source) -> tuple[list[str], list[Row]]:
    numbered = [
        (line, row)
        for line, record in enumerate(records, 1)
        for row in rows_of_record(record, f"{source.name}-{line}", source)
    ]
    names = list(dict.fromkeys(key for _, row in numbered for key in row))
    return names, [Row(line, [_cell(row.get(key)) for key in names]) for line, row in numbered]


def _cell(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # a column of numbers with gaps is stored as floats
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        value = " ".join(value)
    return "" if value is None else str(value).strip()
