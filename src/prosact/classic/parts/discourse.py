"""The HMM whose states are dialog acts (Stolcke et al. 2000, sections 3 and 4)."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.missing_inputs import lacks_speakers
from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import floored_log, log_normalise
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.discourse_grammar import fit_discourse_grammar, transition_table
from prosact.classic.parts.support.evidence import EvidencePart
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.tasks.tag import TagTask

_START = -1  # In a transition table, the last index stands for the start of a conversation.


@dataclass(kw_only=True)
class DiscourseHMM(EvidencePart):
    """Combines the evidence about each unit with a discourse grammar, an n-gram over the acts.

    Attributes:
        order: The order of the grammar. With 0, all acts are equally likely.
        search: `forward_backward` uses the whole conversation. `greedy` decides on each unit as it
            comes, given the decisions before it (Sridhar et al. 2009, section 8). `predict` gives
            the probabilities of a unit's act before the unit is heard.
        smoothing: How the grammar's counts are smoothed.
        model: Learned. The grammar.
        without_speakers: Learned. A grammar for conversations that do not say who speaks.
    """

    tasks = (TagTask,)

    order: Literal[0, 1, 2, 3] = 3
    search: Literal["forward_backward", "greedy", "predict"] = "forward_backward"
    smoothing: Smoothing = "witten_bell"
    model: BackoffModel | None = None
    without_speakers: BackoffModel | None = None

    def fit(self, data: TrainingData) -> None:
        """Counts the n-grams of acts, and picks the weights of the evidence."""
        acts = [observed.targets for observed in data.train]
        speaker_changes = [observed.positions.contexts for observed in data.train]
        no_changes = [np.zeros_like(changes) for changes in speaker_changes]
        settings = (data.task.num_states, max(self.order, 1), self.smoothing)
        self.model = fit_discourse_grammar(acts, speaker_changes, *settings)
        self.without_speakers = fit_discourse_grammar(acts, no_changes, *settings)
        self.tune_weights(data.dev)

    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Returns log P(act | evidence) for each unit (section 3.3)."""
        if self.order == 0:
            return log_normalise(evidence)
        if self.order == 1:
            return log_normalise(evidence + observed.shared.log_prior)
        if self.without_speakers and lacks_speakers(observed.positions):
            return self._for_unknown_speakers.log_posteriors(observed, evidence)
        changes = observed.positions.contexts
        last_changes = np.append(0, changes[:-1])
        table_numbers = 2 * last_changes + changes
        if self.search == "greedy":
            return self._greedy_search(evidence, table_numbers)
        mode: Literal["sum", "predict"] = "predict" if self.search == "predict" else "sum"
        chains = observed.positions.chains
        return floored_log(self._trellis.posteriors(evidence, chains, table_numbers, mode))

    def _greedy_search(self, evidence: np.ndarray, table_numbers: np.ndarray) -> np.ndarray:
        scores = evidence.copy()
        acts = [_START, _START]
        for unit, table_number in enumerate(table_numbers):
            scores[unit] += np.log(self._tables[table_number][acts[-2], acts[-1]])
            acts.append(int(scores[unit].argmax()))
        return log_normalise(scores)

    @cached_property
    def _for_unknown_speakers(self) -> "DiscourseHMM":
        return replace(self, model=self.without_speakers, without_speakers=None)

    @cached_property
    def _tables(self) -> list[np.ndarray]:
        """A transition table for each pattern of speakers, at 2 * last change + change."""
        assert self.model
        return [
            transition_table(self.model, last_change, change)
            for last_change in (0, 1)
            for change in (0, 1)
        ]

    @cached_property
    def _trellis(self) -> Trellis:
        """A state is a pair of the act before, which may be the start, and the act."""
        num_acts = self._tables[0].shape[2]
        states = np.arange((num_acts + 1) * num_acts).reshape(num_acts + 1, num_acts)
        # A bigram need not remember the act before, so it stays in the states of the start.
        next_states = states[:num_acts] if self.order == 3 else states[_START]
        arcs = [
            [Arcs(states[:, :, None], next_states, table[:, :num_acts])] for table in self._tables
        ]
        start = np.zeros(states.shape)
        start[_START] = self._tables[0][_START, _START]
        act_of_state = states.ravel() % num_acts
        return Trellis.of(arcs, start.ravel(), act_of_state, act_of_state)
