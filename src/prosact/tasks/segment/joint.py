"""`task=joint`: the units and their acts in one pass."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from prosact.alignment.projection import unit_numbers
from prosact.base.spans import Spans
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import (
    FUNCTION,
    FUNCTION_CONFIDENCE,
    with_extra,
)
from prosact.conversation.checks import unchecked
from prosact.tasks.answers import with_answers_linked
from prosact.tasks.base import Decoded, LabelPairs, Positions
from prosact.tasks.calibration import UNSCALED, Scaling, confidences, fit_scaling
from prosact.tasks.functions import Functions
from prosact.tasks.segment.boundary import ENDS, BoundaryTask, units_and_ends


@dataclass
class JointTask(BoundaryTask):
    """Finds the units and their acts in one pass.

    Attributes:
        keep_units: Whether to label a conversation's own units, where it has any, in place of
            finding new ones.
        scaling_of_given: Learned on dev: the Platt scaling of the confidences of such given units.
        functions: For each label, the finer functions that a unit with it may have. A network then
            gives each unit one of them too. It learns from the `function` of the reference's units.
        scaling_of_functions: Learned on dev: the Platt scaling of the functions' confidences.
        links_answers: Whether the unit that answers a `question` gets a link to it.
    """

    name = "joint"
    metrics = ("der", "strict", "lenient", *BoundaryTask.metrics, "question_f1")
    needs = "labelled units"

    keep_units: bool = False
    scaling_of_given: Scaling = UNSCALED
    functions: dict[str, Annotated[list[str], Field(min_length=1)]] = field(default_factory=dict)
    scaling_of_functions: Scaling = UNSCALED
    links_answers: bool = False

    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns the acts."""
        super().fit(train)
        self._fit_labels(train)

    @classmethod
    def label_pairs(cls, reference: Conversation, prediction: Conversation) -> LabelPairs | None:
        """A pair for each word, since the units differ. Other words cannot be paired."""
        if [word.text for word in reference.words] != [word.text for word in prediction.words]:
            return None
        predicted = {word: unit.label for unit in prediction.units for word in unit.words}
        return [
            (unit.label, predicted.get(word)) for unit in reference.units for word in unit.words
        ]

    def states_of(self, label: str) -> list[int]:
        """The states in which a unit of this act goes on, and in which it ends."""
        goes_on = 2 * self.labels.index(label)
        return [goes_on, goes_on + ENDS]

    def allowed_transitions(self) -> np.ndarray:
        """The act can change only after a unit has ended."""
        states = np.arange(self.num_states)
        unit_has_ended = states[:, None] % 2 == ENDS
        same_act = states[:, None] // 2 == states // 2
        return unit_has_ended | same_act

    def side_targets(self, positions: Positions, reference: Conversation) -> dict[str, np.ndarray]:
        """With `functions`, those that each word's unit may have, and whether the unit ends."""
        columns = super().side_targets(positions, reference)
        if self.functions:
            possible = Functions(self.functions).possible(reference)
            in_no_unit = np.ones((1, possible.shape[1]), dtype=bool)
            units, columns["ends_unit"] = units_and_ends(positions, reference)
            columns["functions"] = np.vstack([possible, in_no_unit])[units]
        return columns

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the model's units, or with acts for its own under `keep_units`."""
        conversation = self._with_acts(decoded)
        if self.functions:
            scores = _function_scores_by_word(decoded)
            units = (
                self.with_function(unit, scores[list(unit.words)]) for unit in conversation.units
            )
            conversation = replace(conversation, units=tuple(units))
        return with_answers_linked(conversation) if self.links_answers else conversation

    def with_function(self, unit: Unit, scores: np.ndarray) -> Unit:
        """A labelled unit with its function, from its words' scores (words, functions)."""
        if not (self.functions and unit.words):
            return unit
        function, probability = Functions(self.functions).choose(unit, scores)
        [confidence] = confidences([probability], self.scaling_of_functions)
        return with_extra(unit, **{FUNCTION: function, FUNCTION_CONFIDENCE: confidence})

    def _with_acts(self, decoded: Decoded) -> Conversation:
        conversation = decoded.positions.conversation
        if not (self.keep_units and self.has_reference(conversation)):
            return super().annotate(decoded)
        posteriors = self._acts_of_given_units(decoded, conversation)
        acts = posteriors.argmax(axis=1)
        scaled = confidences(posteriors.max(axis=1), self.scaling_of_given)
        units = []
        given = map(unchecked, conversation.units)
        for unit, act, confidence in zip(given, acts, scaled, strict=True):
            if unit.words:
                units.append(replace(unit, label=self.labels[act], confidence=confidence))
            else:  # the model labels words, so it has nothing to say of a laugh
                units.append(replace(unit, label=None, confidence=None))
        return replace(conversation, units=tuple(units))

    def unit_posteriors(self, decoded: Decoded) -> np.ndarray:
        """P(act) for the conversation's units, as `annotate` weighs the acts.

        Units that the model finds itself are not imposed on the chain. Any others are.
        """
        conversation = decoded.positions.conversation
        found = self._find_units(decoded)
        runs = np.split(decoded.positions.words.values, found.last_positions + 1)[:-1]
        number_of_found = {tuple(run.tolist()): number for number, run in enumerate(runs)}
        if number_of_found.keys() == {unit.words for unit in conversation.units if unit.words}:
            no_answer = np.full(len(self.labels), np.nan)
            rows = [number_of_found.get(unit.words, -1) for unit in conversation.units]
            return np.vstack([found.act_posteriors, no_answer])[rows]
        posteriors = self._acts_of_given_units(decoded, conversation)
        return np.where(posteriors.any(axis=1, keepdims=True), posteriors, np.nan)

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Fits the confidence of found units, and where they apply of given ones and functions."""
        super().calibrate(decoded, references)
        if self.keep_units:
            self._calibrate_given_units(decoded, references)
        if self.functions:
            self._calibrate_functions(decoded, references)

    def _calibrate_functions(
        self, decoded: Sequence[Decoded], references: Sequence[Conversation]
    ) -> None:
        """A found unit's function is right if the reference allows it at the unit's last word."""
        functions = Functions(self.functions)
        probabilities = []
        right = []
        for answer, reference in zip(decoded, references, strict=True):
            scores = _function_scores_by_word(answer)
            possible = functions.possible(reference)
            true_units = unit_numbers(reference)
            for unit in super().annotate(answer).units:
                true_unit = true_units[unit.words[-1]]
                if true_unit >= 0 and possible[true_unit].sum() == 1:
                    function, probability = functions.choose(unit, scores[list(unit.words)])
                    probabilities.append(probability)
                    right.append(bool(possible[true_unit, functions.names.index(function)]))
        self.scaling_of_functions = fit_scaling(probabilities, right)

    def _calibrate_given_units(
        self, decoded: Sequence[Decoded], references: Sequence[Conversation]
    ) -> None:
        posteriors = np.vstack(list(map(self._acts_of_given_units, decoded, references)))
        true_acts = np.concatenate([self._label_numbers(reference) for reference in references])
        judged = (true_acts != UNLABELLED) & posteriors.any(axis=1)
        probabilities = posteriors.max(axis=1)[judged]
        right = (posteriors.argmax(axis=1) == true_acts)[judged]
        self.scaling_of_given = fit_scaling(probabilities.tolist(), right.tolist())

    def _acts_of_given_units(self, decoded: Decoded, conversation: Conversation) -> np.ndarray:
        """P(act), of shape (units, acts), if units may end only where the conversation's do."""
        units, ends = units_and_ends(decoded.positions, conversation)
        in_no_unit = units < 0
        allowed_states = in_no_unit[:, None] | (ends[:, None] == self.final_states())
        by_position = (
            decoded.posteriors_given(allowed_states).reshape(len(units), -1, 2).sum(axis=2)
        )
        by_word = np.zeros((len(units), len(self.labels)))
        by_word[decoded.positions.words.values] = by_position
        words_of_units = Spans.of([unit.words for unit in conversation.units])
        return np.nan_to_num(words_of_units.mean(by_word))


def _function_scores_by_word(decoded: Decoded) -> np.ndarray:
    """The functions' scores in the order of the conversation's words."""
    assert decoded.function_scores is not None
    return decoded.function_scores[np.argsort(decoded.positions.words.values)]
