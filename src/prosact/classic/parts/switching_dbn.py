"""The switching dynamic Bayesian network (Dielmann and Renals 2008, section III)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from prosact.base.spans import Spans
from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.lexicon import Lexicon
from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import floored_log
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.discourse_grammar import fit_discourse_grammar, transition_table
from prosact.classic.parts.support.evidence import EvidencePart
from prosact.conversation import Conversation
from prosact.ngram.backoff import BackoffModel
from prosact.ngram.mixing import mixture_weights
from prosact.ngram.sentences import END, Ngrams
from prosact.tasks.segment import JointTask

_WORDS_PER_BLOCK = 5
_PREVIOUS_WORD, _BLOCK, _ACT = range(3)  # the factors of the language models
_GOES_ON, _ENDS = range(2)  # what a unit does after a word
_FIRST_WORD = 0  # the place of a unit's first word; any later word in block n has place 1 + n


@dataclass(kw_only=True)
class SwitchingDBN(EvidencePart):
    """Finds units and their acts at once, in each speaker's words.

    Within a unit, a factored language model gives P(word | previous word, block, act), where the
    block counts the unit's words in fives. When a unit ends, the network switches: the count starts
    again, and a trigram over acts gives the next act (section III-C).

    Attributes:
        language: `factored` uses the factored model alone. `interpolated` mixes it with a general
            model that ignores the act and has also seen the corpora in `model.outside` (section
            III-B). `hybrid` multiplies the factored and the interpolated model.
        blocks: How many blocks to tell apart. The last one runs to the end of the unit.
        pooling: With `together`, the general model learns from the train split and all the other
            corpora at once. With `apart`, each other corpus has its own model and its own weight,
            as in the paper.
        word_order: `speakers` decodes each speaker's words as a chain. `listed` decodes all words
            as one chain in the order of the file, and ends a unit wherever the speaker changes.
            That gives boundaries away if the file lists its words unit by unit.
        factored: Learned. The factored language model.
        general: Learned. The general language model.
        own_share: Learned. The weight of the factored model in the interpolation.
        outside: Learned. The model of each other corpus, if they are kept apart.
        outside_shares: Learned. Their weights in the interpolation.
        discourse: Learned. The trigram over acts.
    """

    tasks = (JointTask,)

    language: Literal["factored", "interpolated", "hybrid"] = "hybrid"
    blocks: Annotated[int, Field(ge=2, le=15)] = 3
    pooling: Literal["together", "apart"] = "together"
    word_order: Literal["speakers", "listed"] = "speakers"
    factored: BackoffModel | None = None
    general: BackoffModel | None = None
    own_share: float = 1.0
    outside: list[BackoffModel] = field(default_factory=list)
    outside_shares: list[float] = field(default_factory=list)
    discourse: BackoffModel | None = None

    def fit(self, data: TrainingData) -> None:
        """Counts the n-grams of words and of acts, and sets all weights on dev."""
        num_tokens = data.lexicon.size("words")
        num_acts = len(data.task.labels)
        sentences, acts_by_chain = self._labelled_units(data.train)

        factors, tokens = self._events(sentences, np.concatenate(acts_by_chain), num_tokens)
        ranges = [num_tokens + 1, self.blocks, num_acts]
        model = BackoffModel.empty(num_tokens, ranges, [[_PREVIOUS_WORD, _ACT]])
        self.factored = model.fit(factors, tokens, "kneser_ney")

        no_changes = [np.zeros_like(acts) for acts in acts_by_chain]
        self.discourse = fit_discourse_grammar(
            acts_by_chain, no_changes, num_acts, order=3, smoothing="witten_bell"
        )
        if self.language != "factored":
            self._fit_general(data, sentences)
        self.tune_weights(data.dev)

    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Sums over all ways to segment and tag, by the forward-backward algorithm."""
        num_words = len(observed)
        chains = self._chains(observed)
        in_order = evidence[chains.values].reshape(num_words, 1, -1, 2)
        emissions = self._language_scores(observed, chains) + in_order
        posteriors = np.empty(evidence.shape)
        posteriors[chains.values] = self._trellis.posteriors(
            emissions.reshape(num_words, -1), chains.offsets
        )
        return floored_log(posteriors)

    def _chains(self, observed: Observations) -> Spans:
        """The positions of each chain, in the order in which they are decoded."""
        if self.word_order == "listed":
            return Spans.with_lengths(np.argsort(observed.positions.words.values), [len(observed)])
        return Spans(np.arange(len(observed)), observed.positions.chains)

    def _labelled_units(
        self, conversations: Sequence[Observations]
    ) -> tuple[Spans, list[np.ndarray]]:
        """The tokens of each labelled unit, and the acts of those units, chain by chain."""
        sentences = []
        acts_by_chain = []
        for observed in conversations:
            all_tokens = observed.sentences().values
            chains = self._chains(observed)
            for number in range(len(chains)):
                labelled = chains[number][observed.targets[chains[number]] >= 0]
                acts, endings = np.divmod(observed.targets[labelled], 2)
                last_words = np.flatnonzero(endings == _ENDS)
                if len(last_words):
                    offsets = np.append(0, last_words + 1)
                    sentences.append(Spans(all_tokens[labelled[: offsets[-1]]], offsets))
                    acts_by_chain.append(acts[last_words])
        return Spans.joined(sentences), acts_by_chain

    def _fit_general(self, data: TrainingData, own_sentences: Spans) -> None:
        """Fits the models that ignore the act, and the weights of the interpolation."""
        assert self.factored
        texts = [_sentences_of(corpus, data.lexicon) for corpus in data.outside]
        if self.pooling == "apart" and texts:
            self.outside = [self._fit_without_acts(text) for text in texts]
            others = self.outside
        else:
            self.general = self._fit_without_acts(Spans.joined([own_sentences, *texts]))
            others = [self.general]

        sentences, acts_by_chain = self._labelled_units(data.dev)
        factors, tokens = self._events(sentences, np.concatenate(acts_by_chain), self.factored.size)
        by_model = [model.probability(factors, tokens) for model in (self.factored, *others)]
        self.own_share, *other_shares = mixture_weights(np.column_stack(by_model)).tolist()
        self.outside_shares = other_shares if self.outside else []

    def _fit_without_acts(self, sentences: Spans) -> BackoffModel:
        """The paper copies each sentence under every act, which comes to the same."""
        assert self.factored
        num_tokens = self.factored.size
        any_act = np.zeros(len(sentences), dtype=np.int64)
        factors, tokens = self._events(sentences, any_act, num_tokens)
        model = BackoffModel.empty(num_tokens, self.factored.ranges[:_ACT], [[_PREVIOUS_WORD]])
        return model.fit(factors, tokens, "kneser_ney")

    def _events(
        self, sentences: Spans, acts: np.ndarray, num_tokens: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The factors of each word and each end of a unit, and their tokens."""
        previous_words, tokens = Ngrams.of(sentences, 2, num_tokens)
        # A unit's end is in the block of its last word.
        places = np.minimum(tokens.places, sentences.lengths[tokens.owners] - 1)
        blocks = np.minimum(places // _WORDS_PER_BLOCK, self.blocks - 1)
        return np.column_stack([previous_words, blocks, acts[tokens.owners]]), tokens.values

    def _word_log_probabilities(
        self, previous_words: np.ndarray, block: int, words: np.ndarray
    ) -> np.ndarray:
        """log P(word | previous word, block, act), of shape (words, acts)."""
        assert self.factored
        num_acts = self.factored.ranges[_ACT]
        bigrams = previous_words * self.factored.size + words
        distinct_bigrams, bigram_numbers = np.unique(bigrams, return_inverse=True)
        previous_words, words = np.divmod(distinct_bigrams, self.factored.size)

        acts = np.tile(np.arange(num_acts), len(words))
        factors = np.column_stack(np.broadcast_arrays(previous_words.repeat(num_acts), block, acts))
        factored = self.factored.probability(factors, words.repeat(num_acts)).reshape(-1, num_acts)
        others = list(zip(self.outside, self.outside_shares, strict=True))
        if self.general:
            others.append((self.general, 1 - self.own_share))
        probabilities = self.own_share * factored
        for model, share in others:
            probabilities += share * model.probability(factors[::num_acts], words)[:, None]
        if self.language == "hybrid":
            probabilities = probabilities * factored
        return np.log(probabilities)[bigram_numbers]

    def _language_scores(self, observed: Observations, chains: Spans) -> np.ndarray:
        """The log probability of each word, and of an end after it, as (words, places, acts, 2)."""
        assert self.factored
        words = observed.sentences().values[chains.values]
        unit_starts = np.full(len(words), self.factored.size)
        unit_ends = np.full(len(words), END)
        num_places = 1 + self.blocks
        scores = np.empty((len(words), num_places, self.factored.ranges[_ACT], 2))
        for place in range(num_places):
            previous_words = unit_starts if place == _FIRST_WORD else np.roll(words, 1)
            block = max(place - 1, 0)
            of_word = self._word_log_probabilities(previous_words, block, words)
            of_end = self._word_log_probabilities(words, block, unit_ends)
            scores[:, place, :, _GOES_ON] = of_word
            scores[:, place, :, _ENDS] = of_word + of_end
        positions = observed.positions
        speakers = positions.timeline.speaker[positions.words.values[chains.values]]
        ends_turn = np.diff(speakers, append=-1) != 0
        scores[ends_turn, :, :, _GOES_ON] = -np.inf  # A unit has one speaker.
        return scores

    @cached_property
    def _trellis(self) -> Trellis:
        """A state is the act before (or the start), the act, and a slot.

        While a unit goes on, the slot is the number of words before this one, up to the start of
        the last block. A word that ends its unit has one of the further slots, by its place.
        """
        assert self.discourse
        num_acts = self.discourse.size
        no_act = num_acts  # as the act before a speaker's first unit
        counters = np.arange(_WORDS_PER_BLOCK * (self.blocks - 1) + 1)
        place_of_counter = np.where(counters == 0, _FIRST_WORD, 1 + counters // _WORDS_PER_BLOCK)
        first_ending_slot = len(counters)
        place_of_slot = np.append(place_of_counter, np.arange(1 + self.blocks))
        is_ending = np.arange(len(place_of_slot)) >= first_ending_slot
        shape = (num_acts + 1, num_acts, len(place_of_slot))
        states = np.arange(np.prod(shape)).reshape(shape)

        # Within a unit the acts stay, and the next word either goes on or ends the unit.
        next_counters = np.minimum(counters + 1, counters[-1])
        next_ending_slots = first_ending_slot + place_of_counter[next_counters]
        arcs = [
            Arcs(states[..., counters], states[..., next_counters], 1.0),
            Arcs(states[..., counters], states[..., next_ending_slots], 1.0),
        ]

        # After an end, the trigram gives the next act. These arcs have the axes (act before, act,
        # ending slot, next act). The new unit's first word may go on, or may end it at once.
        next_act = transition_table(self.discourse, last_change=0, change=0)
        start = np.zeros(shape)
        for slot in (0, first_ending_slot + _FIRST_WORD):
            sources = states[:, :, is_ending, None]
            targets = states[None, :num_acts, None, :, slot]
            arcs.append(Arcs(sources, targets, next_act[:, :num_acts, None, :]))
            start[no_act, :, slot] = next_act[no_act, no_act]

        task_states = np.broadcast_to(2 * np.arange(num_acts)[:, None] + is_ending, shape)
        emission_columns = place_of_slot * 2 * num_acts + task_states
        return Trellis.of([arcs], start.ravel(), emission_columns.ravel(), task_states.ravel())


def _sentences_of(corpus: Sequence[Conversation], lexicon: Lexicon) -> Spans:
    """The tokens of each unit that has words."""
    texts = []
    for conversation in corpus:
        tokens = lexicon.word_tokens([word.text for word in conversation.words])
        words = Spans.of([unit.words for unit in conversation.units if unit.words])
        texts.append(Spans(tokens[words.values], words.offsets))
    return Spans.joined(texts)
