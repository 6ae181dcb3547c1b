"""Sets finished runs side by side, and tests whether they differ."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

from prosact.errors import ProsactError
from prosact.evaluation.runs import Run, read_experiments
from prosact.evaluation.settings import differing_keys, summary
from prosact.metrics.significance import Difference, Estimate, estimate_difference
from prosact.metrics.tagging import label_scores

__all__ = ["Row", "Run", "compare", "difference_between", "notes_on", "summary"]

_MOST_LABELS_NAMED = 12


@dataclass(frozen=True)
class Row:
    """One metric of one experiment, which was run with one or more seeds.

    Attributes:
        runs: The run for each seed, with its folds pooled.
        settings: The experiment's value for each key in which the experiments differ.
        metric: The metric that is compared.
        value: Its mean over the seeds.
        spread: Its standard deviation over the seeds, if there are several.
        baseline: The earliest row with the same conversations and metric, if there is one.
        difference: This row's value less the baseline's, with an interval that holds together with
            those of all other rows. There is none if the metric rests on one conversation.
    """

    runs: list[Run]
    settings: dict[str, Any]
    metric: str
    value: float
    spread: float | None
    baseline: "Row | None" = None
    difference: Difference | None = None

    @property
    def folder(self) -> Path:
        """The experiment's first folder, by which it is called."""
        return self.runs[0].folder

    @property
    def against(self) -> Path | None:
        """The baseline's first folder."""
        return self.baseline.folder if self.baseline else None

    @property
    def covers_seeds(self) -> bool:
        """Whether the interval allows for the luck of the seed, which takes a second one."""
        return self.baseline is not None and len(self.runs) + len(self.baseline.runs) > 2


def compare(
    folders: Sequence[Path], split: str = "test", metric: str | Sequence[str] | None = None
) -> list[Row]:
    """Compares runs, in the order in which they are given.

    Args:
        folders: The folders of runs. A sweep's folder stands for its jobs.
        split: The split whose results are compared.
        metric: What to compare: one metric, or several. By default it is each run's headline.

    Returns:
        A row for each metric of each experiment.

    Raises:
        ProsactError: A folder has no results for the split, or a metric does not apply.
    """
    metrics = [metric] if isinstance(metric, str) else list(dict.fromkeys(metric or ()))
    experiments = read_experiments(folders, split)
    _require_metrics(experiments, metrics)
    keys = differing_keys([runs[0].settings for runs in experiments])

    rows: list[Row] = []
    for runs in experiments:
        headline = next(iter(runs[0].scores))
        for name in metrics or [headline]:
            if _has(runs, name):
                rows.append(_row(runs, keys, name, earlier_rows=rows))

    estimates = [
        _estimate(row.baseline.runs, row.runs, row.metric) if row.baseline else None for row in rows
    ]
    comparisons = sum(estimate is not None for estimate in estimates)
    return [
        replace(row, difference=estimate.among(comparisons)) if estimate else row
        for row, estimate in zip(rows, estimates, strict=True)
    ]


def _has(runs: Sequence[Run], metric: str) -> bool:
    return not any(math.isnan(run.score(metric)) for run in runs)


def _require_metrics(experiments: Sequence[Sequence[Run]], metrics: Sequence[str]) -> None:
    """Runs of different tasks may share a table, if each run and each metric has a part in it."""
    for metric in metrics:
        if not any(_has(runs, metric) for runs in experiments):
            raise _lacks(experiments[0], metric)
    for runs in experiments:
        if metrics and not any(_has(runs, metric) for metric in metrics):
            raise _lacks(runs, metrics[0])


def _lacks(runs: Sequence[Run], metric: str) -> ProsactError:
    run = next(run for run in runs if math.isnan(run.score(metric)))
    message = f"{run.folder} has no {metric}. It has {', '.join(run.scores)}"
    labels = list(label_scores(run.total))
    if labels:
        named = labels[:_MOST_LABELS_NAMED] + ["..."] * (len(labels) > _MOST_LABELS_NAMED)
        message += f"; and precision:LABEL, recall:LABEL and f1:LABEL for {', '.join(named)}"
    return ProsactError(f"{message}.")


def _row(runs: list[Run], keys: Sequence[str], metric: str, earlier_rows: Sequence[Row]) -> Row:
    values = [run.score(metric) for run in runs]
    baselines = (row for row in earlier_rows if _can_be_set_against(row, runs[0], metric))
    return Row(
        runs,
        settings={key: runs[0].settings.get(key) for key in keys},
        metric=metric,
        value=fmean(values),
        spread=stdev(values) if len(values) > 1 else None,
        baseline=next(baselines, None),
    )


def _can_be_set_against(row: Row, run: Run, metric: str) -> bool:
    if row.metric != metric or not run.can_be_paired_with(row.runs[0]):
        return False
    # A tagger's score for a label counts units, and a joint model's counts words.
    support = f"true:{metric.partition(':')[2]}"
    return run.total.get(support) == row.runs[0].total.get(support)


def _estimate(before: Sequence[Run], after: Sequence[Run], metric: str) -> Estimate | None:
    counts_before = [run.counts for run in before]
    counts_after = [run.counts for run in after]
    return estimate_difference(counts_before, counts_after, metric)


def difference_between(
    before: Sequence[Run], after: Sequence[Run], metric: str, comparisons: int = 1
) -> Difference | None:
    """The difference between two experiments, each given by its run for each seed."""
    estimate = _estimate(before, after, metric)
    return None if estimate is None else estimate.among(comparisons)


def notes_on(rows: Sequence[Row]) -> list[str]:
    """What a reader of the rows must know in order not to be misled, in whole sentences."""
    return list(dict.fromkeys([*_notes_on_intervals(rows), *_notes_on_rows(rows)]))


def _notes_on_intervals(rows: Sequence[Row]) -> Iterator[str]:
    tested = [row for row in rows if row.difference]
    if len(tested) > 1:
        yield f"Intervals and p are corrected for {len(tested)} comparisons (Bonferroni)."
    without_seeds = [row for row in tested if not row.covers_seeds]
    if without_seeds:
        names = ", ".join(dict.fromkeys(str(row.folder) for row in without_seeds))
        where = "" if without_seeds == tested else f" in {names}"
        yield (
            f"With one seed a side{where}, the interval leaves the seed out: another seed alone "
            "may differ as much. Sweep seed=0,1,2 to allow for it."
        )
    for row in tested:
        if row.baseline and row.covers_seeds and 1 in (len(row.runs), len(row.baseline.runs)):
            yield "A side with one seed is taken to vary as much as the seeds of the other side."


def _notes_on_rows(rows: Sequence[Row]) -> Iterator[str]:
    first_rows: dict[str, Row] = {}
    for row in rows:
        run = row.runs[0]
        if run.planned_folds and len(run.folders) < run.planned_folds:
            yield f"{row.folder} has only {len(run.folders)} of its {run.planned_folds} folds."
        first = first_rows.setdefault(row.metric, row)
        if row is not first and row.against != first.folder:
            yield f"{row.folder} was not scored on the same material as {first.folder}."
        if row.baseline and not row.difference:
            yield f"An interval for {row.metric} needs its counts from two conversations or more."
