"""`task.functions`: a finer act for each unit, beside its label.

The network scores the functions at each word. A unit takes the mean over its words, and chooses
among the functions that go with its label, so that the two never contradict each other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import functions_given
from prosact.conversation.text import spoken
from prosact.labels.functions import possible_functions


@dataclass(frozen=True)
class Functions:
    """The functions that a model tells apart.

    Attributes:
        by_label: For each label, the functions that a unit with it may have. A label that is not
            listed goes with all of them.
    """

    by_label: Mapping[str, Sequence[str]]

    @cached_property
    def names(self) -> list[str]:
        """All the functions, in the order of the network's scores."""
        return list(dict.fromkeys(name for names in self.by_label.values() for name in names))

    def possible(self, reference: Conversation) -> np.ndarray:
        """Whether each unit of a reference may have each function, of shape (units, functions)."""
        possible = np.zeros((len(reference.units), len(self.names)), dtype=bool)
        for number, unit in enumerate(reference.units):
            text = " ".join(spoken(reference.words[index].text) for index in unit.words)
            is_question = unit.label == "question"
            given = functions_given(reference, unit)
            found = possible_functions(text, is_question, given, self.names)
            possible[number] = [name in found for name in self.names]
        return possible

    def choose(self, unit: Unit, scores: np.ndarray) -> tuple[str, float]:
        """A labelled unit's function and its probability, from its words' (words, functions)."""
        choices = self.by_label.get(unit.label or "", self.names)
        means = scores.mean(axis=0, dtype=np.float64)[[self.names.index(name) for name in choices]]
        best = int(means.argmax())
        return choices[best], float(1 / np.exp(means - means[best]).sum())
