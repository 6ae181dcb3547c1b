"""Words and word pairs that mark a label (Hillard et al. 2003, section 2)."""

from dataclasses import dataclass, field

import numpy as np

from prosact.base.settings import Array, Count, Fraction, learned
from prosact.base.spans import Spans
from prosact.classic.features.observations import Observations, joined_targets
from prosact.classic.features.templates import keys_of
from prosact.classic.log_scores import floored_log
from prosact.classic.part import Part, TrainingData
from prosact.ngram.backoff import find
from prosact.ngram.sentences import Ngrams
from prosact.prosody.table import FeatureTable
from prosact.tasks.tag import TagTask

_DOUBT = 0.1  # the probability that is spread evenly over the labels, beside the rule's guess
_NO_LABEL = -1


@dataclass(kw_only=True)
class KeywordClassifier(Part):
    """Finds each label's keywords, counts them for a tree, and guesses a label from them by rule.

    Attributes:
        precedence: The labels that the rule may give, in order. A unit takes the first label of
            which it has a keyword, or else the most frequent label.
        only_alone: The labels that the rule gives only to a unit of one word, as the paper does
            with backchannels.
        min_count: How often a keyword must occur with its label.
        ratio: The effectiveness ratio that a keyword must exceed. It is the keyword's rate in the
            units of its label, over the sum of its rates in those of all labels.
        keys: Learned. The hashes of the keywords, in ascending order.
        label_of: Learned. The label that each keyword marks.
    """

    tasks = (TagTask,)

    precedence: list[str] = field(default_factory=list)
    only_alone: list[str] = field(default_factory=list)
    min_count: Count = 5
    ratio: Fraction = 0.6
    keys: Array = learned()
    label_of: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Chooses the keywords."""
        num_labels = data.task.num_states
        terms = Spans.joined([_terms(observed) for observed in data.train])
        unit_labels = joined_targets(data.train)
        term_labels = unit_labels[terms.owners].repeat(terms.values.shape[1])
        labelled = term_labels >= 0
        keys, key_numbers = np.unique(terms.values.ravel()[labelled], return_inverse=True)
        counts = np.zeros((len(keys), num_labels))
        np.add.at(counts, (key_numbers, term_labels[labelled]), 1)

        units_per_label = np.bincount(unit_labels[unit_labels >= 0], minlength=num_labels)
        rates = counts / units_per_label.clip(min=1)
        best_labels = rates.argmax(axis=1)
        is_frequent = counts[np.arange(len(keys)), best_labels] >= self.min_count
        is_effective = rates.max(axis=1) > self.ratio * rates.sum(axis=1)
        self.keys = keys[is_frequent & is_effective]
        self.label_of = best_labels[is_frequent & is_effective]

    def table(self, observed: Observations) -> FeatureTable:
        """Counts each label's keywords in each unit, and at the unit's first word."""
        terms = _terms(observed)
        keyword_numbers = find(self.keys, terms.values.ravel()).reshape(terms.values.shape)
        marked_labels = np.append(self.label_of, _NO_LABEL)[keyword_numbers]
        columns = {}
        for label in range(observed.task.num_states):
            hits = (marked_labels == label).sum(axis=1)
            columns[f"count_{label}"] = terms.sums(hits)
            columns[f"first_{label}"] = hits[terms.offsets[:-1]]
        return FeatureTable.of(columns, len(observed))

    def scores(self, observed: Observations) -> np.ndarray:
        """Gives most of the probability to the label that the rule of precedence picks."""
        table = self.table(observed)
        labels = observed.task.labels
        guesses = np.zeros(len(observed), dtype=np.int64)
        for name in reversed(self.precedence):  # An earlier label overwrites a later one.
            if name in labels:
                label = labels.index(name)
                applies = table[f"count_{label}"] > 0
                if name in self.only_alone:
                    applies &= observed.positions.words.lengths == 1
                guesses[applies] = label
        return floored_log((1 - _DOUBT) * np.eye(len(labels))[guesses] + _DOUBT / len(labels))


def _terms(observed: Observations) -> Spans:
    """For each token of each unit, the keys of the token and of its pair with the one before."""
    histories, tokens = Ngrams.of(observed.sentences(), 2, observed.shared.lexicon.size("words"))
    words = keys_of("word", tokens.values)
    pairs = keys_of("pair", tokens.values, histories[:, 0])
    return Spans(np.column_stack([words, pairs]), tokens.offsets)
