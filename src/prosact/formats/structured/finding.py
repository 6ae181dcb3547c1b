"""Finds the speech in a JSON record: by a layout's signs, or else by the usual names of keys."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from prosact.formats.field_names import folded, keys_by_role
from prosact.formats.installed import installed
from prosact.formats.source import Source
from prosact.formats.structured.layouts import ROWS, UNMARKED, VENDORS, Layout
from prosact.formats.structured.paths import first_value

_LISTS_OF_TURNS = (
    *("utterances", "segments", "turns", "messages", "dialogue", "dialog", "conversation"),
    *("transcript", "transcription", "sentences", "entries", "results", "words"),
)
_TEXT_OF_A_LONE_RECORD = ("text", "transcript", "transcription", "word")
_DEEPEST_WRAPPING = 3


class Part(NamedTuple):
    """An object, the layout that reads it, and its conversation unless it names its own."""

    value: Any
    layout: Layout
    conversation: str | None


def vendors() -> tuple[Layout, ...]:
    """The layouts that bear their maker's mark, with those of installed packages first."""
    return (*installed(Layout), *VENDORS)


def layout_of(record: Any, layouts: Sequence[Layout]) -> Layout | None:
    """The first of the layouts whose signs the record has."""
    for layout in layouts:
        if all(first_value(record, sign) is not None for sign in layout.signs):
            return layout
    return None


def parts_of(
    record: Any, name: str | None, source: Source, is_alone: bool, depth: int = 0
) -> Iterator[Part]:
    """The objects in a record that hold speech.

    Args:
        record: A record, or a value within one.
        name: The name of its conversation, if it holds a whole one and gives no name itself.
        source: The file.
        is_alone: Whether it has no siblings, and so needs more than a text to count as a row.
        depth: How many wrappers are around it.
    """
    if isinstance(record, list):
        yield from (Part(row, ROWS, name) for row in record if _is_row(row, source))
    if not isinstance(record, dict):
        return
    if name is not None and isinstance(record.get("id"), str | int):
        name = str(record["id"])
    layout = layout_of(record, (*vendors(), *UNMARKED))
    lists = {} if layout else _lists_of_rows(record, source)
    if layout:
        yield Part(record, layout, None if layout.is_stream else name)
    elif lists:
        yield from _listed_parts(record, lists, name, source)
    elif _is_row(record, source, is_alone):
        yield Part(record, ROWS, None)
    elif depth < _DEEPEST_WRAPPING:
        yield from _wrapped_parts(record, name, source, depth)


def _is_row(record: Any, source: Source, is_alone: bool = False) -> bool:
    if not isinstance(record, dict):
        return False
    keys = keys_by_role(record, source.columns)
    speech_key = keys.get("word") or keys.get("text")
    if speech_key is None or isinstance(record[speech_key], dict | bool):
        return False
    if not is_alone or source.columns is not None:
        return True
    is_plain_result = folded(speech_key) in _TEXT_OF_A_LONE_RECORD
    is_turn = "speaker" in keys and ("start" in keys or keys["speaker"] != "name")
    return record[speech_key] is not None and (is_plain_result or is_turn)


def _lists_of_rows(record: Mapping[str, Any], source: Source) -> dict[str, list[Any]]:
    """The lists of utterances in an object. One speaker's turn has only lists of its own parts."""
    keys = keys_by_role(record, source.columns)
    has_speaker = keys.get("speaker", "name") != "name"
    is_turn = has_speaker and isinstance(record[keys["speaker"]], str | int) and "text" in keys
    lists = {
        key: value
        for key, value in record.items()
        if isinstance(value, list) and value and _is_row(value[0], source)
    }
    is_timed_utterance = "start" in keys and lists.keys() == {"words"}
    return {} if is_turn or is_timed_utterance else lists


def _listed_parts(
    record: Mapping[str, Any], lists: Mapping[str, list[Any]], name: str | None, source: Source
) -> Iterator[Part]:
    """Reads the list with the most usual name, or each as a conversation if all values are such."""
    usual = [key for wanted in _LISTS_OF_TURNS for key in lists if folded(key) == wanted]
    if not usual and 1 < len(lists) == len(record):
        for key, rows in lists.items():
            yield from (Part(row, ROWS, key) for row in rows)
        return
    chosen = usual[0] if usual else max(lists, key=lambda key: len(lists[key]))
    source.leave_out("the lists", *(key for key in lists if key not in (chosen, "words")))
    given_name = record.get(keys_by_role(record, source.columns).get("conversation", ""))
    if isinstance(given_name, str | int):
        name = str(given_name)
    yield from (Part(row, ROWS, name) for row in lists[chosen])


def _wrapped_parts(
    record: Mapping[str, Any], name: str | None, source: Source, depth: int
) -> Iterator[Part]:
    """Looks inside a wrapper such as `{"data": ...}`, and in a collection of conversations."""
    inner = {}
    for key, value in record.items():
        if isinstance(value, list):
            inner.update({f"{key}-{number}": item for number, item in enumerate(value, 1)})
        else:
            inner[key] = value
    parts_by_key = {}
    for key, value in inner.items():
        parts = list(parts_of(value, key, source, is_alone=True, depth=depth + 1))
        # A lone text deep inside is more likely a setting or a title than a transcript.
        if any(part.value is not value or part.layout is not ROWS for part in parts):
            parts_by_key[key] = parts
    for key, parts in parts_by_key.items():
        for part in parts:
            is_whole_record = len(parts_by_key) == 1 and part.conversation in (key, None)
            yield part._replace(conversation=name if is_whole_record else part.conversation or key)
