"""`task=boundary` and `task=joint`: each speaker's words are a chain, which also sees what the others do."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from prosact.chain import UNLABELLED
from prosact.conversation import Conversation, Unit
from prosact.errors import ProsactError
from prosact.metrics.segmentation import unit_ends, unit_numbers
from prosact.spans import Spans, shifted
from prosact.tasks.base import Decoded, Positions, Task, as_confidence
from prosact.timeline import Timeline

_BASELINE_PAUSE = 0.5


@dataclass
class BoundaryTask(Task):
    """State 2a means that a unit of act a goes on after this word, and 2a + 1 that it ends. Here a is always 0."""

    name = "boundary"
    metrics: ClassVar[tuple[str, ...]] = ("nist_su", "boundary_error", "precision", "recall", "dser")
    per_word = True

    decode: Literal["posterior", "viterbi"] = "posterior"
    turns: bool = True

    @property
    def num_states(self) -> int:
        return 2 * max(len(self.labels), 1)

    def fit(self, train: Sequence[Conversation]) -> None:
        if not any(self.has_reference(conversation) for conversation in train):
            raise ProsactError(f"task={self.name} needs units, and the train split has none.")

    def has_reference(self, conversation: Conversation) -> bool:
        return any(unit.words for unit in conversation.units)

    def without_reference(self, conversation: Conversation) -> Conversation:
        return replace(conversation, units=(), topics=())

    def final_states(self) -> np.ndarray:
        return np.arange(self.num_states) % 2 == 1

    def positions(self, conversation: Conversation) -> Positions:
        timeline = Timeline.of(conversation.words)
        streams = Spans.of(timeline.streams)
        words = Spans(streams.values, np.arange(len(streams.values) + 1))
        contexts = np.zeros(len(words), dtype=np.int64)
        cues, heard = _turns(timeline, words.values) if self.turns else ({}, None)
        return Positions(conversation, timeline, words, streams.offsets, contexts, cues, heard)

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        numbers = unit_numbers(reference)[positions.words.values]
        acts = self._label_numbers(reference) if self.labels else np.zeros(len(reference.units), dtype=np.int64)
        act = np.append(acts, UNLABELLED)[numbers]
        ends = np.zeros(len(positions), dtype=bool)
        for chain in positions.chain_slices():
            ends[chain] = unit_ends(numbers[chain])
        return np.where(act == UNLABELLED, UNLABELLED, 2 * act + ends)

    def annotate(self, decoded: Decoded) -> Conversation:
        by_act = decoded.posteriors.reshape(len(decoded.positions), self.num_states // 2, 2)
        ends = decoded.path % 2 == 1 if self.decode == "viterbi" else by_act[:, :, 1].sum(axis=1) > 0.5

        def describe(first: int, last: int) -> tuple[int, float | None]:
            if self.decode == "viterbi":
                act = decoded.path[last] // 2
            else:
                act = by_act[first : last + 1].sum(axis=(0, 2)).argmax()
            return int(act), as_confidence(by_act[last, act, 1])

        return self._with_units(decoded.positions, ends, describe)

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        positions = self.positions(conversation)
        timeline, indices = positions.timeline, positions.words.values
        if timeline.timed:
            name, ends = "0.5 s pause", shifted(timeline.start[indices], 1) - timeline.end[indices] >= _BASELINE_PAUSE
        else:
            name, ends = "turn ends", shifted(indices, 1) != indices + 1
        return {name: self._with_units(positions, ends, lambda first, last: (0, None))}

    def _with_units(
        self, positions: Positions, ends: np.ndarray, describe: Callable[[int, int], tuple[int, float | None]]
    ) -> Conversation:
        conversation, indices = positions.conversation, positions.words.values.tolist()
        units, first = [], 0
        for last in np.union1d(np.flatnonzero(ends), positions.chains[1:] - 1).astype(int).tolist():
            act, confidence = describe(first, last)
            speaker = conversation.words[indices[first]].speaker
            units.append(
                Unit(tuple(indices[first : last + 1]), speaker, self.labels[act] if self.labels else None, confidence)
            )
            first = last + 1
        return replace(
            conversation, units=tuple(sorted(units, key=lambda unit: positions.timeline.rank[unit.words[0]]))
        )


@dataclass
class JointTask(BoundaryTask):
    name = "joint"
    metrics = ("der", "strict", "lenient", *BoundaryTask.metrics)

    def fit(self, train: Sequence[Conversation]) -> None:
        super().fit(train)
        self._fit_labels(train)

    def allowed_transitions(self) -> np.ndarray:
        """The act can change only after a unit has ended."""
        states = np.arange(self.num_states)
        return (states[:, None] % 2 == 1) | (states[:, None] // 2 == states // 2)


def _turns(timeline: Timeline, indices: np.ndarray) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each word's place in its turn, and the nearest words of others, all from the order of the timeline."""
    speakers = timeline.speaker[timeline.order]
    opens = np.diff(speakers, prepend=-1) != 0
    bounds = np.append(np.flatnonzero(opens), len(speakers))
    rank = timeline.rank[indices]
    turn = (np.cumsum(opens) - 1)[rank]
    first, following = bounds[turn], bounds[turn + 1]
    own = timeline.speaker[indices]
    between = np.where(shifted(own, 1) == own, shifted(rank, 1) - rank - 1, np.nan)
    cues = {
        "turn_starts": rank == first,
        "turn_ends": rank == following - 1,
        "log_words_into_turn": np.log1p(rank - first),
        "log_words_left_in_turn": np.log1p(following - 1 - rank),
        "log_others_words_after": np.log1p(between),
        "log_others_words_before": np.log1p(shifted(between, -1)),
    }
    known = np.nan if timeline.speakers == (None,) else 1.0
    order = np.append(timeline.order, -1)
    heard = np.column_stack([order[first - 1], order[following]])
    return {name: values * known for name, values in cues.items()}, heard
