"""`task=language`: how likely each word of the given units is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from prosact.conversation import Conversation
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.tag import UnitChoiceTask


@dataclass
class LanguageTask(UnitChoiceTask):
    """Language modelling. Positions are units, as in tagging, but there is nothing to label.

    The model writes each word's probability itself, through `Decoded.amend`.
    """

    name = "language"
    metrics = ("perplexity",)
    needs = "units"

    @property
    def num_states(self) -> int:
        """One, which every unit takes."""
        return 1

    def fit(self, train: Sequence[Conversation]) -> None:
        """There are no labels to learn."""

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether any word is in a unit."""
        return any(unit.words for unit in conversation.units)

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """The one state, for every unit."""
        return np.zeros(len(positions), dtype=np.int64)

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation as it was."""
        return decoded.positions.conversation

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """None: a language model is compared with the simpler models among its parts."""
        return {}
