"""The hidden-event language model (Shriberg et al. 2000, sections 2.2.1 and 2.3.2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Annotated

import numpy as np
from pydantic import Field

from prosact.base.settings import Array, learned
from prosact.base.spans import Spans
from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.lexicon import Stream
from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import floored_log
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.evidence import EvidencePart
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.ngram.mixing import mixture_weights
from prosact.ngram.sentences import END, Ngrams, empty_ngram
from prosact.tasks.segment import BoundaryTask

# A token of an n-gram is the word so many places before the current one, or None for a boundary.
_Slot = int | None
_BOUNDARY = None
_CURRENT_WORD = 0
_MEMBERSHIP_PSEUDOCOUNT = 0.1


@dataclass(kw_only=True)
class HiddenEventLanguageModel(EvidencePart):
    """An n-gram in which a boundary is a token among a speaker's words, and is hidden in use.

    A state of the HMM says which of the last `order` words have a boundary after them. Its bit n is
    set if the word n places back has one, so the odd states end a unit at the current word.

    Attributes:
        order: The order of the n-gram, from 2 to 5.
        smoothing: How its counts are smoothed.
        stream: The tokens that it models: `words`, `stems`, `pos` or `classes`.
        with_classes: Whether to interpolate a word n-gram with an n-gram of induced classes (Liu et
            al. 2004, section 4.1.3). This takes the place of `stream`.
        models: Learned. The n-gram of each stream.
        membership: Learned. P(word | its class).
        weights: Learned. The interpolation weight of each n-gram.
    """

    tasks = (BoundaryTask,)

    order: Annotated[int, Field(ge=2, le=5)] = 4
    smoothing: Smoothing = "kneser_ney"
    stream: Stream = "words"
    with_classes: bool = False
    models: list[BackoffModel] = field(default_factory=list)
    membership: Array = learned()
    weights: list[float] = field(default_factory=lambda: [1.0])

    @property
    def streams(self) -> list[Stream]:
        """The stream of each n-gram."""
        return ["words", "classes"] if self.with_classes else [self.stream]

    def fit(self, data: TrainingData) -> None:
        """Counts n-grams with the true boundaries in place, and sets all weights on dev."""
        self.models = []
        for stream in self.streams:
            histories, targets = self._ngrams_with_boundaries(data.train, stream)
            model = empty_ngram(self.order, data.lexicon.size(stream))
            self.models.append(model.fit(histories, targets.values, self.smoothing))
        if self.with_classes:
            self.membership = _class_membership(data)
            held_out = [self._ngrams_with_boundaries(data.dev, stream) for stream in self.streams]
            events = [(ngrams.histories, ngrams.targets.values) for ngrams in held_out]
            self.weights = mixture_weights(self._probabilities_by_model(events)).tolist()
        self.tune_weights(data.dev)

    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Sums over all ways to place the boundaries, by the forward-backward algorithm."""
        states = np.arange(2**self.order)
        ends_here = states % 2
        # Moving on by a word shifts the bits up, and brings in a new lowest bit.
        next_states = (2 * states[:, None] + np.arange(2)) % len(states)
        start = np.where(states < 2, 0.5, 0.0)
        trellis = Trellis.of([[Arcs(states[:, None], next_states, 1.0)]], start, states, ends_here)
        # Tuning runs the HMM once for each weight, and the n-gram's scores stay the same.
        language = observed.cached(("language", id(self)), lambda: self._language_scores(observed))
        emissions = language + evidence[:, ends_here]
        return floored_log(trellis.posteriors(emissions, observed.positions.chains))

    def _ngrams_with_boundaries(
        self, conversations: Sequence[Observations], stream: Stream
    ) -> Ngrams:
        chains = []
        for observed in conversations:
            tokens = observed.sentences(stream).values
            for chain in observed.positions.chain_slices():
                # `Ngrams.of` adds the boundary after the last word.
                inner_ends = np.flatnonzero(observed.targets[chain][:-1] == 1)
                chains.append(np.insert(tokens[chain], inner_ends + 1, END))
        marked = Spans.with_lengths(np.concatenate(chains), [len(chain) for chain in chains])
        return Ngrams.of(marked, self.order, conversations[0].shared.lexicon.size(stream))

    def _probabilities_by_model(
        self, events: Sequence[tuple[np.ndarray, np.ndarray]]
    ) -> np.ndarray:
        """P(token | history), of shape (events, models), from each model's histories and tokens."""
        by_model = [
            model.probability(histories, tokens)
            for model, (histories, tokens) in zip(self.models, events, strict=True)
        ]
        if self.with_classes:
            _, words = events[0]
            by_model[1] *= self.membership[words]
        return np.column_stack(by_model)

    def _language_scores(self, observed: Observations) -> np.ndarray:
        """log P(word, and its boundary if the state has one | history), as (words, states)."""
        chain_offsets = observed.positions.chains
        streams = [Spans(observed.sentences(name).values, chain_offsets) for name in self.streams]

        @cache  # Many states have the same history, since boundaries push words out of it.
        def log_probability(target: _Slot, history: tuple[_Slot, ...]) -> np.ndarray:
            events = []
            for chains in streams:
                histories = np.column_stack([_tokens_in(chains, slot) for slot in history])
                events.append((histories, _tokens_in(chains, target)))
            return np.log(self._probabilities_by_model(events) @ self.weights)

        history_length = self.order - 1
        scores = np.empty((len(observed), 2**self.order))
        for state in range(2**self.order):
            before_word = self._slots_before_word(state)
            scores[:, state] = log_probability(_CURRENT_WORD, before_word[:history_length])
            if state % 2 == 1:
                before_boundary = (_CURRENT_WORD, *before_word)
                scores[:, state] += log_probability(_BOUNDARY, before_boundary[:history_length])
        scores[chain_offsets[1:] - 1, ::2] = -np.inf  # A speaker's last word must end a unit.
        return scores

    def _slots_before_word(self, state: int) -> tuple[_Slot, ...]:
        """The words and boundaries before the current word in this state, the nearest first."""
        slots: list[_Slot] = []
        for places_back in range(1, self.order):
            if (state >> places_back) & 1:
                slots.append(_BOUNDARY)
            slots.append(places_back)
        return tuple(slots)


def _tokens_in(chains: Spans, slot: _Slot) -> np.ndarray:
    """The token that fills a slot at each word. A chain starts as if after boundaries."""
    if slot is None:
        return np.full(len(chains.values), END)
    return np.where(chains.places >= slot, np.roll(chains.values, slot), END)


def _class_membership(data: TrainingData) -> np.ndarray:
    """P(word | its class) for each word token. A boundary is a class of its own."""
    class_of = data.lexicon.class_of
    words = np.concatenate([observed.tokens("words") for observed in data.train])
    counts = np.bincount(words, minlength=len(class_of)) + _MEMBERSHIP_PSEUDOCOUNT
    counts[END] = 0
    class_counts = np.bincount(class_of, counts)
    membership = counts / np.maximum(class_counts[class_of], 1e-9)
    membership[END] = 1
    return membership
