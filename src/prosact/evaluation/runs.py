"""Reads finished runs, pools their folds, and groups their seeds into experiments."""

import json
import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import fmean
from typing import Any

from prosact.base.run_folder import CONFIG, read_config
from prosact.base.storage import read_bytes
from prosact.errors import FileError
from prosact.evaluation.settings import experiment_settings, with_training_config
from prosact.metrics.counts import Counts, total
from prosact.metrics.scoring import metric_of

log = logging.getLogger(__name__)

# Counts that depend on a conversation's reference alone, and so tell it from another of its name.
_SIZE_COUNTS = ("reference_words", "units")


@dataclass(frozen=True)
class Run:
    """A finished run's results on one split, or those of the folds of one cross-validation.

    Attributes:
        folders: The run's folder, or that of each fold.
        config: Its whole config, or that of the first fold.
        scores: The scores in `metrics.json`, with the task's headline first. Of folds, these are
            the means, whereas `score` pools their counts.
        conversation_ids: The conversations that it was scored on, sorted.
        counts: For each of them, the counts that the scores are worked out from.
    """

    folders: list[Path]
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
        config = with_training_config(read_config(folder))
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
        return cls([folder], config, scores, conversation_ids, counts)

    @property
    def folder(self) -> Path:
        """The first of its folders."""
        return self.folders[0]

    @property
    def seed(self) -> int | None:
        """The seed of its training, if it is known."""
        return self.config.get("seed")

    @property
    def planned_folds(self) -> int | None:
        """The number of folds into which the corpus was cut, if it was."""
        return self.config["data"].get("folds")

    @cached_property
    def settings(self) -> dict[str, Any]:
        """What makes its experiment, by dotted key: all of its config but the seed and the like."""
        return experiment_settings(self.config)

    @cached_property
    def total(self) -> Counts:
        """The counts of all its conversations together."""
        return total(self.counts)

    def score(self, metric: str) -> float:
        """A key of `metrics.json`, or a label's score such as `recall:question`, or else NaN."""
        return metric_of(self.total, metric, default=self.scores.get(metric, float("nan")))

    def can_be_paired_with(self, other: "Run") -> bool:
        """Whether both runs were scored on the same conversations."""
        return self.conversation_ids == other.conversation_ids and self._sizes() == other._sizes()

    def _sizes(self) -> list[list[float | None]]:
        return [[counts.get(size) for size in _SIZE_COUNTS] for counts in self.counts]


def read_experiments(folders: Sequence[Path], split: str) -> list[list[Run]]:
    """The run for each seed of each experiment, in the order given, with the folds pooled.

    Args:
        folders: The folders of runs. A sweep's folder stands for its jobs.
        split: The split whose results are read.
    """
    runs = [Run.read(job, split) for folder in folders for job in _jobs_in(folder)]
    pooled = [_pooled(folds) for folds in _grouped(runs, _is_another_fold)]
    return _grouped(pooled, _is_another_seed)


def _jobs_in(folder: Path) -> list[Path]:
    """The jobs of a sweep, in the order of their numbers, or else the folder itself."""
    if (folder / CONFIG).exists():
        return [folder]
    jobs = [path.parent for path in folder.glob(f"*/{CONFIG}")]
    return sorted(jobs, key=lambda job: (len(job.name), job.name)) or [folder]


def _grouped(runs: Sequence[Run], belongs: Callable[[Run, Sequence[Run]], bool]) -> list[list[Run]]:
    """Puts each run into the first group that it belongs to, or else into a new one."""
    groups: list[list[Run]] = []
    for run in runs:
        group = next((group for group in groups if belongs(run, group)), None)
        if group is None:
            groups.append([run])
        else:
            group.append(run)
    return groups


def _is_another_fold(run: Run, folds: Sequence[Run]) -> bool:
    first = folds[0]
    if not run.planned_folds or (run.seed, run.settings) != (first.seed, first.settings):
        return False
    return _fold_number(run) not in map(_fold_number, folds)


def _fold_number(run: Run) -> int:
    return run.config["data"].get("fold") or 0


def _pooled(folds: Sequence[Run]) -> Run:
    first = folds[0]
    if len(folds) == 1:
        return first
    _warn_of_overlap(folds)
    by_number = sorted(folds, key=_fold_number)
    scored = [
        pair for run in by_number for pair in zip(run.conversation_ids, run.counts, strict=True)
    ]
    scored.sort(key=lambda pair: pair[0])
    shared = [metric for metric in first.scores if all(metric in run.scores for run in folds)]
    return Run(
        folders=[run.folder for run in folds],
        config=first.config,
        scores={metric: fmean(run.scores[metric] for run in folds) for metric in shared},
        conversation_ids=[name for name, _ in scored],
        counts=[counts for _, counts in scored],
    )


def _warn_of_overlap(folds: Sequence[Run]) -> None:
    first_folder_of: dict[tuple[str, float | None], Path] = {}
    for run in folds:
        for name, counts in zip(run.conversation_ids, run.counts, strict=True):
            other = first_folder_of.setdefault((name, counts.get("reference_words")), run.folder)
            if other != run.folder:
                log.warning(
                    "%s was scored in both %s and %s. If the corpus changed between those folds, "
                    "run them all again.",
                    name,
                    other,
                    run.folder,
                )
                return


def _is_another_seed(run: Run, seeds: Sequence[Run]) -> bool:
    """A seed that comes again is not counted as a new one."""
    is_repeat = run.settings == seeds[0].settings and run.can_be_paired_with(seeds[0])
    return is_repeat and run.seed not in [other.seed for other in seeds]
