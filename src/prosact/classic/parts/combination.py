"""Combines the posteriors of other parts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import floored_log
from prosact.classic.part import Part, TrainingData
from prosact.classic.parts.support.tuning import best_on_dev

_WEIGHT_STEPS = 5  # The weights are tried in fifths, and each part gets at least one.
_TIE_BREAKER = 0.1  # the share of a vote that follows the voter's posteriors


@dataclass(kw_only=True)
class ModelCombination(Part):
    """Interpolates posteriors (Shriberg et al. 2000, equation 4), or votes (Liu et al. 2005).

    Attributes:
        of: The parts to combine, of which there may be five.
        by: `interpolation`, with the weights that do best on dev, or a majority `vote`.
        weights: Learned. The weight of each part.
    """

    of: Annotated[list[str], Field(min_length=1, max_length=_WEIGHT_STEPS)]
    by: Literal["interpolation", "vote"] = "interpolation"
    weights: list[float] = field(default_factory=list)

    @property
    def needs(self) -> list[str]:
        """The parts that are combined."""
        return self.of

    def fit(self, data: TrainingData) -> None:
        """Sets the weights."""
        if self.by == "vote":
            self.weights = [1 / len(self.of)] * len(self.of)
            return
        choices = []
        for steps in product(range(1, _WEIGHT_STEPS + 1), repeat=len(self.of)):
            if sum(steps) == _WEIGHT_STEPS:
                choices.append([step / _WEIGHT_STEPS for step in steps])
        self.weights = best_on_dev(choices, data.dev, self._combine)

    def scores(self, observed: Observations) -> np.ndarray:
        """Returns the log of the weighted mean of the posteriors, or of the votes."""
        return self._combine(observed, self.weights)

    def _combine(self, observed: Observations, weights: Sequence[float]) -> np.ndarray:
        posteriors = np.exp([observed.scores(name) for name in self.of])
        if self.by == "vote":
            votes = np.eye(observed.task.num_states)[posteriors.argmax(axis=2)]
            posteriors = (1 - _TIE_BREAKER) * votes + _TIE_BREAKER * posteriors
        return floored_log(np.tensordot(weights, posteriors, axes=1))
