"""A language model for each label (Stolcke et al. 2000, section 5.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from prosact.base.settings import Array, Count, NonNegative, learned
from prosact.base.spans import Spans
from prosact.classic.features.lexicon import Stream
from prosact.classic.features.observations import Observations, joined_guesses, joined_targets
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import NothingToLearnError, Part, TrainingData
from prosact.classic.parts.support.label_models import (
    fit_label_models,
    ngrams_for,
    probabilities_by_label,
)
from prosact.conversation.annotations import NBest, records_of
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.ngram.mixing import mixture_weights
from prosact.ngram.sentences import RESERVED, Ngrams
from prosact.tasks.tag import TagTask

_MAX_REGROUPINGS = 10
_LEFT_OUT = -1  # the label of a unit that a model does not train on


@dataclass(kw_only=True)
class ActLanguageModels(Part):
    """Classifies a unit by the likelihood of its words under each label's n-gram.

    Attributes:
        order: The order of the n-grams.
        smoothing: How their counts are smoothed.
        prior: Whether the posteriors assume the frequencies of `train`, or `uniform` ones.
        per_word: Whether to divide the log likelihood by the number of words (Lee et al. 2013,
            equation 1).
        top_words: If set, all but so many of the most frequent words are replaced by their part of
            speech (Lee et al. 2013, section 3.2).
        first_words: If set, only so many words at the start of a unit are heard.
        first_seconds: If set, only the words that end within so many seconds of a unit's start are
            heard (Lee et al. 2013, section 3.4).
        sources: Values of the key `source` of a unit. Each source gets its own models, which are
            interpolated with weights set on dev (Lee et al. 2013, equation 2). With none listed,
            one set of models trains on all units.
        cluster_from: If set, the true labels are ignored. Training starts from the labels of this
            part, and regroups the units by likelihood until none moves (Hillard et al. 2003,
            section 2).
        nbest: How many hypotheses to sum over, where a unit has an n-best list (Stolcke et al.
            2000, equation 6).
        models: Learned. The models of each source.
        weights: Learned. The interpolation weights, of shape (sources, labels).
    """

    tasks = (TagTask,)

    order: Count = 3
    smoothing: Smoothing = "witten_bell_backoff"
    prior: Literal["train", "uniform"] = "train"
    per_word: bool = False
    top_words: Count | None = None
    first_words: Count | None = None
    first_seconds: NonNegative | None = None
    sources: list[str] = field(default_factory=list)
    cluster_from: str | None = None
    nbest: Count = 1
    models: list[BackoffModel] = field(default_factory=list)
    weights: Array = learned()

    @property
    def needs(self) -> list[str]:
        """The part that clustering starts from, if there is one."""
        return [self.cluster_from] if self.cluster_from else []

    @property
    def streams(self) -> list[Stream]:
        """Parts of speech, if they replace the rare words."""
        return ["pos"] if self.top_words else []

    def fit(self, data: TrainingData) -> None:
        """Counts each label's n-grams.

        Raises:
            NothingToLearnError: If no unit of the train split comes from any of the `sources`.
        """
        sentences = self._joined_sentences(data.train)
        self.weights = np.ones((1, data.task.num_states))
        if self.cluster_from:
            labels = self._regrouped(data, sentences, joined_guesses(data.train, self.cluster_from))
        else:
            labels = joined_targets(data.train)
        self.models = [
            self._fit_models(data, sentences, own_labels)
            for own_labels in self._labels_by_source(data.train, labels)
        ]
        if len(self.models) > 1:
            self._fit_interpolation(data)

    def scores(self, observed: Observations) -> np.ndarray:
        """Applies Bayes' rule to each unit's likelihoods."""
        scores = self._log_likelihoods(self._heard_sentences(observed))
        if self.nbest > 1 and not self.top_words:  # The hypotheses have no parts of speech.
            conversation = observed.positions.conversation
            unit_numbers = {unit.words: number for number, unit in enumerate(conversation.units)}
            for nbest in records_of(conversation, NBest) or []:
                if nbest.words in unit_numbers:
                    scores[unit_numbers[nbest.words]] = self._sum_over_hypotheses(observed, nbest)
        if self.prior == "train":
            scores += observed.shared.log_prior
        return log_normalise(scores)

    def _fit_models(self, data: TrainingData, sentences: Spans, labels: np.ndarray) -> BackoffModel:
        num_tokens = data.lexicon.size("words")
        if self.top_words:
            num_tokens = self.top_words + data.lexicon.size("pos")
        return fit_label_models(
            sentences,
            labels,
            order=self.order,
            num_tokens=num_tokens,
            num_labels=data.task.num_states,
            smoothing=self.smoothing,
        )

    def _regrouped(self, data: TrainingData, sentences: Spans, labels: np.ndarray) -> np.ndarray:
        """Moves each unit to its likeliest label, and retrains, until none moves."""
        for _ in range(_MAX_REGROUPINGS):
            self.models = [self._fit_models(data, sentences, labels)]
            new_labels = self._log_likelihoods(sentences).argmax(axis=1)
            if np.array_equal(new_labels, labels):
                break
            labels = new_labels
        return labels

    def _labels_by_source(
        self, train: Sequence[Observations], labels: np.ndarray
    ) -> list[np.ndarray]:
        """For each source that has units, the labels with all other sources' units left out."""
        if not self.sources:
            return [labels]
        units = [unit for observed in train for unit in observed.positions.conversation.units]
        source_of_unit = np.array([str((unit.extra or {}).get("source")) for unit in units])
        present = [source for source in self.sources if source in source_of_unit]
        if not present:
            raise NothingToLearnError(
                f"No unit of the train split has the source {self.sources[0]!r}, "
                "which a part trains on."
            )
        return [np.where(source_of_unit == source, labels, _LEFT_OUT) for source in present]

    def _fit_interpolation(self, data: TrainingData) -> None:
        """Sets each label's weights to minimise the perplexity of its units on dev."""
        ngrams = ngrams_for(self.models[0], self._joined_sentences(data.dev))
        by_source = self._probabilities_by_source(ngrams)
        true_labels = joined_targets(data.dev)[ngrams.targets.owners]
        by_label = [
            mixture_weights(by_source[:, true_labels == label, label].T)
            for label in range(data.task.num_states)
        ]
        self.weights = np.column_stack(by_label)

    def _joined_sentences(self, conversations: Sequence[Observations]) -> Spans:
        return Spans.joined([self._heard_sentences(observed) for observed in conversations])

    def _heard_sentences(self, observed: Observations) -> Spans:
        """Each unit's tokens, with rare words replaced, and cut to the window at its start."""
        tokens = observed.tokens("words")
        if self.top_words:
            # The vocabulary is in order of frequency. The tags are numbered after the top words.
            is_top_word = (tokens >= RESERVED) & (tokens < RESERVED + self.top_words)
            tokens = np.where(is_top_word, tokens, observed.tokens("pos") + self.top_words)

        words = observed.positions.words
        heard = np.ones(len(words.values), dtype=bool)
        if self.first_words:
            heard &= words.places < self.first_words
        if self.first_seconds is not None:
            timeline = observed.positions.timeline
            unit_starts = words.reduce(np.fmin, timeline.start)
            seconds_into_unit = timeline.end[words.values] - unit_starts[words.owners]
            heard &= np.isnan(seconds_into_unit) | (seconds_into_unit <= self.first_seconds)
        lengths = np.bincount(words.owners[heard], minlength=len(words))
        return Spans.with_lengths(tokens[words.values[heard]], lengths)

    def _probabilities_by_source(self, ngrams: Ngrams) -> np.ndarray:
        """P(token | history, label, source), of shape (sources, n-grams, labels)."""
        return np.array([probabilities_by_label(model, ngrams) for model in self.models])

    def _log_likelihoods(self, sentences: Spans) -> np.ndarray:
        """log P(sentence | label), of shape (sentences, labels)."""
        ngrams = ngrams_for(self.models[0], sentences)
        weighted = self._probabilities_by_source(ngrams) * self.weights[:, None]
        by_token = np.log(weighted.sum(axis=0))
        if self.first_words or self.first_seconds is not None:
            by_token[~ngrams.of_words] = 0  # The edge of a window is not the end of a sentence.
        log_likelihoods = ngrams.targets.sums(by_token)
        if self.per_word:
            log_likelihoods /= sentences.lengths.clip(min=1)[:, None]
        return log_likelihoods

    def _sum_over_hypotheses(self, observed: Observations, nbest: NBest) -> np.ndarray:
        """log P(acoustics | label), as the sum of P(acoustics | words) P(words | label)."""
        texts = [hypothesis.text for hypothesis in nbest.hypotheses[: self.nbest]]
        sentences = observed.shared.lexicon.sentence_tokens(texts)
        terms = nbest.acoustics(self.nbest)[:, None] + self._log_likelihoods(sentences)
        return np.logaddexp.reduce(terms, axis=0)
