"""A word n-gram for each label, held as one factored model whose last factor is the label."""

import numpy as np

from prosact.base.spans import Spans
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.ngram.sentences import Ngrams


def fit_label_models(
    sentences: Spans,
    labels: np.ndarray,
    *,
    order: int,
    num_tokens: int,
    num_labels: int,
    smoothing: Smoothing,
) -> BackoffModel:
    """Fits P(token | history, label). A sentence with a negative label is left out.

    Backing off shortens the history and never drops the label, so the labels share no counts.
    """
    histories, targets = Ngrams.of(sentences, order, num_tokens)
    label_of_token = labels[targets.owners]
    factors = np.column_stack([histories, label_of_token])
    labelled = label_of_token >= 0

    history_ranges = [num_tokens + 1] * (order - 1)
    furthest_first = list(reversed(range(order - 1)))
    model = BackoffModel.empty(num_tokens, [*history_ranges, num_labels], [furthest_first])
    return model.fit(factors[labelled], targets.values[labelled], smoothing)


def ngrams_for(model: BackoffModel, sentences: Spans) -> Ngrams:
    """Cuts sentences into n-grams of the order that `fit_label_models` gave to the model."""
    order = len(model.ranges)  # The history has order - 1 factors, and the label is one more.
    return Ngrams.of(sentences, order, model.size)


def probabilities_by_label(model: BackoffModel, ngrams: Ngrams) -> np.ndarray:
    """Returns P(token | history, label), of shape (n-grams, labels)."""
    num_labels = model.ranges[-1]
    rows = np.column_stack([ngrams.histories, ngrams.targets.values])
    distinct, row_to_distinct = np.unique(rows, axis=0, return_inverse=True)
    repeated = np.repeat(distinct, num_labels, axis=0)
    labels = np.tile(np.arange(num_labels), len(distinct))
    factors = np.column_stack([repeated[:, :-1], labels])
    probabilities = model.probability(factors, repeated[:, -1]).reshape(-1, num_labels)
    return probabilities[row_to_distinct.ravel()]
