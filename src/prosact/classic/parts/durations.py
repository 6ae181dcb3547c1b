"""An HMM for speech and non-speech with least durations (Morgan et al. 2001, section 4.2)."""

from dataclasses import dataclass

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import floored_log
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.evidence import EvidencePart
from prosact.tasks.speech import SpeechTask


@dataclass(kw_only=True)
class MinimumDurationHMM(EvidencePart):
    """Keeps each state for a least time, by passing through a row of copies of it.

    Attributes:
        least: The least number of positions for which a state lasts.
        transitions: Learned. P(state | state before), of shape (states, states).
    """

    tasks = (SpeechTask,)

    least: Count = 4
    transitions: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Counts the transitions, adding one to each, and picks the weights of the evidence."""
        counts = np.ones((data.task.num_states, data.task.num_states))
        for observed in data.train:
            for chain in observed.positions.chain_slices():
                states = observed.targets[chain]
                np.add.at(counts, (states[:-1], states[1:]), 1)
        self.transitions = counts / counts.sum(axis=1, keepdims=True)
        self.tune_weights(data.dev)

    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Runs the forward-backward algorithm, and sums over each state's copies."""
        num_states = len(self.transitions)
        copies = np.arange(num_states * self.least).reshape(num_states, self.least)
        # From a state's last copy, the chain stays there or enters another state's first copy.
        stays = np.eye(num_states, dtype=bool)
        after_last_copy = np.where(stays, copies[:, -1], copies[:, 0])
        arcs = [
            Arcs(copies[:, :-1], copies[:, 1:], 1.0),
            Arcs(copies[:, -1:], after_last_copy, self.transitions),
        ]
        state_of_copy = copies.ravel() // self.least
        start = np.full(copies.size, 1 / copies.size)
        trellis = Trellis.of([arcs], start, state_of_copy, state_of_copy)
        return floored_log(trellis.posteriors(evidence, observed.positions.chains))
