"""The pages of the manual whose tables are filled in from the records of runs."""

import fcntl
import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from statistics import mean

import jinja2
import yaml

from prosact.base.storage import write_text

BENCHMARKS = Path(__file__).parent
DOCS = BENCHMARKS.parents[1] / "docs"
PAGE_NAMES = ("results", "systems")

NOT_RUN = "not run"
STORED_DECIMALS = 5
TABLE = re.compile(r"<!-- table: (\w+) -->.*?<!-- end -->", re.DOTALL)


class Page:
    """A page of the manual, with its plan and its records.

    The plan has `runs`, a prosact command for each name, and `tables`, a Jinja template for each
    name. A table goes between `<!-- table: NAME -->` and `<!-- end -->` in the page. The records
    hold each run under its name, and each difference between two runs under "BEFORE > AFTER".
    """

    def __init__(self, name: str) -> None:
        self.name = name
        self.path = DOCS / f"{name}.md"
        self._plan_path = BENCHMARKS / f"{name}.yaml"
        self._records_path = BENCHMARKS / f"{name}.json"
        plan = yaml.safe_load(self._plan_path.read_text(encoding="utf-8"))
        self.commands: dict[str, str] = plan["runs"]
        self._templates: dict[str, str] = plan["tables"]

    def records(self) -> dict[str, dict]:
        """All that is stored now."""
        return json.loads(self._records_path.read_text(encoding="utf-8"))

    def finished_runs(self) -> dict[str, dict]:
        """The records of the plan's runs. A record of another command counts as missing."""
        records = self.records()
        return {
            name: records[name]
            for name, command in self.commands.items()
            if name in records and records[name]["command"] == command
        }

    def store_run(self, name: str, record: dict) -> None:
        """Stores a run, and forgets the differences that its earlier record took part in."""
        with self._edited_records() as records:
            for key in list(records):
                if any(fnmatchcase(name, pattern) for pattern in key.split()):
                    del records[key]
            records[name] = record

    def store_difference(self, key: str, difference: dict) -> None:
        """Stores the outcome of a paired bootstrap."""
        with self._edited_records() as records:
            records[key] = difference

    @contextmanager
    def _edited_records(self) -> Iterator[dict[str, dict]]:
        with self._plan_path.open() as lock:  # Runs may go side by side.
            fcntl.flock(lock, fcntl.LOCK_EX)
            records = self.records()
            yield records
            rounded = json.loads(
                json.dumps(records), parse_float=lambda text: round(float(text), STORED_DECIMALS)
            )
            lines = [f"{json.dumps(key)}: {json.dumps(rounded[key])}" for key in sorted(rounded)]
            write_text(self._records_path, "{\n" + ",\n".join(lines) + "\n}\n")

    def with_tables(self, figures: "Figures") -> str:
        """The page's text, with each table rendered afresh."""
        functions = {name: getattr(figures, name) for name in Figures.FOR_TEMPLATES}

        def render(table: re.Match[str]) -> str:
            name = table[1]
            template = jinja2.Template(
                self._templates[name], undefined=jinja2.StrictUndefined, trim_blocks=True
            )
            # Without the blank lines, Markdown would take the closing comment for a row.
            return f"<!-- table: {name} -->\n\n{template.render(functions).strip()}\n\n<!-- end -->"

        return TABLE.sub(render, self.path.read_text(encoding="utf-8"))


class Figures:
    """The figures that a page's tables can show, as text, from the runs of any page.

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
    )

    def __init__(self, page: Page, runs_folder: Path) -> None:
        self._page = page
        self._runs_folder = runs_folder
        self._records: dict[str, dict | None] = {}
        for any_page in map(Page, PAGE_NAMES):
            self._records |= dict.fromkeys(any_page.commands) | any_page.finished_runs()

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
        """The score of `after`, less that of `before`."""
        if not (self._finished(before) and self._finished(after)):
            return NOT_RUN
        difference = self._bootstrap(before, after, metric)
        if difference is None:
            return _signed(float(self.score(after, metric)) - float(self.score(before, metric)))
        return _signed(100 * difference["value"])

    def interval(self, before: str, after: str, metric: str | None = None) -> str:
        """The 95% interval of that change."""
        if not (self._finished(before) and self._finished(after)):
            return NOT_RUN
        difference = self._bootstrap(before, after, metric)
        if difference is None:
            return "not measured"
        return f"{_signed(100 * difference['low'])} to {_signed(100 * difference['high'])}"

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
            return "not measured"
        return _one_decimal(record[key] / unit)

    def _bootstrap(self, before: str, after: str, metric: str | None) -> dict | None:
        """The paired bootstrap needs both runs' folders, so it is stored for when they are gone."""
        key = f"{before} > {after} {metric or ''}".strip()
        sides = [[self._runs_folder / name for name in self._names(run)] for run in (before, after)]
        if all((folder / "metrics.json").exists() for side in sides for folder in side):
            from prosact.evaluation.comparison import Run, difference_between

            first, second = ([Run.read(folder, "test") for folder in side] for side in sides)
            difference = difference_between(first, second, metric or next(iter(first[0].scores)))
            self._page.store_difference(key, difference._asdict())
        return self._page.records().get(key)


def _headline(record: dict) -> str:
    return next(iter(record["test"]))


def _one_decimal(value: float) -> str:
    return f"{value:.1f}"


def _signed(value: float) -> str:
    return "0.0" if round(value, 1) == 0 else f"{value:+.1f}"
