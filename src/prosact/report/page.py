"""Renders a template into one HTML file."""

from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from prosact.base.storage import write_text
from prosact.labels.names import name_of
from prosact.report.lines import clock

# Okabe and Ito's colours, which stay apart for colour-blind readers, and a purple.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#b8a800", "#7f5fc4")
_GOLDEN_ANGLE = 137  # degrees of hue between further colours, so that neighbours differ


def colours(count: int) -> list[str]:
    """That many CSS colours. The first eight are the easiest to tell apart."""
    further = [
        f"hsl({number * _GOLDEN_ANGLE % 360} 45% {35 + number % 3 * 10}%)"
        for number in range(len(_COLOURS), count)
    ]
    return [*_COLOURS[:count], *further]


def write_page(path: Path, template: str, **values: Any) -> None:
    """Fills in a file of `report/templates`, with every value escaped, and writes it to `path`."""
    page = _environment().get_template(template).render(**values)
    # Half a surrogate pair, which JSON can hold, has no UTF-8 form.
    write_text(path, page.encode(errors="replace").decode())


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("prosact.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["percent"] = lambda value: f"{100 * value:.1f}"
    environment.filters["clock"] = clock
    environment.filters["name"] = name_of
    return environment
