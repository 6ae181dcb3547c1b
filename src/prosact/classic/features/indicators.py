"""Features as a sparse matrix of ones and zeros."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from scipy.sparse import csr_array, vstack

from prosact.base.settings import Array, learned
from prosact.classic.features.observations import Observations
from prosact.classic.features.templates import Indicators, keys_of
from prosact.ngram.backoff import find
from prosact.prosody.table import FeatureTable

FeatureReader = Callable[[Observations], tuple[Indicators, FeatureTable]]

_NUM_THRESHOLDS = 8
_PERCENTILES_OF_RANGE = (0.5, 99.5)  # so that an outlier does not stretch the thresholds


@dataclass
class IndicatorColumns:
    """Gives a column of a matrix to each indicator that training saw often enough.

    A number is binned cumulatively: it turns on one indicator for each threshold that it passes
    (Liu et al. 2005, section 3.2), or else the indicator that says that it is undefined.

    Attributes:
        thresholds: Learned. The thresholds of each numeric feature.
        bin_rates: Learned. For each numeric feature, how often each of its indicators was on.
        keys: Learned. The key of each column, in ascending order.
    """

    thresholds: dict[str, list[float]] = field(default_factory=dict)
    bin_rates: dict[str, list[float]] = field(default_factory=dict)
    keys: Array = learned()

    def fit(
        self,
        train: Sequence[Observations],
        read: FeatureReader,
        min_count: int,
        max_columns: int | None = None,
    ) -> csr_array:
        """Chooses the thresholds and the columns.

        Args:
            train: The conversations to count indicators in.
            read: Gives a conversation's indicators and its table of numbers.
            min_count: How often an indicator must be on to get a column.
            max_columns: If given, only so many of the most frequent indicators are kept.

        Returns:
            The matrix of all the conversations, of shape (rows, columns).
        """
        features = [read(observed) for observed in train]
        tables = [table for _, table in features]
        self._fit_thresholds(tables)
        entries = [self._entries(indicators, table) for indicators, table in features]

        all_keys = np.concatenate([keys for _, keys in entries])
        distinct_keys, counts = np.unique(all_keys, return_counts=True)
        by_frequency = np.argsort(-counts, kind="stable")
        frequent = by_frequency[counts[by_frequency] >= min_count]
        self.keys = np.sort(distinct_keys[frequent[:max_columns]])

        matrices = [
            self._matrix(rows, keys, len(table.values))
            for (rows, keys), table in zip(entries, tables, strict=True)
        ]
        return vstack(matrices, "csr")

    def matrix(self, indicators: Indicators, table: FeatureTable) -> csr_array:
        """Returns one conversation's matrix. Indicators without a column are left out."""
        rows, keys = self._entries(indicators, table)
        return self._matrix(rows, keys, len(table.values))

    def mean_bins(self) -> np.ndarray:
        """Returns each numeric feature's mean indicators in training, as (features, columns)."""
        means = np.zeros((len(self.bin_rates), len(self.keys)), np.float32)
        for row, (name, rates) in zip(means, self.bin_rates.items(), strict=True):
            columns = find(self.keys, keys_of(name, np.arange(len(rates))))
            row[columns[columns >= 0]] = np.array(rates)[columns >= 0]
        return means

    def _fit_thresholds(self, tables: Sequence[FeatureTable]) -> None:
        names = list(dict.fromkeys(name for table in tables for name in table.names))
        columns = np.vstack([table.select(names) for table in tables]).T
        for name, values in zip(names, columns, strict=True):
            known = values[np.isfinite(values)]
            if len(known):
                self.thresholds[name] = _even_thresholds(known)
                self.bin_rates[name] = _binned(values, self.thresholds[name]).mean(axis=0).tolist()

    def _bins(self, table: FeatureTable) -> Indicators:
        columns = table.select(list(self.thresholds)).T
        for (name, thresholds), values in zip(self.thresholds.items(), columns, strict=True):
            rows, bins = np.nonzero(_binned(values, thresholds))
            yield rows, keys_of(name, bins)

    def _entries(
        self, indicators: Indicators, table: FeatureTable
    ) -> tuple[np.ndarray, np.ndarray]:
        """The row and the key of every indicator that is on."""
        all_rows = [np.zeros(0, np.int64)]
        all_keys = [np.zeros(0, np.int64)]
        for rows, keys in chain(indicators, self._bins(table)):
            all_rows.append(rows)
            all_keys.append(keys)
        return np.concatenate(all_rows).astype(np.int32), np.concatenate(all_keys)

    def _matrix(self, rows: np.ndarray, keys: np.ndarray, num_rows: int) -> csr_array:
        order = np.argsort(keys)  # The search is several times faster for keys in order.
        columns = find(self.keys, keys[order]).astype(np.int32)
        known = columns >= 0
        ones = np.ones(known.sum(), np.float32)
        matrix = csr_array((ones, (rows[order][known], columns[known])), (num_rows, len(self.keys)))
        matrix.data[:] = 1  # An indicator that is on twice in a row of the matrix counts once.
        return matrix


def _binned(values: np.ndarray, thresholds: Sequence[float]) -> np.ndarray:
    """The indicators of each value. Bin 0 is an undefined value, and bin n is threshold n."""
    return np.column_stack([np.isnan(values), values[:, None] > thresholds])


def _even_thresholds(values: np.ndarray) -> list[float]:
    low, high = np.percentile(values, _PERCENTILES_OF_RANGE)
    thresholds = np.linspace(low, high, _NUM_THRESHOLDS + 2)[1:-1]
    # Two thresholds with no value between them would be the same indicator, so the first is kept.
    values_below = np.searchsorted(np.unique(values), thresholds)
    _, firsts = np.unique(values_below, return_index=True)
    return thresholds[firsts].tolist()
