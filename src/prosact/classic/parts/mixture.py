"""A Gaussian mixture for each class (Dielmann and Renals 2008, equation 2)."""

import warnings
from dataclasses import dataclass, field

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.tabular import TabularPart, means_and_deviations, z_scores

_VARIANCE_FLOOR = 0.02  # Most pauses are exactly zero, and would make a spike without it.
_ROWS_PER_COMPONENT = 20


@dataclass
class DiagonalMixture:
    """A mixture of Gaussians with diagonal covariances.

    Attributes:
        weights: The weight of each component.
        means: The means, of shape (components, features).
        variances: The variances, of the same shape.
    """

    weights: Array
    means: Array
    variances: Array

    def log_density(self, rows: np.ndarray) -> np.ndarray:
        """Returns the log density of each row. A value that is NaN is integrated out."""
        distances = (rows[:, None, :] - self.means) ** 2 / self.variances
        by_feature = distances + np.log(2 * np.pi * self.variances)
        by_component = np.log(self.weights) - np.nansum(by_feature, axis=2) / 2
        return np.logaddexp.reduce(by_component, axis=1)


@dataclass(kw_only=True)
class GaussianMixtureClassifier(TabularPart):
    """Classifies a row by its density under each class's mixture.

    Attributes:
        components: The most Gaussians in a mixture. A class with few rows gets fewer.
        statistics: Learned. The mean and the deviation of each feature.
        mixtures: Learned. The mixture of each class.
    """

    components: Count = 8
    statistics: Array = learned()
    mixtures: list[DiagonalMixture] = field(default_factory=list)

    def fit_rows(self, rows: np.ndarray, classes: np.ndarray, data: TrainingData) -> None:
        """Fits each class's mixture by EM, to a sample of its rows."""
        self.statistics = means_and_deviations(rows)
        self.mixtures = []
        for number in range(classes.max() + 1):
            sample = data.random.permutation(rows[classes == number])[: self.most_rows // 2 + 1]
            sample = z_scores(sample, self.statistics)
            _fill_from_other_rows(sample, data.random)
            self.mixtures.append(self._fit_mixture(sample, data.draw_seed()))

    def likelihoods(self, rows: np.ndarray) -> np.ndarray:
        """Returns the densities, scaled to sum to one over the classes."""
        standardised = z_scores(rows, self.statistics)
        log_densities = [mixture.log_density(standardised) for mixture in self.mixtures]
        return np.exp(log_normalise(np.column_stack(log_densities)))

    def _fit_mixture(self, rows: np.ndarray, seed: int) -> DiagonalMixture:
        # Prediction does not need scikit-learn, which is slow to import.
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.mixture import GaussianMixture

        num_components = min(self.components, len(rows) // _ROWS_PER_COMPONENT + 1)
        model = GaussianMixture(
            num_components, covariance_type="diag", reg_covar=_VARIANCE_FLOOR, random_state=seed
        )
        if len(rows) == 1:
            rows = rows.repeat(2, axis=0)  # scikit-learn refuses a single row.
        # It warns when rows repeat, which is harmless here.
        with warnings.catch_warnings(category=ConvergenceWarning, action="ignore"):
            model.fit(rows)
        return DiagonalMixture(model.weights_, model.means_, model.covariances_)


def _fill_from_other_rows(rows: np.ndarray, random: np.random.Generator) -> None:
    """Replaces each NaN by another row's value, which keeps the spread as the mean would not."""
    for column in rows.T:
        missing = np.isnan(column)
        donors = [0.0] if missing.all() else column[~missing]
        column[missing] = random.choice(donors, missing.sum())
