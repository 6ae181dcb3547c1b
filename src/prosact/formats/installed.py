"""The formats that installed packages add, by entry points in the group `prosact.formats`."""

import logging
from functools import cache
from importlib.metadata import entry_points
from typing import Any, TypeVar

log = logging.getLogger(__name__)

GROUP = "prosact.formats"

Kind = TypeVar("Kind")


def installed(kind: type[Kind]) -> list[Kind]:
    """The registered objects of one kind: readers, or layouts of JSON or XML."""
    return [plugin for plugin in registered().values() if isinstance(plugin, kind)]


@cache
def registered() -> dict[str, Any]:
    """Each entry point's object, by name. A broken package must not stop all reading."""
    plugins = {}
    for entry_point in entry_points(group=GROUP):
        try:
            plugins[entry_point.name] = entry_point.load()
        except Exception as error:  # importing runs the package's own code
            log.warning(
                "The format %s = %s cannot be imported (%r). Install its package again.",
                entry_point.name,
                entry_point.value,
                error,
            )
    return plugins
