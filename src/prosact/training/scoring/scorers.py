"""The `scorers` of a config, which add their own figures to a run's scores."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

from torchmetrics import Metric

from prosact.base.plugins import TARGET
from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.evaluation.splits import Evaluation, Scores
from prosact.metrics.definitions import METRICS
from prosact.tasks.system import System
from prosact.training.config.targets import find_target


class FinalScorer(Protocol):
    """A scorer that is no torchmetrics `Metric`. It runs once, on the exported model."""

    def __call__(self, system: System, data: Mapping[str, Any], evaluation: Evaluation) -> Scores:
        """More figures for one split. `data` is the config group from which it was read."""


Scorers = Mapping[str, Metric | FinalScorer]


def build_scorers(scorers: Mapping[str, Mapping[str, Any] | None] | None) -> dict[str, Any]:
    """The scorers that a config names, by name. One that is null is turned off.

    Raises:
        ProsactError: A scorer cannot be imported, does not take its keys, or has a taken name.
    """
    built = {}
    for name, settings in (scorers or {}).items():
        if not settings:
            continue
        factory = find_target(settings.get(TARGET), f"scorers.{name}")
        try:
            built[name] = factory(**{key: settings[key] for key in settings.keys() - {TARGET}})
        except TypeError as error:
            raise ProsactError(f"scorers.{name} does not take its keys: {error}.") from None
        if isinstance(built[name], Metric) and name in (*METRICS, "loss"):
            raise ProsactError(f"scorers.{name} has the name of a built-in figure. Choose another.")
    return built


def metrics_among(scorers: Scorers) -> dict[str, Metric]:
    """The scorers that are torchmetrics objects. These also score dev after each epoch."""
    return {name: scorer for name, scorer in scorers.items() if isinstance(scorer, Metric)}


def own_metric_scores(
    scorers: Scorers, predictions: Sequence[Conversation], references: Sequence[Conversation]
) -> Scores:
    """The figures of the metrics among the scorers, on the predictions for a whole split."""
    scores: Scores = {}
    for name, metric in metrics_among(scorers).items():
        metric.reset()
        metric._to_sync = metric.sync_on_compute = False  # this process has seen the whole split
        for prediction, reference in zip(predictions, references, strict=True):
            metric.update(prediction, reference)
        computed = metric.compute()
        if isinstance(computed, Mapping):
            scores |= {f"{name}_{key}": float(value) for key, value in computed.items()}
        else:
            scores[name] = float(computed)
    return scores


def with_further_scores(
    results: Mapping[str, Evaluation], scorers: Scorers, system: System, data: Mapping[str, Any]
) -> dict[str, Evaluation]:
    """Each split's evaluation, with the scorers' figures after the task's own."""
    extended = {}
    for split, evaluation in results.items():
        own_scores = own_metric_scores(scorers, evaluation.predictions, evaluation.references)
        scores = evaluation.scores | own_scores
        for scorer in scorers.values():
            if not isinstance(scorer, Metric):
                scores |= scorer(system, data, evaluation)
        extended[split] = replace(evaluation, scores=scores)
    return extended
