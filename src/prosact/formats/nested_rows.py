"""Makes plain rows of records that hold objects or lists, as datasets of dialogs have them."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeGuard

from prosact.formats.field_names import folded, keys_by_role
from prosact.formats.source import Columns, Source

Record = dict[str, Any]

_NAMES_OF_A_DIALOG = ("dialog", "dialogue", "turns", "conversation")


def with_dotted_keys(value: Any, columns: Columns | None) -> Any:
    """A JSON value in which each object has the keys such as `meta.tag` that the user chose."""
    chosen = [name for name in columns.values() if "." in name] if _by_name(columns) else []
    return _lifted(value, chosen) if chosen else value


def _by_name(columns: Columns | None) -> TypeGuard[Mapping[str, str]]:
    return isinstance(columns, Mapping)


def _lifted(value: Any, paths: list[str]) -> Any:
    if isinstance(value, list):
        return [_lifted(item, paths) for item in value]
    if not isinstance(value, dict):
        return value
    record = {key: _lifted(item, paths) for key, item in value.items()}
    for path in paths:
        found: Any = value
        for step in path.split("."):
            found = found.get(step) if isinstance(found, dict) else None
        if found is not None:
            record[path] = found
    return record


def rows_of_record(record: Any, name: str, source: Source) -> Iterator[Any]:
    """A row for each turn, if the record holds a list of texts. Otherwise it is its own row.

    Args:
        record: A record, whose other lists of that length hold each turn's label, speaker or time.
        name: The name of its conversation, unless it has one of its own.
        source: The file.
    """
    flat = _with_inner_lists(record) if isinstance(record, dict) else {}
    if not any(isinstance(value, list) for value in flat.values()):
        yield record
        return
    lists = _lists_of_turns(flat, source)
    if not lists:
        yield from _labelled_parts(record, source)
        return
    shared = {key: value for key, value in flat.items() if key not in lists.values()}
    if "conversation" not in keys_by_role(shared, source.columns):
        shared["conversation"] = shared.pop("id", name)
    for values in zip(*(flat[key] for key in lists.values()), strict=True):
        yield shared | dict(zip(lists, values, strict=True))


def _with_inner_lists(record: Record) -> Record:
    """A dataset may store a list of turns as an object with a list for each key."""
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict) and all(isinstance(item, list) for item in value.values()):
            flat.update({f"{key}.{inner}": items for inner, items in value.items()})
        else:
            flat[key] = value
    return flat


def _lists_of_turns(record: Record, source: Source) -> dict[str, str]:
    """The key of each list with an item for each turn, by the key that a row has for it."""
    chosen = {folded(name) for name in source.columns.values()} if _by_name(source.columns) else ()
    lists = {
        key if folded(key) in chosen else _singular(key): key
        for key, value in record.items()
        if isinstance(value, list) and value and not any(isinstance(x, dict | list) for x in value)
    }
    roles = keys_by_role(lists, source.columns)
    speech = roles.get("text") or roles.get("word")
    texts = record[lists[speech]] if speech else []
    if not texts or not all(isinstance(text, str) for text in texts):
        return {}
    for role, key in roles.items():
        if len(record[lists[key]]) != len(texts) and role in ("label", "speaker", "start", "end"):
            counts = f"{len(texts)} texts and {len(record[lists[key]])} values in {lists[key]!r}"
            raise source.error(f"has a dialog with {counts}. Give one for each text.")
    # Bare words with nothing beside them are one utterance.
    if len(roles) == 1 and "word" in roles and not any(" " in text.strip() for text in texts):
        return {}
    return {new: key for new, key in lists.items() if len(record[key]) == len(texts)}


def _singular(key: str) -> str:
    last_name = key.rpartition(".")[2]
    return "text" if folded(last_name) in _NAMES_OF_A_DIALOG else last_name.removesuffix("s")


def _labelled_parts(record: Record, source: Source) -> Iterator[Record]:
    """ConvoKit labels a turn of several units by a list of pairs, each a text and its label."""
    keys = keys_by_role(record, source.columns)
    labels = record.get(keys.get("label", ""))
    if "text" not in keys or not isinstance(labels, list):
        yield record
    elif labels and all(isinstance(pair, list) and len(pair) == 2 for pair in labels):
        untimed = {key: None for role, key in keys.items() if role in ("start", "end", "duration")}
        for place, (text, label) in enumerate(labels):
            times = untimed | {keys["start"]: record[keys["start"]]} if "start" in keys else untimed
            own = {keys["text"]: text, keys["label"]: label}
            yield record | (untimed if place else times) | own
    else:
        yield record | {keys["label"]: "|".join(map(str, labels))}
