"""`task=boundary` and `task=joint`: where each unit ends, and for `joint` also its act.

A position is a word, and each speaker's words form one chain. State `2 * act` means that a unit of
that act goes on after the word, and state `2 * act + 1` that it ends there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple

import numpy as np

from prosact.alignment.projection import unit_numbers
from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans, shifted
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation, Unit
from prosact.conversation.checks import unchecked
from prosact.errors import ProsactError
from prosact.metrics.segmentation import unit_ends
from prosact.tasks.base import Decoded, LabelPairs, Positions
from prosact.tasks.calibration import UNSCALED, Scaling, confidences, fit_scaling
from prosact.tasks.kinds import StructureTask, WordTask
from prosact.tasks.turn_cues import turn_cues

if TYPE_CHECKING:
    from torchmetrics import Metric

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
    """

    name = "joint"
    metrics = ("der", "strict", "lenient", *BoundaryTask.metrics, "question_f1")
    needs = "labelled units"

    keep_units: bool = False
    scaling_of_given: Scaling = UNSCALED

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

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the model's units, or with acts for its own under `keep_units`."""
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
        """Fits the confidence of found units, and under `keep_units` that of given ones too."""
        super().calibrate(decoded, references)
        if not self.keep_units:
            return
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


def _last_positions(positions: Positions, ends: np.ndarray) -> np.ndarray:
    """The positions that end a unit: the marked ones, and the last of each chain."""
    return np.union1d(np.flatnonzero(ends), positions.chains[1:] - 1).astype(np.int64)
