"""The base of the hidden Markov models that take other parts' output as likelihoods."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from prosact.base.settings import NonNegative
from prosact.classic.features.observations import Observations
from prosact.classic.part import Part
from prosact.classic.parts.support.tuning import best_on_dev


@dataclass(kw_only=True)
class EvidencePart(Part):
    """An HMM whose states also emit what other parts observe (Shriberg et al. 2000, section 2.3.2).

    The other parts are taken to be independent given the state, so their log likelihoods add up.

    Attributes:
        evidence: The other parts by name, each with the weight of its log likelihoods. Given a
            list of weights, training picks the one that does best on dev.
    """

    evidence: dict[str, NonNegative | list[NonNegative]] = field(default_factory=dict)

    @property
    def needs(self) -> list[str]:
        """The parts that give evidence."""
        return list(self.evidence)

    @abstractmethod
    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Runs the HMM. The weighted log likelihoods and the result are (positions, states)."""

    def scores(self, observed: Observations) -> np.ndarray:
        """Runs the HMM with the weights that training picked."""
        return self.scores_with(observed, self.weight_choices()[0])

    def scores_with(self, observed: Observations, weights: Sequence[float]) -> np.ndarray:
        """Runs the HMM with one given weight for each part in `evidence`."""
        evidence = np.zeros((len(observed), observed.task.num_states))
        for name, weight in zip(self.evidence, weights, strict=True):
            evidence += weight * observed.log_likelihoods(name)
        return self.log_posteriors(observed, evidence)

    def weight_choices(self) -> list[tuple[float, ...]]:
        """Lists every way to take one weight for each part. An empty list stands for 1."""
        by_part = [np.atleast_1d(weights).tolist() or [1.0] for weights in self.evidence.values()]
        return list(product(*by_part))

    def set_weights(self, weights: Sequence[float]) -> None:
        """Fixes one weight for each part in `evidence`."""
        self.evidence = dict(zip(self.evidence, weights, strict=True))

    def tune_weights(self, dev: Sequence[Observations]) -> None:
        """Keeps the weights that do best on dev."""
        self.set_weights(best_on_dev(self.weight_choices(), dev, self.scores_with))
