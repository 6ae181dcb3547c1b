"""Sets finished runs side by side, and tests whether they differ."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from prosact.base.plugins import plugin_name
from prosact.base.run_folder import CONFIG, read_config
from prosact.base.storage import read_bytes
from prosact.errors import FileError, ProsactError
from prosact.metrics.bootstrap import Difference, metric_of, paired_bootstrap
from prosact.metrics.counts import Counts, total

# Runs whose configs differ in these keys alone are repeats of one experiment.
_INCIDENTAL_KEYS = (
    "seed",
    "output_dir",
    "resume",
    "ckpt_path",
    "logger",
    "checkpoint_minutes",
    "trust_code",
    "peer_timeout_seconds",
)
# Counts that depend on a conversation's reference alone, and so tell it from another of its name.
_SIZE_COUNTS = ("reference_words", "units")


@dataclass(frozen=True)
class Run:
    """A finished run's results on one split.

    Attributes:
        folder: The run's folder.
        config: Its whole config.
        scores: Its scores, with the task's headline first.
        conversation_ids: The conversations that it was scored on, sorted.
        counts: For each of them, the counts that the scores are worked out from.
    """

    folder: Path
    config: dict[str, Any]
    scores: dict[str, float]
    conversation_ids: list[str]
    counts: list[Counts]

    @classmethod
    def read(cls, folder: Path, split: str) -> "Run":
        """Reads a folder that `prosact train` or `prosact evaluate` wrote.

        Raises:
            FileError: The folder is no run, did not finish, or has no results for the split.
        """
        config = read_config(folder)
        if not (folder / "metrics.json").exists():
            raise FileError(
                folder, "has no metrics.json, so its run did not finish. Go on with resume=true."
            )
        try:
            scores = json.loads(read_bytes(folder / "metrics.json"))[split]
            details = json.loads(read_bytes(folder / "details.json"))[split]
            counts = sorted(details["counts"], key=lambda entry: entry["id"])
        except (ValueError, LookupError, TypeError):
            raise FileError(
                folder, f"has no readable results for {split}. Run `prosact evaluate` on its model."
            ) from None
        conversation_ids = [entry.pop("id") for entry in counts]
        return cls(folder, config, scores, conversation_ids, counts)

    def can_be_paired_with(self, other: "Run") -> bool:
        """Whether both runs were scored on the same conversations."""
        return self.conversation_ids == other.conversation_ids and self._sizes() == other._sizes()

    def is_repeat_of(self, other: "Run") -> bool:
        """Whether both runs are the same experiment, but for such settings as the seed."""
        return self._experiment() == other._experiment() and self.can_be_paired_with(other)

    def score(self, metric: str) -> float:
        """The value of a key of `metrics.json`, or of one label's score such as `recall:question`.

        Raises:
            ProsactError: The metric does not apply to this run.
        """
        value = metric_of(total(self.counts), metric)
        if np.isnan(value):
            raise ProsactError(
                f"{self.folder} has no {metric}. It has {', '.join(self.scores)}; "
                "a tagger also has recall:LABEL."
            )
        return value

    def _sizes(self) -> list[list[float | None]]:
        return [[counts.get(size) for size in _SIZE_COUNTS] for counts in self.counts]

    def _experiment(self) -> dict[str, Any]:
        return {key: value for key, value in self.config.items() if key not in _INCIDENTAL_KEYS}


@dataclass(frozen=True)
class Row:
    """One row of a comparison: an experiment that was run with one or more seeds.

    Attributes:
        runs: The run for each seed.
        metric: The metric that is compared.
        value: Its mean over the seeds.
        spread: Its standard deviation over the seeds, if there are several.
        against: The first run of the earliest row with the same conversations and metric, if any.
        difference: This row's value less that row's, by a paired bootstrap over conversations.
            There is none if the split has only one conversation.
    """

    runs: list[Run]
    metric: str
    value: float
    spread: float | None
    against: Path | None
    difference: Difference | None


def compare(folders: Sequence[Path], split: str = "test", metric: str | None = None) -> list[Row]:
    """Compares runs, in the order in which they are given.

    Args:
        folders: The folders of runs. A sweep's folder stands for its jobs.
        split: The split whose results are compared.
        metric: What to compare. By default it is each run's headline metric.

    Raises:
        ProsactError: A folder has no results for the split, or a run lacks the metric.
    """
    run_folders = [run_folder for folder in folders for run_folder in _runs_in(folder)]
    runs = [Run.read(folder, split) for folder in run_folders]
    rows: list[Row] = []
    for repeats in _group_repeats(runs):
        headline = next(iter(repeats[0].scores))
        rows.append(_row(repeats, metric or headline, earlier_rows=rows))
    return rows


def summary(config: Mapping[str, Any]) -> str:
    """The choices that set a run apart, such as "mrda spoken tag bilstm timing crf"."""
    is_neural = config.get("model", {}).get("name") == "neural"
    model_groups = ("lexical", "prosody", "decoder") if is_neural else ("model", "prosody")
    choices = [plugin_name(config["data"]), config["data"].get("text")]
    choices += [plugin_name(config[group]) for group in ("task", *model_groups) if group in config]
    return " ".join(str(choice) for choice in choices if choice)


def _runs_in(folder: Path) -> list[Path]:
    """The jobs of a sweep, in the order of their numbers, or else the folder itself."""
    if (folder / CONFIG).exists():
        return [folder]
    jobs = [path.parent for path in folder.glob(f"*/{CONFIG}")]
    return sorted(jobs, key=lambda job: (len(job.name), job.name)) or [folder]


def _group_repeats(runs: Sequence[Run]) -> list[list[Run]]:
    """Groups the seeds of each experiment. A seed that comes again is not counted as a new one."""
    groups: list[list[Run]] = []
    for run in runs:
        repeats = next((group for group in groups if run.is_repeat_of(group[0])), [])
        seeds = [other.config.get("seed") for other in repeats]
        if repeats and run.config.get("seed") not in seeds:
            repeats.append(run)
        else:
            groups.append([run])
    return groups


def _row(runs: list[Run], metric: str, earlier_rows: Sequence[Row]) -> Row:
    values = [run.score(metric) for run in runs]
    mean = float(np.mean(values))
    spread = float(np.std(values, ddof=1)) if len(runs) > 1 else None
    for earlier in earlier_rows:
        if earlier.metric == metric and runs[0].can_be_paired_with(earlier.runs[0]):
            difference = difference_between(earlier.runs, runs, metric)
            return Row(runs, metric, mean, spread, earlier.runs[0].folder, difference)
    return Row(runs, metric, mean, spread, against=None, difference=None)


def difference_between(
    before: Sequence[Run], after: Sequence[Run], metric: str
) -> Difference | None:
    """The paired bootstrap between two experiments, each given by its run for each seed."""
    if len(after[0].counts) < 2:  # Every sample would draw the same conversation.
        return None
    return paired_bootstrap(_summed_over_seeds(before), _summed_over_seeds(after), metric)


def _summed_over_seeds(runs: Sequence[Run]) -> list[Counts]:
    by_conversation = zip(*(run.counts for run in runs), strict=True)
    return [total(counts_of_seeds) for counts_of_seeds in by_conversation]
