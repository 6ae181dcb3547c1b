"""The base of encoders that read a table of features."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from prosact.base.settings import Count
from prosact.neural.encoder import BaseEncoder, Columns
from prosact.prosody.groups import CueGroup, without_groups
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Positions

_LARGEST_Z_SCORE = 5.0
_LEAST_DEVIATION = 1e-4  # a feature that varies less is constant, and is left out
# A layer needs at least one input. No table has this feature, so it is always missing.
_PLACEHOLDER_STATISTICS = {"": (0.0, 1.0)}


@dataclass(frozen=True, kw_only=True)
class TableSettings:
    """The settings of an encoder that reads a table of features.

    Attributes:
        width: The size of the vector that it gives each position.
        without: The groups of features that are left out: pause, duration, pitch, energy, turn.
        statistics: Learned from the training data: each feature's mean and standard deviation.
    """

    width: Count
    without: list[CueGroup] = field(default_factory=list)
    statistics: dict[str, tuple[float, float]] = field(default_factory=dict)


class TableEncoder(BaseEncoder):
    """Standardises features, and passes them and the mask of missing ones through two layers."""

    def __init__(self, settings: TableSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.width = settings.width
        self._statistics = settings.statistics or _PLACEHOLDER_STATISTICS
        num_features = len(self._statistics)
        self.values = nn.Linear(num_features, self.width)
        # It starts at zero, so a feature that was never missing in training counts as its mean.
        self.missing = nn.Parameter(torch.zeros(num_features, self.width))
        self.output = nn.Sequential(nn.ReLU(), nn.Linear(self.width, self.width), nn.Tanh())

    @classmethod
    @abstractmethod
    def table(cls, settings: Any, positions: Positions, per_word: bool) -> FeatureTable:
        """The features, with a row for each position and NaN where a value is missing."""

    @classmethod
    def fit(cls, settings: Any, train: Sequence[Positions], text: str, per_word: bool) -> Any:
        """Learns the mean and deviation of each feature that varies in the training data."""
        tables = (cls.table(settings, positions, per_word) for positions in train)
        kept = (without_groups(table, settings.without) for table in tables)
        return replace(settings, statistics=_feature_statistics(kept))

    def prepare(self, positions: Positions) -> Columns:
        """The z-scores `values` and the mask `missing`, both of shape (positions, features)."""
        mean, deviation = np.array(list(self._statistics.values()), dtype=np.float32).T
        table = self.table(self.settings, positions, self.per_word)
        z_scores = (table.select(list(self._statistics)) - mean) / deviation
        missing = np.isnan(z_scores)
        values = np.where(missing, 0, z_scores.clip(-_LARGEST_Z_SCORE, _LARGEST_Z_SCORE))
        return {
            "values": values.astype(np.float16),
            "missing": missing,
            "present": ~missing.all(axis=1),
        }

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        dtype = self.missing.dtype
        from_values = self.values(inputs["values"].to(dtype))
        from_missing = inputs["missing"].to(dtype) @ self.missing
        return self.output(from_values + from_missing)


def _feature_statistics(tables: Iterable[FeatureTable]) -> dict[str, tuple[float, float]]:
    """Adds up moments, so that only one conversation's table is in memory at a time."""
    moments: dict[str, np.ndarray] = {}
    for table in tables:
        values = np.nan_to_num(table.values).astype(np.float64)
        counts = np.isfinite(table.values).sum(axis=0)
        table_moments = np.column_stack([counts, values.sum(axis=0), (values**2).sum(axis=0)])
        for name, feature_moments in zip(table.names, table_moments, strict=True):
            moments[name] = moments.get(name, 0) + feature_moments

    statistics = {}
    for name, (count, total, total_of_squares) in moments.items():
        if count == 0:
            continue
        mean = total / count
        deviation = np.sqrt(max(total_of_squares / count - mean**2, 0))
        if deviation > _LEAST_DEVIATION:
            statistics[name] = (float(mean), float(deviation))
    return statistics
