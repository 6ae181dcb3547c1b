"""Lays out the charts of a run's report. Points are in the pixels of the SVGs in `run.html`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import NormalDist

from matplotlib.ticker import MaxNLocator

from prosact.metrics.counts import Counts
from prosact.metrics.definitions import MetricDefinition, definition_of
from prosact.metrics.detection import error_tradeoff
from prosact.report.page import colours
from prosact.report.run_curves import Curve, kept_epoch, read_curves

Point = tuple[float, float]

_DET_LEFT = 50
_DET_BOTTOM = 250
_DET_SIZE = 240
_DET_TICKS = (0.001, 0.01, 0.05, 0.2, 0.5)

_CHART_LEFT = 70
_CHART_BOTTOM = 180
_CHART_WIDTH = 310
_CHART_HEIGHT = 160
_MOST_INTERVALS = 5  # between the ticks of an axis
_LEAST_RANGE = 0.01  # so that the ticks of a flat curve still differ as they are shown


@dataclass(frozen=True)
class DetPlot:
    """A detection error trade-off: misses against false alarms, as the threshold moves.

    Attributes:
        points: The curve.
        ticks: Each tick's distance along either axis, by its label.
    """

    points: list[Point]
    ticks: dict[str, float]


@dataclass(frozen=True)
class LineChart:
    """Learning curves that share their axes.

    Attributes:
        metric: What the vertical axis shows.
        lines: The points of each curve, by its name.
        colours: The colour of each curve, by its name.
        value_ticks: The height of each tick of that axis, by its label, as the table would show it.
        epoch_ticks: The place of each tick of the other axis, by its epoch.
        kept: The place on that axis of the epoch that was kept, if it is known.
    """

    metric: MetricDefinition
    lines: dict[str, list[Point]]
    colours: dict[str, str]
    value_ticks: dict[str, float]
    epoch_ticks: dict[int, float]
    kept: float | None


def det_plot(counts: Counts) -> DetPlot | None:
    """The DET plot of a choice between two labels. Other tasks have none."""
    curve = error_tradeoff(counts)
    if not curve:
        return None
    points = [
        (_DET_LEFT + _det_distance(false_alarm_rate), _DET_BOTTOM - _det_distance(miss_rate))
        for false_alarm_rate, miss_rate in curve
    ]
    return DetPlot(points, {f"{100 * rate:g}": _det_distance(rate) for rate in _DET_TICKS})


def _det_distance(rate: float) -> float:
    """Where a rate lies on an axis with the normal deviate scale, from 0.1% to 50%."""
    lowest_rate = _DET_TICKS[0]
    clipped_rate = min(max(rate, lowest_rate), _DET_TICKS[-1])
    deviate = NormalDist().inv_cdf
    return round(_DET_SIZE * (1 - deviate(clipped_rate) / deviate(lowest_rate)), 1)


def learning_curves(folder: Path, headline: str | None) -> list[LineChart]:
    """A chart of the losses and one of the headline metric on dev, if the run logged them."""
    curves = read_curves(folder)
    losses = {name: curve for name, curve in curves.items() if name.endswith("/loss")}
    scores = {name: curve for name, curve in curves.items() if name == f"dev/{headline}"}
    groups = {"loss": losses, headline or "": scores}
    kept = kept_epoch(folder)
    return [_line_chart(own, definition_of(metric), kept) for metric, own in groups.items() if own]


def _line_chart(
    curves: Mapping[str, Curve], metric: MetricDefinition, kept: int | None
) -> LineChart:
    values = [value for curve in curves.values() for value in curve.values()]
    margin = max(_LEAST_RANGE - (max(values) - min(values)), 0) / 2
    least = min(values) - margin
    most = max(values) + margin
    locator = MaxNLocator(_MOST_INTERVALS, steps=[1, 2, 5, 10])
    ticks = [round(float(tick), 10) for tick in locator.tick_values(least, most)]
    low = max((tick for tick in ticks if tick <= least), default=ticks[0])
    high = min((tick for tick in ticks if tick >= most), default=ticks[-1])
    epochs = [epoch for curve in curves.values() for epoch in curve]
    first_epoch = 0 if min(epochs) < 1 else 1
    last_epoch = math.ceil(max(epochs))

    def x(epoch: float) -> float:
        share = (epoch - first_epoch) / max(last_epoch - first_epoch, 1)
        return round(_CHART_LEFT + _CHART_WIDTH * share, 1)

    def y(value: float) -> float:
        return round(_CHART_BOTTOM - _CHART_HEIGHT * (value - low) / (high - low), 1)

    epoch_step = math.ceil(last_epoch / (2 * _MOST_INTERVALS))
    return LineChart(
        metric=metric,
        lines={
            name: [(x(epoch), y(value)) for epoch, value in sorted(curve.items())]
            for name, curve in curves.items()
        },
        colours=dict(zip(curves, colours(len(curves)), strict=True)),
        value_ticks={metric.show(tick): y(tick) for tick in ticks if low <= tick <= high},
        epoch_ticks={epoch: x(epoch) for epoch in range(first_epoch, last_epoch + 1, epoch_step)},
        kept=x(kept) if kept and kept <= last_epoch else None,
    )
