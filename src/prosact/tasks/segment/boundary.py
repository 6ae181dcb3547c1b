"""`task=boundary`: where each unit ends."""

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
from prosact.conversation.annotations import (
    PUNCTUATION,
    is_punctuated_by_person,
    with_extra,
)
from prosact.errors import ProsactError, require_choice
from prosact.metrics.segmentation import unit_ends
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.calibration import confidences, fit_scaling
from prosact.tasks.kinds import StructureTask, WordTask
from prosact.tasks.turn_cues import turn_cues

if TYPE_CHECKING:
    from torchmetrics import Metric

GRAINS = {"finer": 1 / 3, "coarser": 3}  # what each multiplies the odds of the threshold by

_BASELINE_PAUSE = 0.5  # seconds
_EVEN_ODDS = 0.5
ENDS = 1  # what a state adds to twice its act, where the unit ends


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
        return np.arange(self.num_states) % 2 == ENDS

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
        units, ends = units_and_ends(positions, reference)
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
            right += (true_states == 2 * found.acts + ENDS)[judged].tolist()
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
            return path % 2 == ENDS
        return posteriors[:, ENDS::2].sum(axis=1) > self.threshold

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
        return _FoundUnits(lasts, acts, by_act[lasts, acts, ENDS], act_posteriors)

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


def units_and_ends(
    positions: Positions, conversation: Conversation
) -> tuple[np.ndarray, np.ndarray]:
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
