"""The cells of a comparison: for a terminal, for a paper, and for other programs."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from prosact.evaluation.comparison import Row
from prosact.evaluation.settings import summary
from prosact.metrics.definitions import MetricDefinition, definition_of
from prosact.metrics.significance import Difference

_SMALLEST_P_SHOWN = 0.001


@dataclass(frozen=True)
class Column:
    """A column of a table.

    Attributes:
        title: Its heading.
        cells: Its cells, as text or as bare numbers. An empty one is None or "".
        holds_figures: Whether its cells are figures of ours, and so hold none of a user's text.
    """

    title: str
    cells: Sequence[str | float | None]
    holds_figures: bool = False


def for_terminal(rows: Sequence[Row], split: str) -> list[Column]:
    """A line for each metric of each experiment, which keeps the table narrow."""
    columns = [
        Column("run", [str(row.folder) for row in rows]),
        Column("settings", [settings_text(row.settings) for row in rows]),
        Column("metric", [row.metric for row in rows]),
        Column(split, [_value_text(row) + _repeats_text(row) for row in rows]),
        *_against_column(rows, [str(row.against or "") for row in rows]),
        Column("difference [95%]", [_difference_text(row) for row in rows]),
        Column("p", [_p_text(row) for row in rows]),
    ]
    return _filled(columns)


def common_summary(rows: Sequence[Row]) -> str:
    """The main choices that all the experiments share, such as "mrda spoken tag"."""
    first, *others = [summary(row.runs[0].config).split() for row in rows]
    return " ".join(choice for choice in first if all(choice in other for other in others))


def for_paper(rows: Sequence[Row]) -> list[Column]:
    """A line for each experiment, with a column for each setting that differs and each metric."""
    firsts = _first_rows(rows)
    columns = [
        Column(key, [setting_text(row.settings[key]) for row in firsts]) for key in rows[0].settings
    ]
    lines = list(zip(*(column.cells for column in columns), strict=True))
    if len(set(lines)) < len(firsts) or _has_several_baselines(rows):
        columns.insert(0, Column("run", [str(row.folder) for row in firsts]))
    columns += _repeat_columns(firsts)
    columns += _against_column(rows, [str(row.against or "") for row in firsts])
    for metric, own in _by_metric(rows).items():
        columns += [
            Column(
                definition_of(metric).title,
                [_value_text(row) if row else None for row in own],
                True,
            ),
            Column(
                "difference [95%]", [_difference_text(row) if row else None for row in own], True
            ),
            Column("p", [_p_text(row) if row else None for row in own], True),
        ]
    return _filled(columns)


def caption(rows: Sequence[Row], split: str) -> str:
    """What the figures of `for_paper` are, in a sentence or two."""
    repeats = {_repeats_text(row) for row in rows}
    text = f"The figures are on {split}{repeats.pop() if len(repeats) == 1 else ''}."
    if any(row.spread is not None for row in rows):
        text += " After ± stands the standard deviation over the seeds."
    return text


def for_programs(rows: Sequence[Row]) -> list[Column]:
    """As `for_paper`, but with a fraction, unrounded, in each cell of a metric."""
    firsts = _first_rows(rows)
    columns = [Column("run", [str(row.folder) for row in firsts])]
    for key in rows[0].settings:
        columns.append(Column(key, [_number_or_text(row.settings[key]) for row in firsts]))
    columns.append(Column("seeds", [len(row.runs) for row in firsts]))
    columns.append(Column("folds", [_num_folds(row) for row in firsts]))
    columns.append(Column("against", [str(row.against or "") for row in firsts]))
    for metric, own in _by_metric(rows).items():
        columns.append(Column(metric, [row.value if row else None for row in own]))
        columns.append(Column(f"{metric} sd", [row.spread if row else None for row in own]))
        differences = [row.difference if row else None for row in own]
        for part in Difference._fields:
            title = f"{metric} {'difference' if part == 'value' else part}"
            columns.append(Column(title, [item and getattr(item, part) for item in differences]))
    return columns


def as_record(row: Row) -> dict[str, Any]:
    """The row as JSON values, with fractions."""
    return {
        "runs": [str(folder) for run in row.runs for folder in run.folders],
        "settings": row.settings,
        "seeds": len(row.runs),
        "folds": _num_folds(row),
        "conversations": len(row.runs[0].counts),
        "metric": row.metric,
        "value": row.value,
        "spread": row.spread,
        "against": str(row.against) if row.against else None,
        "difference": row.difference._asdict() if row.difference else None,
        "covers_seeds": row.covers_seeds if row.difference else None,
    }


def settings_text(settings: dict[str, Any]) -> str:
    """The settings as they would be typed, such as "prosody=timing optimizer.lr=0.01"."""
    return " ".join(f"{key}={setting_text(value)}" for key, value in settings.items())


def setting_text(value: Any) -> str:
    """A setting's value as it would be typed."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _number_or_text(value: Any) -> str | float | None:
    return value if value is None or type(value) in (int, float) else setting_text(value)


def _filled(columns: Sequence[Column]) -> list[Column]:
    return [column for column in columns if any(column.cells)]


def _experiments(rows: Sequence[Row]) -> list[list[Row]]:
    return [list(own) for _, own in groupby(rows, key=lambda row: id(row.runs))]


def _first_rows(rows: Sequence[Row]) -> list[Row]:
    return [own[0] for own in _experiments(rows)]


def _by_metric(rows: Sequence[Row]) -> dict[str, list[Row | None]]:
    """For each metric, the row of each experiment, or None for one that lacks the metric."""
    experiments = [{row.metric: row for row in own} for own in _experiments(rows)]
    metrics = dict.fromkeys(row.metric for row in rows)
    return {metric: [own.get(metric) for own in experiments] for metric in metrics}


def _has_several_baselines(rows: Sequence[Row]) -> bool:
    return any(row.against not in (None, rows[0].folder) for row in rows)


def _against_column(rows: Sequence[Row], cells: Sequence[str]) -> list[Column]:
    """It goes without saying where every difference is from the first experiment."""
    return [Column("against", cells)] if _has_several_baselines(rows) else []


def _num_folds(row: Row) -> int | None:
    return len(row.runs[0].folders) if row.runs[0].planned_folds else None


def _repeat_columns(firsts: Sequence[Row]) -> list[Column]:
    folds = Column("folds", [str(_num_folds(row) or "") for row in firsts], True)
    seeds = Column("seeds", [str(len(row.runs)) for row in firsts], True)
    # A number that is the same throughout is left to `caption`, since a page is narrow.
    return [column for column in (folds, seeds) if len(set(column.cells)) > 1]


def _repeats_text(row: Row) -> str:
    numbers = {"seeds": len(row.runs), "folds": len(row.runs[0].folders)}
    repeats = [f"{number} {name}" for name, number in numbers.items() if number > 1]
    return f" ({', '.join(repeats)})" if repeats else ""


def _value_text(row: Row) -> str:
    show = definition_of(row.metric).show
    return show(row.value) if row.spread is None else f"{show(row.value)} ± {show(row.spread)}"


def _difference_text(row: Row) -> str:
    """The difference is that of the two figures as printed, so that a reader's sum holds."""
    if row.baseline is None:
        return ""
    definition = definition_of(row.metric)
    shown = float(_as_printed(row.value, definition) - _as_printed(row.baseline.value, definition))
    if row.difference is None:
        return definition.show(shown)
    low = min(row.difference.low, shown)
    high = max(row.difference.high, shown)
    return f"{definition.show(shown)} [{definition.show(low)}, {definition.show(high)}]"


def _as_printed(value: float, definition: MetricDefinition) -> Decimal:
    number = Decimal(definition.show(value).split()[0].removesuffix("%"))
    return number / 100 if definition.in_percent else number


def _p_text(row: Row) -> str:
    if row.difference is None:
        return ""
    if row.difference.p < _SMALLEST_P_SHOWN:
        return f"<{_SMALLEST_P_SHOWN}"
    return f"{row.difference.p:.3f}"
