"""Predicts pitch accents and boundary tones from text (Sridhar et al. 2009, section 4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from prosact.base.settings import Array
from prosact.base.spans import shifted
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Positions

# The keys of a word's `extra` that hold labels such as ToBI's. Each is true or false.
LABEL_KEYS = ("accent", "btone")
NUM_ACCENT_CLASSES = 2 ** len(LABEL_KEYS)

_WORD_OFFSETS = (-1, 0, 1)
_TAG_OFFSETS = (-3, -2, -1, 0, 1, 2, 3)
_PROMINENCE_FEATURES = ("f0_max", "energy_mean", "given_f0", "given_energy")
_PHRASE_PAUSE = 0.1  # seconds
_MOST_WORDS = 200_000  # to train on


class LabelledText(NamedTuple):
    """What the labeller learns from one conversation.

    Attributes:
        columns: What `context_columns` returned.
        labels: What `given_labels` or `measured_labels` returned.
    """

    columns: np.ndarray
    labels: np.ndarray


@dataclass
class AccentLabeller:
    """Two logistic regressions on the words and parts of speech around a word.

    Attributes:
        weights: The weights for an accent and for a boundary tone, of shape (columns, 2).
        bias: The constant of each.
    """

    weights: Array
    bias: Array

    @classmethod
    def fit(cls, texts: Sequence[LabelledText], num_columns: int) -> "AccentLabeller":
        """Trains on the words that have labels. A label that never varies is never predicted."""
        # Prediction does not need scikit-learn, which is slow to import.
        from sklearn.linear_model import LogisticRegression

        columns = np.vstack([text.columns for text in texts])
        labels = np.vstack([text.labels for text in texts])
        weights = np.zeros((num_columns, len(LABEL_KEYS)), np.float32)
        bias = np.zeros(len(LABEL_KEYS))
        for number, values in enumerate(labels.T):
            known = np.flatnonzero(np.isfinite(values))
            known = known[:: len(known) // _MOST_WORDS + 1]
            if len(np.unique(values[known])) > 1:
                model = LogisticRegression(solver="liblinear", tol=0.01, random_state=0)
                model.fit(_one_hot(columns[known], num_columns), values[known])
                weights[:, number] = model.coef_[0]
                bias[number] = model.intercept_[0]
        return cls(weights, bias)

    def label(self, columns: np.ndarray) -> np.ndarray:
        """Returns each word's class: 1 for an accent, plus 2 for a boundary tone."""
        is_marked = self.weights[columns].sum(axis=1) + self.bias > 0
        return is_marked @ np.array([1, 2])


def context_columns(
    positions: Positions, words: np.ndarray, tags: np.ndarray, sizes: tuple[int, int]
) -> np.ndarray:
    """Numbers the words and tags around each word, within the words of its speaker.

    Args:
        positions: The conversation.
        words: The token of each word.
        tags: The token of each word's part of speech.
        sizes: How many different tokens there are of each of those two kinds.

    Returns:
        The columns that are on for each word, of shape (words, features).
    """
    columns = np.empty((len(words), len(_WORD_OFFSETS) + len(_TAG_OFFSETS)), np.int32)
    features = [(words, sizes[0], offset) for offset in _WORD_OFFSETS]
    features += [(tags, sizes[1], offset) for offset in _TAG_OFFSETS]
    first_column = 0
    for number, (tokens, size, offset) in enumerate(features):
        for stream in positions.timeline.streams:
            neighbours = np.nan_to_num(shifted(tokens[stream], offset), nan=size)
            columns[stream, number] = first_column + neighbours
        first_column += size + 1  # One more token stands for the edge of the speaker's words.
    return columns


def num_context_columns(sizes: tuple[int, int]) -> int:
    """Returns how many different columns `context_columns` can give."""
    return len(_WORD_OFFSETS) * (sizes[0] + 1) + len(_TAG_OFFSETS) * (sizes[1] + 1)


def given_labels(positions: Positions) -> np.ndarray:
    """Returns the labels that came with the words, of shape (words, 2). NaN is no label."""
    extras = [word.extra or {} for word in positions.conversation.words]
    values = [[extra.get(key) for key in LABEL_KEYS] for extra in extras]
    labels = [[value if value in (0, 1) else None for value in row] for row in values]
    return np.array(labels, dtype=float).reshape(-1, len(LABEL_KEYS))


def measured_labels(positions: Positions, acoustics: FeatureTable) -> np.ndarray:
    """Stands in for labels by hand, with the shape of `given_labels`.

    A word has an accent if it is more prominent than half of its speaker's words, by the mean
    z-score of its length, pitch and energy. It has a boundary tone if a pause follows.

    Args:
        positions: The conversation.
        acoustics: The pitch and energy of each word. It may have no columns.
    """
    timeline = positions.timeline
    lengths = np.log1p(timeline.end - timeline.start)
    cues = np.column_stack([lengths, acoustics.select(list(_PROMINENCE_FEATURES))])
    labels = np.full((len(lengths), len(LABEL_KEYS)), np.nan)
    for stream in timeline.streams:
        own = np.ma.masked_invalid(cues[stream])
        prominence = ((own - own.mean(axis=0)) / own.std(axis=0)).mean(axis=1)
        is_prominent = prominence > np.ma.median(prominence)
        labels[stream, 0] = is_prominent.astype(float).filled(np.nan)
        pauses = shifted(timeline.start[stream], 1) - timeline.end[stream]
        labels[stream, 1] = np.where(np.isnan(pauses), np.nan, pauses >= _PHRASE_PAUSE)
    return labels


def _one_hot(columns: np.ndarray, num_columns: int) -> csr_array:
    row_starts = np.arange(0, columns.size + 1, columns.shape[1], dtype=np.int32)
    shape = (len(columns), num_columns)
    return csr_array((np.ones(columns.size), columns.ravel(), row_starts), shape)
