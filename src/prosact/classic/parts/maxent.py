"""A maximum entropy classifier (Sridhar et al. 2009, section 2)."""

import warnings
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.sparse import csr_array

from prosact.base.progress import with_progress
from prosact.base.settings import Fraction
from prosact.classic.features.observations import Observations, joined_targets
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.linear import LinearPart

_CERTAIN = 20.0  # the log odds of a state that every training row has
_MIN_TOLERANCE = 1e-6


@dataclass(kw_only=True)
class MaximumEntropyClassifier(LinearPart):
    """One binary logistic regression for each state against all others (equations 6 and 7).

    Attributes:
        penalty: The prior on the weights: `l2` is Gaussian, and `l1` sets most weights to zero.
        tolerance: The optimiser stops when its relative progress falls below this.
        prior: `train` weighs all rows alike. `uniform` gives every state the same total weight, so
            that the model is trained on equal priors.
    """

    penalty: Literal["l1", "l2"] = "l2"
    tolerance: Fraction = 0.01
    prior: Literal["train", "uniform"] = "train"

    def fit(self, data: TrainingData) -> None:
        """Fits the regressions with LIBLINEAR, and drops the indicators that got no weight."""
        targets = joined_targets(data.train)
        labelled = targets >= 0
        matrix = self.fit_columns(data.train)[labelled].astype(np.float64)
        # LIBLINEAR takes only 32-bit indices.
        matrix.indices = matrix.indices.astype(np.int32)
        matrix.indptr = matrix.indptr.astype(np.int32)

        states = targets[labelled]
        row_weights = None
        if self.prior == "uniform":
            counts = np.bincount(states)
            row_weights = len(states) / (np.count_nonzero(counts) * counts[states])

        num_states = data.task.num_states
        weights = np.zeros((matrix.shape[1], num_states), np.float32)
        bias = np.zeros(num_states)
        seed = data.draw_seed()
        is_binary = num_states == 2  # Then the first state's model mirrors the second's.
        for state in with_progress(range(1 if is_binary else 0, num_states), "Fitting"):
            weights[:, state], bias[state] = self._regress(
                matrix, states == state, row_weights, seed
            )
        if is_binary:
            weights[:, 0] = -weights[:, 1]
            bias[0] = -bias[1]

        used = weights.any(axis=1)
        self.columns.keys = self.columns.keys[used]
        self.weights = weights[used]
        self.bias = bias

    def scores(self, observed: Observations) -> np.ndarray:
        """Normalises the probabilities of the binary models."""
        log_sigmoids = -np.logaddexp(0, -self.logits(observed))
        return log_normalise(log_sigmoids)

    def _regress(
        self, matrix: csr_array, is_positive: np.ndarray, row_weights: np.ndarray | None, seed: int
    ) -> tuple[np.ndarray, float]:
        """The weights and the bias of one binary model."""
        # Prediction does not need scikit-learn, which is slow to import.
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.linear_model import LogisticRegression

        if is_positive.all():
            return np.zeros(matrix.shape[1]), _CERTAIN
        if not is_positive.any():
            return np.zeros(matrix.shape[1]), -_CERTAIN
        model = LogisticRegression(
            C=self.variance,
            l1_ratio=1.0 if self.penalty == "l1" else 0.0,
            solver="liblinear",
            tol=max(self.tolerance, _MIN_TOLERANCE),
            max_iter=self.iterations,
            random_state=seed,
        )
        # Stopping after `iterations` is the user's choice, and no cause for a warning.
        with warnings.catch_warnings(category=ConvergenceWarning, action="ignore"):
            model.fit(matrix, is_positive, row_weights)
        return model.coef_[0], model.intercept_[0]
