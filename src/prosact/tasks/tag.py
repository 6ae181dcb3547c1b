"""`task=tag`: a label for each given unit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

import numpy as np

from prosact.base.settings import Count
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation
from prosact.conversation.annotations import with_extra
from prosact.conversation.checks import unchecked
from prosact.errors import ProsactError
from prosact.tasks.base import Decoded, LabelPairs, Positions
from prosact.tasks.calibration import confidences, fit_scaling
from prosact.tasks.kinds import StructureTask, UnitTask, labels_unit_by_unit


@dataclass
class UnitChoiceTask(UnitTask):
    """The settings that the built-in tasks over given units share.

    Attributes:
        decode: `posterior` gives each unit its most likely label. `viterbi` follows the single
            best path through all units.
        top: Above 1, each unit also lists that many labels with their probabilities.
        equal_priors: Whether to choose as if all labels were equally frequent, which favours the
            rare ones.
        counts: Learned for `equal_priors` alone: how many training units have each label.
    """

    decode: Literal["posterior", "viterbi"] = "posterior"
    top: Count = 1
    equal_priors: bool = False
    counts: list[int] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.equal_priors and self.decode == "viterbi":
            raise ProsactError("task.equal_priors=true needs task.decode=posterior.")


@dataclass
class TagTask(UnitChoiceTask, StructureTask):
    """Labels given units. A position is a unit, a state is a label, and all form one chain."""

    name = "tag"
    metrics: ClassVar[tuple[str, ...]] = ("accuracy", "macro_f1", "kappa")

    @property
    def num_states(self) -> int:
        """One for each label."""
        return len(self.labels)

    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns the labels."""
        counts = self._fit_labels(train)
        if self.equal_priors:
            self.counts = counts

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether any unit has a label."""
        return any(unit.label is not None for unit in conversation.units)

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Each unit's label. One that training lacked counts as unlabelled."""
        return self._label_numbers(reference)

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with a label and a confidence for each of its units."""
        conversation = decoded.positions.conversation
        states, probabilities = self._choose(decoded)
        scaled = confidences(probabilities, self.scaling)
        units = []
        for number, unit in enumerate(conversation.units):
            label = self.labels[states[number]]
            tagged = replace(unchecked(unit), label=label, confidence=scaled[number])
            if self.top > 1:
                tagged = with_extra(tagged, top=self._top_labels(decoded.posteriors[number]))
            units.append(tagged)
        return replace(conversation, units=tuple(units))

    def unit_posteriors(self, decoded: Decoded) -> np.ndarray:
        """The posteriors as they are, since a position is a unit and a state is a label."""
        return decoded.posteriors

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Fits the confidence to how often a label was right."""
        probabilities = []
        right = []
        for answer, reference in zip(decoded, references, strict=True):
            states, chosen_probabilities = self._choose(answer)
            true_states = self._label_numbers(reference)
            judged = true_states != UNLABELLED
            probabilities += chosen_probabilities[judged].tolist()
            right += (states == true_states)[judged].tolist()
        self.scaling = fit_scaling(probabilities, right)

    @classmethod
    def label_pairs(cls, reference: Conversation, prediction: Conversation) -> LabelPairs:
        """A pair for each given unit."""
        return labels_unit_by_unit(reference, prediction)

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Gives every unit the most frequent label."""
        units = tuple(replace(unit, label=self.labels[0]) for unit in conversation.units)
        return {"majority": replace(conversation, units=units)}

    def _choose(self, decoded: Decoded) -> tuple[np.ndarray, np.ndarray]:
        """Each unit's state, and the probability of that state."""
        if self.decode == "viterbi":
            states = decoded.path
        elif self.counts:
            states = (decoded.posteriors / self.counts).argmax(axis=1)
        else:
            states = decoded.posteriors.argmax(axis=1)
        return states, decoded.posteriors[np.arange(len(states)), states]

    def _top_labels(self, posteriors: np.ndarray) -> dict[str, float]:
        best = np.argsort(-posteriors, kind="stable")[: self.top]
        return {self.labels[state]: round(float(posteriors[state]), 4) for state in best}
