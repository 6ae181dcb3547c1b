"""`task=boundary` and `task=joint`: where each unit ends, and for `joint` also its act.

A position is a word, and each speaker's words form one chain. State `2 * act` means that a unit of
that act goes on after the word, and state `2 * act + 1` that it ends there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field

from prosact.alignment.projection import unit_numbers
from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans, shifted
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import (
    FUNCTION,
    FUNCTION_CONFIDENCE,
    PUNCTUATION,
    is_punctuated_by_person,
    with_extra,
)
from prosact.conversation.checks import unchecked
from prosact.errors import ProsactError, require_choice
from prosact.metrics.segmentation import unit_ends
from prosact.tasks.answers import with_answers_linked
from prosact.tasks.base import Decoded, LabelPairs, Positions
from prosact.tasks.calibration import UNSCALED, Scaling, confidences, fit_scaling
from prosact.tasks.functions import Functions
from prosact.tasks.kinds import StructureTask, WordTask
from prosact.tasks.turn_cues import turn_cues

if TYPE_CHECKING:
    from torchmetrics import Metric

GRAINS = {"finer": 1 / 3, "coarser": 3}  # what each multiplies the odds of the threshold by

_BASELINE_PAUSE = 0.5  # seconds
_EVEN_ODDS = 0.5
_ENDS = 1  # what a state adds to twice its act, where the unit ends


class _FoundUnits(NamedTuple):
    last_positions: np.ndarray
    acts: np.ndarray
    probabilities: np.ndarray  # that a unit of that act ends at that position
    act_posteriors: np.ndarray  # (units, acts): the mean over each unit's words


@dataclass
class BoundaryTask(WordTask, StructureTask):
    """Finds where units end. It knows no acts, so it has the two states of act 0.

    Attributes:
        decode: `posterior` ends a unit wherever the probability of that is above `threshold`.
            `viterbi` follows the single best path.
        turns: Whether the model sees changes of speaker and the words of the others. In a config,
            null turns this on with any prosody, and for your own files if they have no times.
        nbest: How many hypotheses of each segment vote, where a file has n-best lists.
        threshold: See `decode`. A lower one finds more of the ends, and more false ones.
        judges_punctuation: Whether a network learns to tell a person's punctuation, which it
            follows, from a machine's, which it takes as evidence only. It needs `data.text=written`
            and examples of both, such as `augment.machine_punctuation` makes.
        human_above: The mean log odds above which such a network takes punctuation for a person's.
            Set it below 0 if few of the training copies keep theirs. Training does not read it.
    """

    name = "boundary"
    metrics: ClassVar[tuple[str, ...]] = (
        "nist_su",
        "boundary_error",
        "precision",
        "recall",
        "dser",
        "within_turn_f1",
    )
    needs = "units"

    decode: Literal["posterior", "viterbi"] = "posterior"
    turns: bool = True
    nbest: Count = 20
    threshold: Fraction = field(default=_EVEN_ODDS, kw_only=True)
    judges_punctuation: bool = field(default=False, kw_only=True)
    human_above: float = field(default=0.0, kw_only=True)

    @property
    def num_states(self) -> int:
        """Two for each act: the unit goes on, or it ends."""
        return 2 * max(len(self.labels), 1)

    def fit(self, train: Sequence[Conversation]) -> None:
        """Checks that the settings agree, and that there are units to learn from."""
        if self.decode == "viterbi" and self.threshold != _EVEN_ODDS:
            raise ProsactError(
                f"task.decode=viterbi does not read task.threshold={self.threshold}. "
                f"Use task.decode=posterior, or task.threshold={_EVEN_ODDS}."
            )
        if not any(self.has_reference(conversation) for conversation in train):
            raise ProsactError(f"task={self.name} needs units, and the train split has none.")

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether any word is in a unit."""
        return any(unit.words for unit in conversation.units)

    def final_states(self) -> np.ndarray:
        """A speaker's last word ends a unit."""
        return np.arange(self.num_states) % 2 == _ENDS

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each word, with the marks of turns if the task has them."""
        positions = super().positions(conversation)
        if not self.turns:
            return positions
        turns = turn_cues(positions.timeline, positions.words.values)
        return replace(positions, cues=turns.cues, heard=turns.other_speakers_words)

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Each word's state. A word in no unit, or in one of an unknown act, is unlabelled."""
        if self.labels:
            unit_acts = self._label_numbers(reference)
        else:
            unit_acts = np.zeros(len(reference.units), dtype=np.int64)
        units, ends = _given_units(positions, reference)
        acts = np.append(unit_acts, UNLABELLED)[units]  # unit -1 finds the appended value
        return np.where(acts == UNLABELLED, UNLABELLED, 2 * acts + ends)

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without units, and without a word on who punctuated it."""
        if is_punctuated_by_person(conversation) is not None:
            conversation = with_extra(conversation, **{PUNCTUATION: None})
        return super().without_reference(conversation)

    def side_targets(self, positions: Positions, reference: Conversation) -> dict[str, np.ndarray]:
        """Under `judges_punctuation`, whether the text is `human`: punctuated, and by a person."""
        if not self.judges_punctuation:
            return {}
        has_marks = any(word.text.endswith((".", "?", ",")) for word in reference.words)
        is_human = has_marks and is_punctuated_by_person(reference) is not False
        return {"human": np.full(len(positions), is_human)}

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the model's units in place of any that it had."""
        found = self._find_units(decoded)
        scaled = confidences(found.probabilities, self.scaling)
        return self._with_units(decoded.positions, found.last_positions, found.acts, scaled)

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Fits the confidence to how often a unit's end and its act were both right."""
        probabilities = []
        right = []
        for answer, reference in zip(decoded, references, strict=True):
            found = self._find_units(answer)
            true_states = self.targets(answer.positions, reference)[found.last_positions]
            judged = true_states != UNLABELLED
            probabilities += found.probabilities[judged].tolist()
            right += (true_states == 2 * found.acts + _ENDS)[judged].tolist()
        self.scaling = fit_scaling(probabilities, right)

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Ends a unit at each long pause, or without times at each change of speaker."""
        positions = self.positions(conversation)
        timeline = positions.timeline
        words = positions.words.values
        if timeline.timed:
            name = f"{_BASELINE_PAUSE} s pause"
            ends = shifted(timeline.start[words], 1) - timeline.end[words] >= _BASELINE_PAUSE
        else:
            name = "turn ends"
            ends = shifted(words, 1) != words + 1
        lasts = _last_positions(positions, ends)
        most_frequent_acts = np.zeros_like(lasts)
        return {name: self._with_units(positions, lasts, most_frequent_acts, [None] * len(lasts))}

    def validation_metric(self, **options: Any) -> "Metric":
        """The errors in unit boundaries and acts."""
        from prosact.metrics.torch_metrics import SegmentationErrors

        return SegmentationErrors(**options)

    def set_grain(self, grain: str) -> None:
        """Moves the threshold, so that the units become `finer` or `coarser`.

        Raises:
            ProsactError: There is no such grain, or the task reads no threshold.
        """
        require_choice("grain", grain, tuple(GRAINS))
        if self.decode == "viterbi":
            raise ProsactError(
                "This model has task.decode=viterbi, so it has no threshold for a grain to move."
            )
        odds = self.threshold * GRAINS[grain]
        self.threshold = odds / (odds + 1 - self.threshold)

    def ends_unit(self, posteriors: np.ndarray, path: np.ndarray) -> np.ndarray:
        """Whether a unit ends after each word, from its posteriors and its state on the path."""
        if self.decode == "viterbi":
            return path % 2 == _ENDS
        return posteriors[:, _ENDS::2].sum(axis=1) > self.threshold

    def labelled(self, unit: Unit, posteriors: np.ndarray, path: np.ndarray) -> Unit:
        """One unit that has ended, with its act and confidence, from the rows of its words."""
        found = self._units_ending_at(np.array([len(path) - 1]), posteriors, path)
        [confidence] = confidences(found.probabilities, self.scaling)
        return replace(unit, label=self._label_of(found.acts[0]), confidence=confidence)

    def _find_units(self, decoded: Decoded) -> _FoundUnits:
        lasts = _last_positions(decoded.positions, self.ends_unit(decoded.posteriors, decoded.path))
        return self._units_ending_at(lasts, decoded.posteriors, decoded.path)

    def _units_ending_at(
        self, lasts: np.ndarray, posteriors: np.ndarray, path: np.ndarray
    ) -> _FoundUnits:
        by_act = posteriors.reshape(len(path), self.num_states // 2, 2)
        units = Spans(np.arange(len(path)), np.append(0, lasts + 1))
        act_posteriors = units.mean(by_act.sum(axis=2))
        acts = path[lasts] // 2 if self.decode == "viterbi" else act_posteriors.argmax(axis=1)
        return _FoundUnits(lasts, acts, by_act[lasts, acts, _ENDS], act_posteriors)

    def _label_of(self, act: int) -> str | None:
        return self.labels[act] if self.labels else None

    def _with_units(
        self,
        positions: Positions,
        last_positions: np.ndarray,
        acts: np.ndarray,
        unit_confidences: Sequence[float | None],
    ) -> Conversation:
        timeline = positions.timeline
        word_indices = positions.words.values.tolist()
        edges = pairwise([0, *(last_positions + 1)])
        units = []
        for (first, stop), act, confidence in zip(edges, acts, unit_confidences, strict=True):
            words = tuple(word_indices[first:stop])
            speaker = timeline.speakers[timeline.speaker[words[0]]]
            units.append(Unit(words, speaker, self._label_of(act), confidence))
        units.sort(key=lambda unit: timeline.rank[unit.words[0]])
        return replace(positions.conversation, units=tuple(units))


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
        return [goes_on, goes_on + _ENDS]

    def allowed_transitions(self) -> np.ndarray:
        """The act can change only after a unit has ended."""
        states = np.arange(self.num_states)
        unit_has_ended = states[:, None] % 2 == _ENDS
        same_act = states[:, None] // 2 == states // 2
        return unit_has_ended | same_act

    def side_targets(self, positions: Positions, reference: Conversation) -> dict[str, np.ndarray]:
        """With `functions`, those that each word's unit may have, and whether the unit ends."""
        columns = super().side_targets(positions, reference)
        if self.functions:
            possible = Functions(self.functions).possible(reference)
            in_no_unit = np.ones((1, possible.shape[1]), dtype=bool)
            units, columns["ends_unit"] = _given_units(positions, reference)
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
        units, ends = _given_units(decoded.positions, conversation)
        in_no_unit = units < 0
        allowed_states = in_no_unit[:, None] | (ends[:, None] == self.final_states())
        by_position = (
            decoded.posteriors_given(allowed_states).reshape(len(units), -1, 2).sum(axis=2)
        )
        by_word = np.zeros((len(units), len(self.labels)))
        by_word[decoded.positions.words.values] = by_position
        words_of_units = Spans.of([unit.words for unit in conversation.units])
        return np.nan_to_num(words_of_units.mean(by_word))


def _given_units(positions: Positions, conversation: Conversation) -> tuple[np.ndarray, np.ndarray]:
    """For each position, the number of its unit or -1, and whether that unit ends there."""
    units = unit_numbers(conversation)[positions.words.values]
    ends = np.zeros(len(positions), dtype=bool)
    for chain in positions.chain_slices():
        ends[chain] = unit_ends(units[chain])
    unfinished = np.array([*(unit.unfinished for unit in conversation.units), False])
    return units, ends & ~unfinished[units]


def _function_scores_by_word(decoded: Decoded) -> np.ndarray:
    """The functions' scores in the order of the conversation's words."""
    assert decoded.function_scores is not None
    return decoded.function_scores[np.argsort(decoded.positions.words.values)]


def _last_positions(positions: Positions, ends: np.ndarray) -> np.ndarray:
    """The positions that end a unit: the marked ones, and the last of each chain."""
    return np.union1d(np.flatnonzero(ends), positions.chains[1:] - 1).astype(np.int64)
