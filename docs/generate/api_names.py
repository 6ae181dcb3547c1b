"""The API reference: a table of the public names, and directives for their full docstrings."""

import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from typing import Any

# Each of these offers the names in its `__all__`.
PUBLIC_MODULES = ("prosact", "prosact.parts", "prosact.labels", "prosact.dialog", "prosact.metrics")

# These are public too, and are imported from where they are defined.
FURTHER_NAMES = {
    "prosact.conversation": ["AudioSource"],
    "prosact.inference.model": ["Model"],
    "prosact.inference.streaming": ["Stream"],
    "prosact.metrics.torch_metrics": [
        "TaggingScores",
        "UnitScores",
        "SegmentationErrors",
        "TopicErrors",
    ],
    "prosact.training.module": ["ChainModule"],
    "prosact.training.data_module": ["ConversationData"],
}


def public_names() -> dict[str, dict[str, Any]]:
    """The public objects by their names, for each module that they are imported from."""
    listed = {module: import_module(module).__all__ for module in PUBLIC_MODULES} | FURTHER_NAMES
    return {
        module: {name: getattr(import_module(module), name) for name in names}
        for module, names in listed.items()
    }


def tables() -> str:
    """A table for each module, with a row for each name and for each method of a class."""
    sections = []
    for module, objects in public_names().items():
        rows = [row for name, value in objects.items() for row in _rows(name, value)]
        sections.append(
            "\n".join([f"### `{module}`\n", "| name | what it is |", "|---|---|", *rows])
        )
    return "\n\n".join(sections)


def directives() -> str:
    """A directive of mkdocstrings for each class and function."""
    values = _public_values()
    paths = [f"{value.__module__}.{value.__name__}" for value in values if _is_defined(value)]
    return "\n\n".join(f"::: {path}" for path in dict.fromkeys(paths))


def _public_values() -> list[Any]:
    return [value for objects in public_names().values() for value in objects.values()]


def _rows(name: str, value: Any) -> Iterator[str]:
    if not _is_defined(value):
        yield f"| `{name}` | `{_without_module_names(value)}` |"
        return
    yield f"| `{name}{_parameters(value)}` | {_summary(value)} |"
    if inspect.isclass(value):
        for member_name, member in _own_members(value).items():
            yield f"| `{name}.{member_name}{_parameters(member)}` | {_summary(member)} |"


def _is_defined(value: Any) -> bool:
    """Whether it is a class or a function of prosact, and not a constant or an alias of a type."""
    is_code = inspect.isclass(value) or inspect.isroutine(value)
    return is_code and value.__module__.startswith("prosact")


def _without_module_names(value: Any) -> str:
    return re.sub(r"\b(?:\w+\.)+", "", repr(value)).replace("|", "or")


def _own_members(kind: type) -> dict[str, Any]:
    """The methods and properties that a class adds, without Lightning's hooks.

    What it has from a public base stands under that base.
    """
    bases = [base for base in reversed(kind.__mro__) if base.__module__.startswith("prosact")]
    public_bases = [base for base in bases if base is not kind and base in _public_values()]
    members = {
        name: getattr(kind, name)
        for base in bases
        for name in vars(base)
        if not name.startswith(("_", "on_"))
        and not any(hasattr(public_base, name) for public_base in public_bases)
    }
    return {
        name: member
        for name, member in members.items()
        if (inspect.isroutine(member) or isinstance(member, property)) and member.__doc__
    }


def _parameters(value: Any) -> str:
    """The names of a function's parameters, in brackets. Anything else has none."""
    if not inspect.isroutine(value):
        return ""
    names = [name for name in inspect.signature(value).parameters if name != "self"]
    return f"({', '.join(names)})"


def _summary(value: Any) -> str:
    first_paragraph = (inspect.getdoc(value) or "").partition("\n\n")[0]
    return " ".join(first_paragraph.split()).replace("|", "\\|")
