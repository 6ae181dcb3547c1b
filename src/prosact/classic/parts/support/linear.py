"""The base of the log-linear parts: maximum entropy models, rankers and CRFs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
import torch
from pydantic import Field
from scipy.optimize import minimize
from scipy.sparse import csr_array
from torch import Tensor

from prosact.base.settings import Array, Count, learned
from prosact.classic.features.indicators import IndicatorColumns
from prosact.classic.features.observations import Observations
from prosact.classic.features.templates import Indicators
from prosact.classic.part import FeaturePart, NothingToLearnError
from prosact.prosody.table import FeatureTable

_CURVATURE_PER_ROW = 0.02  # a rough second derivative of one row's loss
_RELATIVE_TOLERANCE = 1e-5
_REMEMBERED_STEPS = 5  # of L-BFGS


@dataclass(kw_only=True)
class LinearPart(FeaturePart):
    """A model whose score for an output is the sum of a weight for each indicator that is on.

    Attributes:
        min_count: How often an indicator must be on in training to get a weight.
        variance: The variance of the prior on each weight, which scikit-learn calls C. A smaller
            variance keeps the weights closer to zero.
        iterations: The most steps that the optimiser may take.
        columns: Learned. The indicators that have weights.
        weights: Learned. The weights, of shape (columns, outputs).
        bias: Learned. A constant for each output.
    """

    min_count: Count = 2
    variance: Annotated[float, Field(gt=0)] = 1.0
    iterations: Count = 100
    columns: IndicatorColumns = field(default_factory=IndicatorColumns)
    weights: Array = learned()
    bias: Array = learned()

    def read_features(self, observed: Observations) -> tuple[Indicators, FeatureTable]:
        """Returns the indicators and the numbers of each row, which is usually a position."""
        return self.features.indicators(observed), self.features.table(observed)

    def fit_columns(self, train: Sequence[Observations]) -> csr_array:
        """Chooses the indicators, and returns the training matrix of shape (rows, columns).

        Raises:
            NothingToLearnError: If the data has none of the features that the config names.
        """
        matrix = self.columns.fit(train, self.read_features, self.min_count)
        if matrix.shape[1] == 0:
            raise NothingToLearnError(
                "A part of this system has no features on this data. "
                "Check prosody= and its features."
            )
        return matrix

    def logits(self, observed: Observations) -> np.ndarray:
        """Returns the sums of the weights, of shape (rows, outputs).

        A number whose input the conversation lacks adds what it added on average in training.
        """
        indicators, table = self.read_features(observed)
        names = list(self.columns.bin_rates)
        values = table.select(names)
        missing = observed.missing(values)
        bias = self.bias
        if missing.any():
            # Minus infinity is defined and passes no threshold, so it turns on no indicator.
            table = FeatureTable(tuple(names), np.where(missing, -np.inf, values))
            bias = bias + missing @ (self.columns.mean_bins() @ self.weights)
        return (self.columns.matrix(indicators, table) @ self.weights + bias).astype(np.float64)

    def minimise(
        self,
        matrix: csr_array,
        num_outputs: int,
        loss_of: Callable[[Tensor], Tensor],
        other_parameters: Sequence[Tensor] = (),
    ) -> None:
        """Sets `weights` and `bias` by L-BFGS, under a Gaussian prior (Liu et al. 2005, section 2).

        Args:
            matrix: The training matrix, of shape (rows, columns).
            num_outputs: How many logits each row has.
            loss_of: Gives the negative log likelihood of logits of shape (rows, outputs).
            other_parameters: Tensors that the loss also depends on. They are optimised in place.
        """
        num_weights = matrix.shape[1] * num_outputs
        bias = torch.zeros(num_outputs, requires_grad=True)
        dense = [bias, *other_parameters]
        scale = self._step_sizes(matrix, num_outputs, sum(tensor.numel() for tensor in dense))

        def set_parameters(values: np.ndarray) -> None:
            self.weights = values[:num_weights].reshape(-1, num_outputs).astype(np.float32)
            dense_values = torch.from_numpy(values[num_weights:]).float()
            torch.nn.utils.vector_to_parameters(dense_values, dense)

        def loss_and_gradient(scaled_values: np.ndarray) -> tuple[float, np.ndarray]:
            values = scaled_values * scale
            set_parameters(values)
            # Autograd goes back as far as the sums. The sparse product is faster in SciPy.
            sums = torch.from_numpy(matrix @ self.weights).requires_grad_()
            with torch.enable_grad():
                loss = loss_of((sums + bias).double())
                sums_gradient, *dense_gradients = torch.autograd.grad(loss, [sums, *dense])
            gradients = [matrix.T @ sums_gradient.numpy()]
            gradients += [gradient.numpy() for gradient in dense_gradients]
            gradient = np.concatenate([item.ravel() for item in gradients])
            penalty = values @ values / (2 * self.variance)
            return loss.item() + penalty, (gradient + values / self.variance) * scale

        options = {
            "maxiter": self.iterations,
            "ftol": _RELATIVE_TOLERANCE,
            "maxcor": _REMEMBERED_STEPS,
        }
        start = np.zeros(len(scale))
        result = minimize(loss_and_gradient, start, jac=True, method="L-BFGS-B", options=options)
        set_parameters(result.x * scale)
        self.bias = bias.detach().numpy()

    def _step_sizes(self, matrix: csr_array, num_outputs: int, num_dense: int) -> np.ndarray:
        """A diagonal preconditioner: a frequent indicator's weight moves less than a rare one's."""
        rows_per_weight = np.repeat(matrix.sum(axis=0), num_outputs)
        rows_per_parameter = np.append(rows_per_weight, np.full(num_dense, matrix.shape[0]))
        curvature = 1 / self.variance + _CURVATURE_PER_ROW * rows_per_parameter
        return 1 / np.sqrt(curvature)
