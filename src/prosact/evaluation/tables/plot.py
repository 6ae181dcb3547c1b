"""Draws each metric of a comparison against the key that was swept."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from prosact.base.storage import atomic_path
from prosact.errors import ProsactError
from prosact.evaluation.comparison import Row
from prosact.evaluation.tables.layout import setting_text, settings_text
from prosact.metrics.definitions import definition_of

_PANEL_INCHES = (4.5, 3.2)
_MOST_PANELS_ACROSS = 3
_RANGE_FOR_LOG_SCALE = 10  # the largest value over the smallest
_MOST_TICKS = 8
_STYLE = {
    "text.parse_math": False,  # A user's dollar sign is a dollar sign.
    "pdf.fonttype": 42,  # Publishers refuse Type 3 fonts.
    "savefig.dpi": 200,
}


def write_plot(rows: Sequence[Row], split: str, path: Path) -> None:
    """Writes `draw`'s figure, in the format that the path's suffix names."""
    with rc_context(_STYLE), atomic_path(path) as scratch:
        draw(rows, split).savefig(scratch, format=path.suffix[1:].lower())


def draw(rows: Sequence[Row], split: str) -> Figure:
    """A panel for each metric, with a line for each combination of the other keys that differ.

    A bar reaches one standard deviation over the seeds to either side.

    Raises:
        ProsactError: The experiments differ in no setting.
    """
    key = _swept_key(rows)
    metrics = list(dict.fromkeys(row.metric for row in rows))
    across = min(len(metrics), _MOST_PANELS_ACROSS)
    down = -(-len(metrics) // across)
    width, height = _PANEL_INCHES
    figure = Figure(figsize=(width * across, height * down), layout="constrained")
    for number, metric in enumerate(metrics, 1):
        axes = figure.add_subplot(down, across, number)
        _draw_panel(axes, [row for row in rows if row.metric == metric], key, split)
    return figure


def _swept_key(rows: Sequence[Row]) -> str:
    """A key whose values are numbers, if there is one, and of those the one with most values."""
    if not rows[0].settings:
        raise ProsactError(
            "A plot needs runs that differ in a setting. Sweep one, as in `prosact train -m "
            "optimizer.lr=0.001,0.003`."
        )

    def merit(key: str) -> tuple[bool, int]:
        values = [row.settings[key] for row in rows]
        return _are_numbers(values), len(set(map(setting_text, values)))

    return max(rows[0].settings, key=merit)


def _are_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _draw_panel(axes: Axes, rows: Sequence[Row], key: str, split: str) -> None:
    values = [row.settings[key] for row in rows]
    names = list(map(setting_text, values))
    is_numeric = _are_numbers(values)
    places = values if is_numeric else [list(dict.fromkeys(names)).index(name) for name in names]
    definition = definition_of(rows[0].metric)
    scale = 100 if definition.in_percent else 1

    lines = defaultdict(list)
    for place, row in zip(places, rows, strict=True):
        others = {name: value for name, value in row.settings.items() if name != key}
        lines[settings_text(others)].append((place, scale * row.value, scale * (row.spread or 0)))
    for label, points in lines.items():
        xs, ys, spreads = zip(*sorted(points), strict=True)
        bars = spreads if any(spreads) else None
        axes.errorbar(xs, ys, bars, fmt="o-" if is_numeric else "o", capsize=3, label=label)

    if not is_numeric:
        axes.set_xlim(-0.5, max(places) + 0.5)
    elif min(places) > 0 and max(places) / min(places) >= _RANGE_FOR_LOG_SCALE:
        axes.set_xscale("log")
        axes.minorticks_off()
    ticks = dict(zip(places, names, strict=True))
    if is_numeric and len(ticks) > _MOST_TICKS:
        axes.xaxis.set_major_formatter("{x:g}")
    else:
        axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set_xlabel(key)
    axes.set_ylabel(f"{definition.title} on {split}" + (" (%)" if definition.in_percent else ""))
    axes.grid(alpha=0.3)
    if len(lines) > 1:
        axes.legend(fontsize="small")
