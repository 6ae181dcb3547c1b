"""Finds units by where they start, whereas `task=boundary` marks where they end."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prosact import Conversation, Unit
from prosact.parts import Decoded, Positions, StructureTask, WordTask


@dataclass
class StartTask(WordTask, StructureTask):
    """A position is a word, and state 1 starts a unit with it."""

    name = "starts"
    metrics = ("nist_su", "dser")
    needs = "units"

    threshold: float = 0.5

    @property
    def num_states(self) -> int:
        """A word goes on with a unit, or starts one."""
        return 2

    def fit(self, train: Sequence[Conversation]) -> None:
        """There is nothing to learn. Labels or counts would go into the task's fields."""

    def has_reference(self, conversation: Conversation) -> bool:
        """Conversations without units are left out."""
        return bool(conversation.units)

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """The right state of each position."""
        first_words = [unit.words[0] for unit in reference.units if unit.words]
        return np.isin(positions.words.values, first_words).astype(np.int64)

    def annotate(self, decoded: Decoded) -> Conversation:
        """Cuts each speaker's words before every likely start."""
        positions = decoded.positions
        runs = []
        for chain in positions.chain_slices():
            is_start = decoded.posteriors[chain, 1] > self.threshold
            runs += np.split(positions.words.values[chain], np.flatnonzero(is_start))
        units = [Unit(words) for words in sorted(tuple(run.tolist()) for run in runs) if words]
        return replace(positions.conversation, units=tuple(units))

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Trivial answers by name, which a run scores beside the model's."""
        return {}
