"""Paths into JSON values.

A path is keys and list indices parted by dots, as in `results.0.words`. A `*` stands for each item
of a list or an object, and a `#` does too and takes the item's place as its channel. A `$`
stands for each item of an object, whose key names its recording. The empty path is the value
itself. Alternatives are parted by `|`, and the first that finds anything wins.
Keys match whatever their case and underscores, so `startTime` finds `start_time`.
"""

from functools import cache
from typing import Any, NamedTuple

from prosact.formats.field_names import folded


class Found(NamedTuple):
    """A value, the objects that hold it from the innermost out, and what `#` and `$` matched."""

    value: Any
    parents: tuple[dict[str, Any], ...] = ()
    channel: int | None = None
    recording: str | None = None


def find(start: Found, paths: str) -> list[Found]:
    """All that the first fruitful alternative finds, without nulls."""
    for steps in _alternatives(paths):
        found = [start]
        for step in steps:
            found = [child for parent in found for child in _children(parent, step)]
        if found:
            return found
    return []


def first_value(value: Any, paths: str) -> Any:
    """The first value on the paths that is neither null nor an empty text, or else None."""
    for steps in _alternatives(paths):
        found = _first(value, steps)
        if found is not None:
            return found
    return None


@cache
def _alternatives(paths: str) -> list[list[str]]:
    return [path.strip().split(".") if path.strip() else [] for path in paths.split("|")]


def _first(value: Any, steps: list[str]) -> Any:
    if not steps:
        return None if value == "" else value
    children = _items(value) if steps[0] in "*#$" else [_child(value, steps[0])]
    for child in children:
        found = None if child is None else _first(child, steps[1:])
        if found is not None:
            return found
    return None


def _children(parent: Found, step: str) -> list[Found]:
    parents = parent.parents
    if isinstance(parent.value, dict):
        parents = (parent.value, *parents)
    if step == "$" and isinstance(parent.value, dict):
        return [Found(value, parents, parent.channel, key) for key, value in parent.value.items()]
    values = _items(parent.value) if step in "*#$" else [_child(parent.value, step)]
    return [
        Found(value, parents, place if step == "#" else parent.channel, parent.recording)
        for place, value in enumerate(values)
        if value is not None
    ]


def _items(value: Any) -> list[Any]:
    if isinstance(value, dict):
        return list(value.values())
    return value if isinstance(value, list) else []


def _child(value: Any, step: str) -> Any:
    if isinstance(value, list):
        return value[int(step)] if step.isdecimal() and int(step) < len(value) else None
    if not isinstance(value, dict):
        return None
    if step in value:
        return value[step]
    return next((item for key, item in value.items() if folded(key) == folded(step)), None)
