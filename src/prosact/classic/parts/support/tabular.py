"""The base of the parts that classify each position from a row of numbers."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.classic.features.indicators import IndicatorColumns
from prosact.classic.features.observations import Observations, joined_guesses, joined_targets
from prosact.classic.features.templates import Indicators
from prosact.classic.log_scores import floored_log, log_normalise
from prosact.classic.part import FeaturePart, NothingToLearnError, TrainingData
from prosact.prosody.table import FeatureTable

_MAX_INDICATORS = 2000  # The rows are dense, so only the most frequent n-grams fit.
_MIN_INDICATOR_COUNT = 2
_MIN_SAMPLE_PER_CLASS = 1000  # Down-sampling to a very rare class would leave too little.
_NO_CLASS = -1
_LIKELIHOOD_WITHOUT_CLASS = 1e-6
_MIN_DEVIATION = 1e-4


@dataclass(kw_only=True)
class TabularPart(FeaturePart):
    """A classifier that is trained as if all classes were equally frequent.

    Its posteriors are then proportional to likelihoods, which an HMM can use, and a rare class is
    modelled as well as a frequent one (Shriberg et al. 2000, section 2.3.2).

    Attributes:
        classes: Which states to tell apart. `all` gives each state a class. A number gives a class
            to so many of the most frequent labels, and one more to all the rest. `ends` only tells
            whether a unit ends, whatever its act.
        balance: How the classes get one size. `downsample` leaves out rows of the frequent classes.
            `upsample` keeps up to `most_rows`, and weighs the rows of the rare classes more.
        most_rows: The most training rows to use.
        prior: Whether the posteriors assume the frequencies of `train`, or `uniform` ones.
        labels_from: If set, training ignores the true labels of the train split, and takes this
            part's answers for the truth (Hillard et al. 2003, section 2).
        names: Learned. The numeric features, in the order of the columns.
        columns: Learned. The indicators, whose columns follow those of the numbers.
        class_of: Learned. The class of each state, or -1 if training had no row of that class.
    """

    classes: Count | Literal["all", "ends"] = "all"
    balance: Literal["downsample", "upsample"] = "downsample"
    most_rows: Count = 100_000
    prior: Literal["train", "uniform"] = "train"
    labels_from: str | None = None
    names: list[str] = field(default_factory=list)
    columns: IndicatorColumns = field(default_factory=IndicatorColumns)
    class_of: Array = learned()

    @property
    def needs(self) -> list[str]:
        """The parts among the features, and the one that gives the labels."""
        return [*super().needs, self.labels_from] if self.labels_from else super().needs

    @abstractmethod
    def fit_rows(self, rows: np.ndarray, classes: np.ndarray, data: TrainingData) -> None:
        """Learns each row's class. `rows` is (rows, features), with NaN for an undefined value."""

    @abstractmethod
    def likelihoods(self, rows: np.ndarray) -> np.ndarray:
        """Returns the posteriors under equal priors, of shape (rows, classes)."""

    def marginal_likelihoods(self, rows: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """As `likelihoods`, where `missing` marks the values whose input the conversation lacks."""
        likelihoods = self.likelihoods(rows)
        likelihoods[missing.all(axis=1)] = 1 / likelihoods.shape[1]
        return likelihoods

    def fit(self, data: TrainingData) -> None:
        """Chooses the features and the classes, and then calls `fit_rows`.

        Raises:
            NothingToLearnError: If the data has none of the features that the config names.
        """
        if self.features.are_prosodic:
            data = replace(data, train=_with_times(data.train), dev=_with_times(data.dev))
        self.names = self._features_with_values(data.train)
        self.columns.fit(data.train, self._read_indicators, _MIN_INDICATOR_COUNT, _MAX_INDICATORS)
        if not self.names and not len(self.columns.keys):
            raise NothingToLearnError(
                "A part of this system has no features on this data. "
                "Choose prosody=timing or features."
            )
        states = joined_targets(data.train)
        if self.labels_from:
            states = joined_guesses(data.train, self.labels_from)
        self.class_of = self._number_classes(data.task.num_states, states)
        rows, classes = self._rows_with_class(data.train, states)
        self.fit_rows(rows, classes, data)

    def scores(self, observed: Observations) -> np.ndarray:
        """Gives each state the likelihood of its class, and applies the prior."""
        rows = self.rows(observed)
        by_class = self.marginal_likelihoods(rows, observed.missing(rows))
        by_state = np.where(
            self.class_of == _NO_CLASS, _LIKELIHOOD_WITHOUT_CLASS, by_class[:, self.class_of]
        )
        scores = floored_log(by_state)
        if self.prior == "train":
            scores += observed.shared.log_prior
        return log_normalise(scores)

    def rows(self, observed: Observations) -> np.ndarray:
        """Returns a conversation's numbers and indicators, of shape (positions, features)."""
        numbers = self.features.table(observed).select(self.names)
        if not len(self.columns.keys):
            return numbers
        indicators = self.columns.matrix(*self._read_indicators(observed))
        return np.hstack([numbers, indicators.toarray()])

    def labelled_rows(self, conversations: Sequence[Observations]) -> tuple[np.ndarray, np.ndarray]:
        """Returns the rows of the positions that have a class, and their classes."""
        return self._rows_with_class(conversations, joined_targets(conversations))

    def _rows_with_class(
        self, conversations: Sequence[Observations], states: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        classes = np.full(len(states), _NO_CLASS)
        classes[states >= 0] = self.class_of[states[states >= 0]]
        rows = np.vstack([self.rows(observed) for observed in conversations])
        has_class = classes != _NO_CLASS
        return rows[has_class], classes[has_class]

    def balanced_sample(
        self, classes: np.ndarray, random: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Draws rows from every class, as `balance` says.

        Returns:
            The numbers of the chosen rows, and weights that give every class the same total.
        """
        counts = np.bincount(classes)
        wanted = max(counts.min(), _MIN_SAMPLE_PER_CLASS)
        if self.balance == "upsample":
            wanted = counts.max()
        affordable = max(self.most_rows // len(counts), 1)
        per_class = min(wanted, affordable)
        samples = [
            random.permutation(np.flatnonzero(classes == number))[:per_class]
            for number in range(len(counts))
        ]
        chosen = np.concatenate(samples)
        class_weights = per_class / np.minimum(counts, per_class)
        return chosen, class_weights[classes[chosen]]

    def _read_indicators(self, observed: Observations) -> tuple[Indicators, FeatureTable]:
        # The numbers are used as they are, so none is handed over to be binned.
        return self.features.indicators(observed), FeatureTable.of({}, len(observed))

    def _features_with_values(self, train: Sequence[Observations]) -> list[str]:
        names = []
        for observed in train:
            table = self.features.table(observed)
            has_value = np.isfinite(table.values).any(axis=0)
            names += [table.names[column] for column in np.flatnonzero(has_value)]
        return list(dict.fromkeys(names))

    def _number_classes(self, num_states: int, targets: np.ndarray) -> np.ndarray:
        """Groups the states as `classes` says, and numbers the groups that training has."""
        states = np.arange(num_states)
        if self.classes == "all":
            groups = states
        elif self.classes == "ends":
            groups = states % 2  # The odd states end a unit.
        else:
            groups = np.minimum(states, self.classes)  # The labels are in order of frequency.
        seen = np.unique(groups[targets[targets >= 0]])
        return np.where(np.isin(groups, seen), np.searchsorted(seen, groups), _NO_CLASS)


def _with_times(conversations: Sequence[Observations]) -> Sequence[Observations]:
    """Those that have word times, if any has. The others would crowd them out of a sample."""
    return [item for item in conversations if item.positions.timeline.timed] or conversations


def means_and_deviations(rows: np.ndarray) -> np.ndarray:
    """Returns the mean and the deviation of each feature's known values, of shape (2, features)."""
    known = np.ma.masked_invalid(rows.astype(np.float64))
    means = known.mean(axis=0).filled(0)
    deviations = known.std(axis=0).filled(1).clip(min=_MIN_DEVIATION)
    return np.array([means, deviations])


def z_scores(rows: np.ndarray, statistics: np.ndarray) -> np.ndarray:
    """Standardises rows with what `means_and_deviations` returned."""
    means, deviations = statistics
    return (rows - means) / deviations
