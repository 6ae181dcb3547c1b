"""A neural network in the place of a prosodic tree (Stolcke et al. 2000, section 5.2.4)."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.tabular import TabularPart, means_and_deviations, z_scores
from prosact.errors import ProsactError

_MAX_Z_SCORE = 5
_WEIGHT_DECAY = 0.01


@dataclass(kw_only=True)
class MultilayerPerceptron(TabularPart):
    """A network with one hidden layer of tanh units, and a softmax output.

    Attributes:
        hidden: The number of hidden units.
        epochs: The most passes over the training rows.
        statistics: Learned. The mean and the deviation of each feature.
        layers: Learned. The weights of the two layers, each with its bias as the last row.
    """

    hidden: Count = 40
    epochs: Count = 30
    statistics: Array = learned()
    layers: list[Array] = field(default_factory=list)

    def fit_rows(self, rows: np.ndarray, classes: np.ndarray, data: TrainingData) -> None:
        """Trains on a sample in which the classes weigh the same.

        Raises:
            ProsactError: If all rows have the same class.
        """
        # Prediction does not need scikit-learn, which is slow to import.
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPClassifier

        if classes.max() == 0:
            raise ProsactError("A network needs two labels or more, and the train split has one.")
        self.statistics = means_and_deviations(rows)
        sample, weights = self.balanced_sample(classes, data.random)
        model = MLPClassifier(
            (self.hidden,),
            "tanh",
            alpha=_WEIGHT_DECAY,
            max_iter=self.epochs,
            random_state=data.draw_seed(),
        )
        # Stopping after `epochs` is the user's choice, and no cause for a warning.
        with warnings.catch_warnings(category=ConvergenceWarning, action="ignore"):
            model.fit(self._inputs(rows[sample]), classes[sample], weights)
        self.layers = [
            np.vstack(layer) for layer in zip(model.coefs_, model.intercepts_, strict=True)
        ]

    def likelihoods(self, rows: np.ndarray) -> np.ndarray:
        """Returns the network's output."""
        hidden_layer, output_layer = self.layers
        hidden = np.tanh(_affine(self._inputs(rows), hidden_layer))
        logits = _affine(hidden, output_layer)
        if logits.shape[1] == 1:  # For two classes, scikit-learn gives the log odds of the second.
            logits = np.hstack([np.zeros_like(logits), logits])
        return np.exp(log_normalise(logits))

    def _inputs(self, rows: np.ndarray) -> np.ndarray:
        """Standardises the rows. An undefined value becomes the mean."""
        return np.nan_to_num(z_scores(rows, self.statistics)).clip(-_MAX_Z_SCORE, _MAX_Z_SCORE)


def _affine(inputs: np.ndarray, layer: np.ndarray) -> np.ndarray:
    return inputs @ layer[:-1] + layer[-1]
