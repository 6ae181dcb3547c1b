"""The figures of the records, worded as the manual shows them."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import mean

from benchmarks.results.plans import Plan, all_plans, printed_path
from prosact.evaluation.runs import Run
from prosact.metrics.significance import (
    Estimate,
    StandardError,
    error_of_seeds,
    estimate_difference,
)

NOT_RUN = "not run"
NOT_MEASURED = "not measured"


class Figures:
    """The figures that a plan's blocks can show, as text, from the runs of any plan.

    A figure is on the test split and in percent, unless `split` or `scale` says otherwise. Where
    no metric is named, it is the run's first, which is its task's headline. A name with `?` in it
    stands for the runs of several seeds, and gives their mean. So do names with spaces between.
    """

    FOR_TEMPLATES = (
        "score",
        "score_range",
        "baseline",
        "part",
        "extra",
        "minutes",
        "gigabytes",
        "change",
        "interval",
        "command",
        "printed",
        "cell",
    )

    def __init__(self, plan: Plan, runs_folder: Path) -> None:
        self._plan = plan
        self._runs_folder = runs_folder
        self._records: dict[str, dict | None] = {}
        self._commands: dict[str, str] = {}
        for any_plan in all_plans():
            self._records |= dict.fromkeys(any_plan.commands) | any_plan.finished_runs()
            self._commands |= any_plan.commands

    def score(
        self, run: str, metric: str | None = None, split: str = "test", scale: float = 100
    ) -> str:
        """The model's score."""
        scores = self._scores(run, metric, split)
        return _one_decimal(scale * mean(scores)) if scores else NOT_RUN

    def score_range(self, run: str, metric: str | None = None) -> str:
        """The lowest and the highest score among the seeds."""
        scores = self._scores(run, metric, "test")
        if not scores:
            return NOT_RUN
        return f"{_one_decimal(100 * min(scores))} to {_one_decimal(100 * max(scores))}"

    def baseline(
        self, run: str, which: str | None = None, metric: str | None = None, scale: float = 100
    ) -> str:
        """The score of one of the task's trivial baselines, by default the first."""
        record = self._records[run]
        if record is None:
            return NOT_RUN
        scores = record["baselines"][which or next(iter(record["baselines"]))]
        return _one_decimal(scale * scores[metric or _headline(record)])

    def part(self, run: str, part: str, metric: str | None = None, scale: float = 100) -> str:
        """The score of one part of a classic system."""
        record = self._records[run]
        if record is None:
            return NOT_RUN
        return _one_decimal(scale * record["parts"][part][metric or _headline(record)])

    def extra(self, run: str, key: str) -> str:
        """One of the figures from extra_figures.py."""
        record = self._records[run]
        if record is None:
            return NOT_RUN
        return _one_decimal(100 * record["extras"][key])

    def minutes(self, run: str) -> str:
        """The run's CPU time."""
        return self._cost(run, "cpu_seconds", unit=60)

    def gigabytes(self, run: str) -> str:
        """The run's peak memory."""
        return self._cost(run, "gigabytes", unit=1)

    def change(self, before: str, after: str, metric: str | None = None) -> str:
        """The score of `after`, less that of `before`, as the two are printed."""
        if not (self._finished(before) and self._finished(after)):
            return NOT_RUN
        if _is_of_a_label(metric):
            stored = self._stored_difference(before, after, metric)
            return NOT_MEASURED if stored is None else _signed(100 * stored["value"])
        return _signed(float(self.score(after, metric)) - float(self.score(before, metric)))

    def interval(
        self, before: str, after: str, metric: str | None = None, comparisons: int = 1
    ) -> str:
        """The 95% interval of that change, as `prosact compare` gives it."""
        if not (self._finished(before) and self._finished(after)):
            return NOT_RUN
        stored = self._stored_difference(before, after, metric)
        if stored is None:
            return NOT_MEASURED
        value = stored["value"]
        seeds = None
        if not _is_of_a_label(metric):
            first, second = (self._scores(run, metric, "test") for run in (before, after))
            value = mean(second) - mean(first)
            seeds = error_of_seeds(first, second)
        conversations = StandardError(stored["standard_error"], stored["degrees_of_freedom"])
        difference = Estimate(value, conversations, seeds).among(comparisons)
        return f"{_signed(100 * difference.low)} to {_signed(100 * difference.high)}"

    def command(self, run: str) -> str:
        """The run's command, without the place of its corpus."""
        return "prosact " + re.sub(r" data\.root=\S+", "", self._commands[run])

    def printed(self, study: str, number: int = 0) -> str:
        """One of the tables that a study printed, counted from 0."""
        return _tables_of(study)[number]

    def cell(self, study: str, row: str, column: str) -> str:
        """The figure that a study printed in the row and the column with these titles."""
        for table in _tables_of(study):
            header, _, *rows = (_cells(line) for line in table.splitlines())
            for cells in rows:
                if cells[0] == row and column in header:
                    return cells[header.index(column)]
        raise KeyError(f"The study {study} printed no row {row!r} with a column {column!r}.")

    def _names(self, patterns: str) -> list[str]:
        names = []
        for pattern in patterns.split():
            matches = [name for name in self._records if fnmatchcase(name, pattern)]
            if not matches:
                raise KeyError(f"No plan has the run {pattern}.")
            names += matches
        return names

    def _finished(self, pattern: str) -> list[dict]:
        """The records of the runs that match, or none if any of them is missing."""
        records = [self._records[name] for name in self._names(pattern)]
        return [] if None in records else records

    def _scores(self, pattern: str, metric: str | None, split: str) -> list[float]:
        return [record[split][metric or _headline(record)] for record in self._finished(pattern)]

    def _cost(self, run: str, key: str, unit: float) -> str:
        record = self._records[run]
        if record is None:
            return NOT_RUN
        if key not in record:
            return NOT_MEASURED
        return _one_decimal(record[key] / unit)

    def _stored_difference(self, before: str, after: str, metric: str | None) -> dict | None:
        """The error over conversations needs the runs' folders, so it is stored."""
        key = f"{before} > {after} {metric or ''}".strip()
        sides = [[self._runs_folder / name for name in self._names(run)] for run in (before, after)]
        if all((folder / "metrics.json").exists() for side in sides for folder in side):
            first, second = ([Run.read(folder, "test").counts for folder in side] for side in sides)
            headline = _headline(self._finished(before)[0])
            estimate = estimate_difference(first, second, metric or headline)
            error, degrees_of_freedom = estimate.conversations
            record = {"standard_error": error, "degrees_of_freedom": degrees_of_freedom}
            self._plan.store_difference(key, {"value": estimate.value, **record})
        return self._plan.records().get(key)


def _is_of_a_label(metric: str | None) -> bool:
    """A run's record lacks such a score, as of `recall:question`, so its seeds are not known."""
    return ":" in (metric or "")


def _tables_of(study: str) -> list[str]:
    return printed_path(study).read_text(encoding="utf-8").strip().split("\n\n")


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in line.split("|")[1:-1]]


def _headline(record: dict) -> str:
    return next(iter(record["test"]))


def _one_decimal(value: float) -> str:
    return f"{value:.1f}"


def _signed(value: float) -> str:
    return "0.0" if round(value, 1) == 0 else f"{value:+.1f}"
