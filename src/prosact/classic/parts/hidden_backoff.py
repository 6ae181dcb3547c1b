"""The hidden back-off model (Ji and Bilmes 2006)."""

from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Literal

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.base.spans import Spans
from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.observations import Observations, joined_sentences, joined_targets
from prosact.classic.log_scores import floored_log, log_normalise
from prosact.classic.part import Part, TrainingData
from prosact.classic.parts.support.tuning import best_on_dev
from prosact.ngram.backoff import BackoffModel
from prosact.ngram.sentences import Ngrams
from prosact.tasks.tag import TagTask

Factor = Literal["word", "state", "act"]
BackoffPath = tuple[Factor, Factor, Factor]

_FACTORS: BackoffPath = ("word", "state", "act")
_PATHS = [(first, second, third) for first, second, third in permutations(_FACTORS)]
_STRUCTURES = [[path] for path in _PATHS] + [
    [path for path in _PATHS if path[0] == first] for first in _FACTORS
]
_CONVERGED_BELOW = 0.002  # the relative gain in log likelihood, as in the paper's figure 3
_TRANSITION_PSEUDOCOUNT = 0.5


@dataclass(kw_only=True)
class HiddenBackoffModel(Part):
    """A bigram for each act, which also depends on a hidden state within the act (equation 2).

    A unit starts in the first state, and moves only to later ones. Its end stays in the state of
    its last word, since training would otherwise spend a state on the end, which knows no word.

    Attributes:
        states: The number of hidden states, by label.
        other_states: The number of hidden states of the labels that `states` does not list.
        iterations: The most rounds of embedded training.
        paths: The back-off paths. Each is an order in which to drop the `word` before, the `state`
            and the `act`. Where paths part, their estimates are averaged.
        search: Whether to try other back-off structures too, and keep the one that tags dev best.
            They are the six single paths, and the three pairs that part after their first step.
        ends: Whether the end of a unit is a token that the model predicts. The paper has none, so
            its model without hidden states knows nothing of the length of a unit.
        model: Learned. P(word | word before, state, act).
        transitions: Learned. P(state | state before, act), of shape (acts, from, to).
    """

    tasks = (TagTask,)

    states: dict[str, Count] = field(default_factory=dict)
    other_states: Count = 1
    iterations: Count = 10
    paths: list[BackoffPath] = field(
        default_factory=lambda: [("word", "state", "act"), ("word", "act", "state")]
    )
    search: bool = False
    ends: bool = True
    model: BackoffModel | None = None
    transitions: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Trains a model for each back-off structure that is to be tried, and keeps the best."""
        structures = [self.paths]
        if self.search:
            structures += [paths for paths in _STRUCTURES if paths != self.paths]
        candidates = [replace(self, paths=paths) for paths in structures]
        for candidate in candidates:
            candidate._train(data)
        best = best_on_dev(candidates, data.dev, lambda observed, part: part.scores(observed))
        self.paths = best.paths
        self.model = best.model
        self.transitions = best.transitions

    def _train(self, data: TrainingData) -> None:
        """Alternates between counting and Viterbi alignment (the paper's algorithm 1)."""
        states_per_act = np.array(
            [self.states.get(label, self.other_states) for label in data.task.labels]
        )
        num_tokens = data.lexicon.size("words")
        sentences, labels = _labelled_units(data)
        bigrams = Ngrams.of(sentences, 2, num_tokens)
        acts = labels[bigrams.targets.owners]
        states = _spread_evenly(bigrams.targets, states_per_act[acts])

        last_log_likelihood = -np.inf
        for _ in range(self.iterations):
            self._fit_word_model(bigrams, states, acts, num_tokens, states_per_act)
            self._fit_transitions(bigrams, states, acts, states_per_act)
            if self._num_states == 1:
                break
            by_state = self._word_log_probabilities(bigrams, acts)
            log_likelihood = by_state[np.arange(len(states)), states].sum()
            if log_likelihood - last_log_likelihood < _CONVERGED_BELOW * abs(log_likelihood):
                break
            last_log_likelihood = log_likelihood
            states = self._align(bigrams, acts, by_state)

    def scores(self, observed: Observations) -> np.ndarray:
        """Sums over the hidden states of each act, and applies the prior."""
        assert self.model
        bigrams = Ngrams.of(observed.sentences(), 2, self.model.size)
        num_acts = len(self.transitions)
        emissions = np.hstack(
            [self._word_log_probabilities(bigrams, act) for act in range(num_acts)]
        )

        # Each unit is a chain over pairs of an act and a state, in which the act never changes.
        pairs = np.arange(num_acts * self._num_states).reshape(num_acts, self._num_states)
        into_end = Arcs(pairs, pairs, 1.0)
        into_word = Arcs(pairs[:, :, None], pairs[:, None, :], self.transitions)
        start = np.zeros(pairs.shape)
        start[:, 0] = 1 / num_acts
        act_of_pair = pairs.ravel() // self._num_states
        trellis = Trellis.of([[into_end], [into_word]], start.ravel(), pairs.ravel(), act_of_pair)

        offsets = bigrams.targets.offsets
        by_token = trellis.posteriors(emissions, offsets, bigrams.of_words)
        by_unit = by_token[offsets[:-1]]  # All tokens of a unit have the same posteriors.
        return log_normalise(floored_log(by_unit) + observed.shared.log_prior)

    @property
    def _num_states(self) -> int:
        """The number of states of the act that has the most."""
        return self.transitions.shape[1]

    def _fit_word_model(
        self,
        bigrams: Ngrams,
        states: np.ndarray,
        acts: np.ndarray,
        num_tokens: int,
        states_per_act: np.ndarray,
    ) -> None:
        ranges = [num_tokens + 1, states_per_act.max(), len(states_per_act)]
        paths = [[_FACTORS.index(name) for name in dict.fromkeys(path)] for path in self.paths]
        factors = np.column_stack([bigrams.histories, states, acts])
        model = BackoffModel.empty(num_tokens, ranges, paths)
        counted = bigrams.of_words | self.ends
        self.model = model.fit(factors[counted], bigrams.targets.values[counted], "kneser_ney")

    def _fit_transitions(
        self, bigrams: Ngrams, states: np.ndarray, acts: np.ndarray, states_per_act: np.ndarray
    ) -> None:
        numbers = np.arange(states_per_act.max())
        goes_forward = numbers[:, None] <= numbers
        act_has_state = numbers < states_per_act[:, None, None]
        counts = np.where(goes_forward & act_has_state, _TRANSITION_PSEUDOCOUNT, 0.0)
        later_words = np.flatnonzero((bigrams.targets.places > 0) & bigrams.of_words)
        np.add.at(counts, (acts[later_words], states[later_words - 1], states[later_words]), 1)
        self.transitions = counts / np.maximum(counts.sum(axis=2, keepdims=True), 1e-9)

    def _word_log_probabilities(self, bigrams: Ngrams, acts: np.ndarray | int) -> np.ndarray:
        """log P(token | token before, state, act), of shape (tokens, states)."""
        assert self.model
        by_state = []
        for state in range(self._num_states):
            factors = np.column_stack(np.broadcast_arrays(bigrams.histories[:, 0], state, acts))
            by_state.append(self.model.probability(factors, bigrams.targets.values))
        is_scored = bigrams.of_words | self.ends
        return np.log(np.column_stack(by_state)) * is_scored[:, None]

    def _align(self, bigrams: Ngrams, acts: np.ndarray, emissions: np.ndarray) -> np.ndarray:
        """The state of each token on its unit's best path, given the unit's act."""
        states = np.arange(self._num_states)
        arcs = [[Arcs(states[:, None], states, table)] for table in self.transitions]
        into_end = len(arcs)
        arcs.append([Arcs(states, states, 1.0)])
        start = np.where(states == 0, 1.0, 0.0)
        trellis = Trellis.of(arcs, start, states, states)
        contexts = np.where(bigrams.of_words, acts, into_end)
        best = trellis.posteriors(emissions, bigrams.targets.offsets, contexts, "max")
        return best.argmax(axis=1)


def _labelled_units(data: TrainingData) -> tuple[Spans, np.ndarray]:
    """The tokens and the label of each unit of the train split that has a label."""
    sentences = joined_sentences(data.train)
    labels = joined_targets(data.train)
    labelled = labels >= 0
    tokens = sentences.values[labelled[sentences.owners]]
    return Spans.with_lengths(tokens, sentences.lengths[labelled]), labels[labelled]


def _spread_evenly(tokens: Spans, num_states: np.ndarray) -> np.ndarray:
    """The first alignment, which gives each state an equal stretch of a unit (section 4.1)."""
    num_words = (tokens.lengths - 1).clip(min=1)[tokens.owners]
    places = np.minimum(tokens.places, num_words - 1)  # The end counts as the last word.
    return places * num_states // num_words
