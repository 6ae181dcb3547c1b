"""Picks a weight or a penalty by trying each value on the dev split."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from copy import deepcopy
from statistics import fmean
from typing import TypeVar

import numpy as np

from prosact.classic.features.observations import Observations
from prosact.conversation import Conversation
from prosact.metrics.counts import total
from prosact.metrics.definitions import definition_of
from prosact.metrics.scoring import count_all, scores_from
from prosact.tasks.tag import TagTask

Choice = TypeVar("Choice")


def best_on_dev(
    choices: Sequence[Choice],
    dev: Sequence[Observations],
    scores_with: Callable[[Observations, Choice], np.ndarray],
) -> Choice:
    """Returns the choice that does best on dev, or the first of the best.

    The measure is the task's headline metric, or on equal priors the labels' mean recall.

    Args:
        choices: The values to try.
        dev: The conversations to try them on.
        scores_with: Gives a conversation's log posteriors under one choice.
    """
    if len(choices) == 1:
        return choices[0]
    references = [observed.reference for observed in dev if observed.reference is not None]

    def loss(choice: Choice) -> float:
        decoded = [observed.decoded(scores_with(observed, choice)) for observed in dev]
        # Each choice gets its own thresholds, on a copy, so that the system's stay as they are.
        task = deepcopy(dev[0].task)
        task.calibrate(decoded, references)
        predictions = [task.annotate(item) for item in decoded]
        if isinstance(task, TagTask) and task.equal_priors:
            return -_mean_recall(references, predictions)
        figures = scores_from(total(count_all(references, predictions)))
        return definition_of(task.headline).as_loss(figures.get(task.headline, 0))

    return min(choices, key=loss)


def _mean_recall(references: Sequence[Conversation], predictions: Sequence[Conversation]) -> float:
    hits_by_label: dict[str, list[bool]] = defaultdict(list)
    for reference, prediction in zip(references, predictions, strict=True):
        for true, predicted in zip(reference.units, prediction.units, strict=True):
            if true.label is not None:
                hits_by_label[true.label].append(true.label == predicted.label)
    recalls = [fmean(hits) for hits in hits_by_label.values()]
    return fmean(recalls) if recalls else 0.0
