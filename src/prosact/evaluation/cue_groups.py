"""`evaluate shuffle=`: what a trained model loses when one group of its cues is shuffled.

This is Breiman's (2001) permutation importance, of a group of features at a time.
"""

import json
import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
from rich.console import Console
from rich.table import Table

from prosact.base.notices import muted_notices
from prosact.base.storage import atomic_path, write_text
from prosact.errors import require_choice
from prosact.evaluation.splits import Evaluation, evaluate_split
from prosact.metrics.counts import Counts, total
from prosact.metrics.definitions import definition_of
from prosact.metrics.significance import paired_difference
from prosact.neural.encoders.audio.base import AudioEncoder
from prosact.neural.network import Network
from prosact.prosody.groups import CUE_GROUPS, CueGroup
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.prosodic import with_group_shuffled
from prosact.tasks.system import System

log = logging.getLogger(__name__)

_NUM_SHUFFLES = 3
_ALL = "all"


@dataclass(frozen=True)
class CueLoss:
    """By how much a metric gets worse when one group is shuffled.

    Attributes:
        loss: The mean over the shuffles. Above 0 is worse, whichever way the metric runs.
        low: The lower end of its 95% interval, or None if the split has just one conversation.
        high: The upper end.
    """

    loss: float
    low: float | None
    high: float | None


class _ShuffledSystem:
    """A system that reads each conversation with one group of cues shuffled within it."""

    def __init__(self, system: System, group: CueGroup, seed: int) -> None:
        self.task = system.task
        self.uses_audio = system.uses_audio
        self.summary = system.summary
        self._system = system
        self._group = group
        self._random = np.random.default_rng(seed)

    def decode_all(self, conversations: Sequence[Positions]) -> Iterator[Decoded]:
        """The system's answers for the shuffled conversations."""
        shuffled = [with_group_shuffled(item, self._group, self._random) for item in conversations]
        return self._system.decode_all(shuffled)


def groups_to_shuffle(setting: str | Sequence[str], system: System) -> list[CueGroup]:
    """The groups that `shuffle=` names. A warning says what of the system they cannot reach.

    Raises:
        ProsactError: It names something else.
    """
    names = [setting] if isinstance(setting, str) else setting
    for name in names:
        require_choice("shuffle", name, (_ALL, *CUE_GROUPS))
    if names and isinstance(system, Network):
        for name, encoder in system.encoders.items():
            if isinstance(encoder, AudioEncoder):
                log.warning("prosody=%s hears the recording itself, which is not shuffled.", name)
    return [group for group in CUE_GROUPS if group in names or _ALL in names]


def cue_losses(
    system: System, intact: Evaluation, groups: Sequence[CueGroup]
) -> dict[CueGroup, CueLoss | None]:
    """The loss in the headline metric from each group, or None where no prediction changes.

    The intervals hold together, with Bonferroni's correction for the number of groups.
    """
    metric = _headline(intact)
    definition = definition_of(metric)
    losses: dict[CueGroup, CueLoss | None] = dict.fromkeys(groups)
    for group in groups:
        shuffles = [_evaluate_shuffled(system, intact, group, seed=0)]
        if shuffles[0].predictions == intact.predictions:
            continue
        for seed in range(1, _NUM_SHUFFLES):
            shuffles.append(_evaluate_shuffled(system, intact, group, seed))

        change = np.mean([shuffle.scores[metric] for shuffle in shuffles]) - intact.scores[metric]
        # Each conversation has draws of its own, so its spread holds the luck of the shuffles too.
        counts = [_mean_counts(same) for same in zip(*(s.counts for s in shuffles), strict=True)]
        difference = paired_difference([intact.counts], [counts], metric, len(groups))
        low = high = None
        if difference is not None:
            change = difference.value
            low, high = sorted(map(definition.as_loss, (difference.low, difference.high)))
        losses[group] = CueLoss(definition.as_loss(float(change)), low, high)
    return losses


def _headline(evaluation: Evaluation) -> str:
    return next(iter(evaluation.scores))


def _evaluate_shuffled(
    system: System, intact: Evaluation, group: CueGroup, seed: int
) -> Evaluation:
    # Without their answers, the predictions are what the model read, be it a recogniser's words.
    with muted_notices():
        return evaluate_split(
            _ShuffledSystem(system, group, seed),
            intact.references,
            inputs=intact.predictions,
            scored_as=intact.scored_as,
            with_baselines=False,
        )


def _mean_counts(counts: Sequence[Counts]) -> Counts:
    return {name: value / len(counts) for name, value in total(counts).items()}


def report_cue_losses(
    system: System, results: Mapping[str, Evaluation], groups: Sequence[CueGroup], folder: Path
) -> None:
    """Measures the losses on each split, prints them, and writes `cue_groups.json` and `.pdf`."""
    losses = {split: cue_losses(system, intact, groups) for split, intact in results.items()}
    metric = _headline(next(iter(results.values())))
    stored: dict[str, object] = {"metric": metric}
    for split, by_group in losses.items():
        stored[split] = {group: loss and asdict(loss) for group, loss in by_group.items()}
    write_text(folder / "cue_groups.json", json.dumps(stored, indent=2) + "\n")
    _plot(losses, metric, folder / "cue_groups.pdf")

    table = Table("shuffled", *losses, title=f"loss in {metric}, with 95% intervals")
    for group in groups:
        table.add_row(group, *(_cell(by_group[group], metric) for by_group in losses.values()))
    Console().print(table)


def _cell(loss: CueLoss | None, metric: str) -> str:
    show = definition_of(metric).show
    if loss is None:
        return "no effect"
    if loss.low is None or loss.high is None:
        return show(loss.loss)
    return f"{show(loss.loss)} ({show(loss.low)} to {show(loss.high)})"


def _plot(losses: Mapping[str, Mapping[CueGroup, CueLoss | None]], metric: str, path: Path) -> None:
    """A panel for each split, with a bar and an interval for each group."""
    from matplotlib.figure import Figure  # slow to import

    definition = definition_of(metric)
    scale, unit = (100, ", in points") if definition.in_percent else (1, "")
    figure = Figure(figsize=(1 + 3 * len(losses), 2.8), layout="constrained")
    [panels] = figure.subplots(1, len(losses), sharex=True, sharey=True, squeeze=False)
    for axes, (split, by_group) in zip(panels, losses.items(), strict=True):
        for row, loss in enumerate(by_group.values()):
            if loss is None:
                axes.text(0, row, " no effect", va="center", color="0.4")
                continue
            axes.barh(row, scale * loss.loss, color="#56b4e9")
            if loss.low is not None and loss.high is not None:
                axes.hlines(row, scale * loss.low, scale * loss.high, color="black")
        axes.axvline(0, color="0.4", linewidth=0.8)
        axes.set_yticks(range(len(by_group)), list(by_group))
        axes.set(title=split, ylim=(len(by_group) - 0.4, -0.6))
    figure.supxlabel(f"loss in {definition.title} from shuffling{unit}", size="medium")
    with atomic_path(path) as scratch:
        figure.savefig(scratch)
