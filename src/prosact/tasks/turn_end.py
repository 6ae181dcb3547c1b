"""`task=turn_end`: at each pause, how long to wait before taking the turn as over.

This is the end-pointer of a dialog system. It needs no labels, since the word times show which
pauses ended a turn.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from prosact.conversation import Conversation
from prosact.conversation.annotations import Pause, with_records
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.metrics.turn_ends import WAITS
from prosact.prosody.pauses import Pauses
from prosact.tasks.base import Decoded, Positions, Task

_LOG_IMPATIENCE_LIMIT = 10.0  # calibration searches from minus this to plus this
_BISECTIONS = 20


@dataclass
class TurnEndTask(Task):
    """Decides whether a turn is over. A position is a pause, and state 1 ends the turn.

    Each pause is a chain of its own, so that nothing later can reach its decision.

    Attributes:
        delay: The mean wait at true ends of turns, in seconds, that the model is set to on dev.
        still_held: Learned from the training data: for each possible wait, the share of pauses
            within a turn that outlast it.
        impatience: Learned on dev, so as to give `delay`: the cost of a second's delay, in false
            cuts.
    """

    name = "turn_end"
    metrics = ("false_cuts", "delay", "timeout_false_cuts")
    needs = "word times"

    delay: Annotated[float, Field(ge=0.2, le=3)] = 0.5
    still_held: list[float] = field(default_factory=list)
    impatience: float = 1.0

    @property
    def num_states(self) -> int:
        """The speaker will go on, or the turn is over."""
        return 2

    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns how long the pauses within a turn last."""
        all_pauses = [Pauses.of(Timeline.of(conversation.words)) for conversation in train]
        lengths = np.concatenate([pauses.length[~pauses.ends_turn] for pauses in all_pauses])
        if not len(lengths):
            raise ProsactError(
                "task=turn_end needs pauses within turns, and the train split has none."
            )
        self.still_held = (lengths[:, None] > WAITS).mean(axis=0).round(5).tolist()

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether the words have times."""
        return Timeline.of(conversation.words).timed

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without units or topics."""
        return replace(conversation, units=(), topics=())

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each pause, which holds the words that lead up to it."""
        timeline = Timeline.of(conversation.words)
        if conversation.words and not timeline.timed:
            raise ProsactError(
                f"{conversation.id} has no word times, so it has no pauses. Align it with --audio."
            )
        words = Pauses.of(timeline).before
        return Positions(
            conversation,
            timeline,
            words,
            chains=np.arange(len(words) + 1),
            contexts=np.zeros(len(words), dtype=np.int64),
            cues={"log_words": np.log1p(words.lengths)},
            causal=True,
        )

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Whether each pause ended the turn."""
        return Pauses.of(positions.timeline).ends_turn.astype(np.int64)

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with a probability and a wait for each pause."""
        probabilities = decoded.posteriors[:, 1].astype(np.float64)
        return _with_waits(decoded.positions, probabilities, self._best_waits(probabilities))

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Finds, by bisection, the impatience at which the mean wait at true ends is `delay`."""
        by_conversation = []
        for answer, reference in zip(decoded, references, strict=True):
            true_ends = self.targets(answer.positions, reference) == 1
            by_conversation.append(answer.posteriors[true_ends, 1])
        probabilities = np.concatenate(by_conversation)
        if not len(probabilities):
            return
        low = -_LOG_IMPATIENCE_LIMIT
        high = _LOG_IMPATIENCE_LIMIT
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            self.impatience = round(float(np.exp(middle)), 6)
            if self._best_waits(probabilities).mean() > self.delay:
                low = middle
            else:
                high = middle

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Waits for `delay` seconds at every pause."""
        positions = self.positions(conversation)
        undecided = np.full(len(positions), 0.5)
        waits = np.full(len(positions), self.delay)
        return {f"{self.delay} s time-out": _with_waits(positions, undecided, waits)}

    def _best_waits(self, end_probabilities: np.ndarray) -> np.ndarray:
        """For each pause, the wait with the least expected cost."""
        # If the speaker goes on later than the wait, they are cut off. If not, the wait is lost.
        false_cuts = np.outer(1 - end_probabilities, self.still_held)
        delays = np.outer(end_probabilities, WAITS)
        return WAITS[(false_cuts + self.impatience * delays).argmin(axis=1)]


def _with_waits(positions: Positions, probabilities: np.ndarray, waits: np.ndarray) -> Conversation:
    last_words = positions.words.values[positions.words.offsets[1:] - 1]
    pauses = map(Pause, last_words.tolist(), probabilities.round(4).tolist(), waits.tolist())
    return with_records(positions.conversation, Pause, list(pauses))
