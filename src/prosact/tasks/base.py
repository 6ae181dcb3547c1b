"""What every task provides.

A task says what a position is (a word, a unit, a block of words), and which states a position can
take. A model only scores those states, so any model can serve any task:

    conversation -> `Task.positions` -> model and chain -> `Decoded` -> `Task.annotate`
"""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from prosact.base.plugins import target_of
from prosact.base.spans import Spans
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.prosody.groups import Shuffle
from prosact.tasks.calibration import UNSCALED, Scaling

if TYPE_CHECKING:
    from torchmetrics import Metric

LabelPairs = list[tuple[str | None, str | None]]

_ENOUGH_DEV_UNITS = 1000


@dataclass(frozen=True)
class Positions:
    """A conversation as a model sees it. Nothing here comes from what the task predicts.

    Attributes:
        conversation: The conversation, whose words the positions point at.
        timeline: The times and the order of those words.
        words: The indices of each position's words. `words[3]` are those of the fourth position.
        chains: Positions form chains, such as one for each speaker, which are labelled apart.
            Chain `i` is the positions from `chains[i]` up to `chains[i + 1]`.
        contexts: For each position, the number of the transition matrix that leads into it.
        cues: Features that are neither words nor prosody, such as a change of speaker. Each has a
            value for every position, which is NaN where it is undefined.
        heard: The released name of `other_speakers_words`.
        causal: Whether a model must go without features of what comes after a position.
        shuffle: A group of prosodic features that is shuffled, to measure what it is worth.
    """

    conversation: Conversation
    timeline: Timeline
    words: Spans
    chains: np.ndarray
    contexts: np.ndarray
    cues: dict[str, np.ndarray]
    heard: np.ndarray | None = None
    causal: bool = False
    shuffle: Shuffle | None = None

    def __len__(self) -> int:
        return len(self.words)

    @property
    def other_speakers_words(self) -> np.ndarray | None:
        """The nearest word of another speaker before and after each position, or -1.

        Its shape is (positions, 2). It is None where a task does not give it.
        """
        return self.heard

    def chain_slices(self) -> list[slice]:
        """The positions of each chain that has any."""
        return [slice(start, stop) for start, stop in pairwise(self.chains) if stop > start]


@dataclass(frozen=True)
class Decoded:
    """A model's answer for the positions of one conversation.

    Attributes:
        positions: What the model was given.
        path: Of shape (positions,): the states of the best path.
        posteriors: Of shape (positions, states): the probability of each state.
        posteriors_given: Computes the posteriors again, given a boolean array of that shape which
            says what states each position may take.
        amend: Adds to the annotated conversation whatever else the model has to say, such as the
            probability of each word.
        function_scores: Of shape (positions, functions), from a model with `task.functions`.
    """

    positions: Positions
    path: np.ndarray
    posteriors: np.ndarray
    posteriors_given: Callable[[np.ndarray], np.ndarray]
    amend: Callable[[Conversation], Conversation] | None = None
    function_scores: np.ndarray | None = None


@dataclass
class Task(ABC):
    """One way to label a conversation.

    The fields are the task's settings and what it learned from the data, and a model stores them
    as JSON. Most tasks derive from the classes in `kinds`, which settle what a position is.

    Attributes:
        labels: Learned from the training data: the labels that the task gives to units, the most
            frequent first. A task that labels no units has none.
        scaling: Learned on dev: the Platt scaling of confidences.
    """

    name: ClassVar[str]  # as in `task=`
    metrics: ClassVar[tuple[str, ...]]  # the first is the headline
    needs: ClassVar[str] = "labelled units"  # what a reference must have, worded for messages
    num_contexts: ClassVar[int] = 1  # how many transition matrices the chain has

    labels: list[str] = field(default_factory=list)
    scaling: Scaling = UNSCALED

    @property
    @abstractmethod
    def num_states(self) -> int:
        """How many states a position can take."""

    @property
    def headline(self) -> str:
        """The metric that picks a model, and that a sweep optimises."""
        return self.metrics[0]

    @property
    def per_word(self) -> bool:
        """Whether each position is one word, as encoders need to know."""
        return False

    @abstractmethod
    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns the labels and any statistics from the training conversations.

        Raises:
            ProsactError: The conversations have nothing that this task could learn from.
        """

    @abstractmethod
    def has_reference(self, conversation: Conversation) -> bool:
        """Whether the conversation has the right answers, to train on or to score against."""

    @abstractmethod
    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without the right answers, as a model may see it."""

    @abstractmethod
    def positions(self, conversation: Conversation) -> Positions:
        """The positions to label.

        Raises:
            ProsactError: The conversation lacks an input that the task cannot do without.
        """

    @abstractmethod
    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Each position's right state, or `UNLABELLED` where the reference does not say."""

    @abstractmethod
    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the model's answers written into it."""

    @abstractmethod
    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """The answers of trivial systems, by name, for figures to stand beside."""

    def side_targets(self, positions: Positions, reference: Conversation) -> dict[str, np.ndarray]:
        """What a network learns beside the states, by name, with a row for each position."""
        return {}

    def unit_posteriors(self, decoded: Decoded) -> np.ndarray:
        """The probability of each of `labels` for each unit, of shape (units, labels).

        A unit that the task does not label has NaN.

        Raises:
            ProsactError: The task does not give them.
        """
        raise ProsactError(
            f"A task={self.name} model has no posteriors of units' labels. "
            "What it knows is in the result of predict."
        )

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Sets any thresholds, and the scaling of confidences, from the answers on dev."""
        return

    def can_pick_by_headline(self, dev: Sequence[Conversation]) -> bool:
        """Whether dev is large enough for the headline to pick an epoch. If not, the loss does."""
        return sum(len(conversation.units) for conversation in dev) >= _ENOUGH_DEV_UNITS

    @classmethod
    def label_pairs(cls, reference: Conversation, prediction: Conversation) -> LabelPairs | None:
        """The true and the predicted labels, for a confusion matrix. None if they do not pair."""
        return None

    def states_of(self, label: str) -> list[int]:
        """The states that give a unit this one of `labels`, in the same order for every label."""
        return [self.labels.index(label)]

    def allowed_transitions(self) -> np.ndarray | None:
        """Whether each state (row) may be followed by each other (column). None allows all."""
        return None

    def final_states(self) -> np.ndarray:
        """Whether a chain may stop in each state."""
        return np.ones(self.num_states, dtype=bool)

    def validation_metric(self, **options: Any) -> "Metric":
        """The torchmetrics object that scores dev after each epoch, built with these options."""
        from prosact.metrics.torch_metrics import UnitScores

        return UnitScores(self.labels, **options)

    def describe(self) -> dict[str, Any]:
        """The task as JSON values, from which `build_task` makes it again."""
        return {"name": self.name, **target_of(type(self)), **asdict(self)}

    def _fit_labels(self, train: Sequence[Conversation]) -> list[int]:
        """Sets the labels, and returns how many units have each."""
        units = (unit for conversation in train for unit in conversation.units)
        counts = Counter(unit.label for unit in units if unit.label is not None)
        if not counts:
            raise ProsactError(
                f"task={self.name} needs units with labels, and the train split has none."
            )
        self.labels = sorted(counts, key=lambda label: (-counts[label], label))
        return [counts[label] for label in self.labels]

    def _label_numbers(self, reference: Conversation) -> np.ndarray:
        """Each unit's label as an index into `labels`, or `UNLABELLED`."""
        numbers: dict[str | None, int] = {label: index for index, label in enumerate(self.labels)}
        found = [numbers.get(unit.label, UNLABELLED) for unit in reference.units]
        return np.array(found, dtype=np.int64)
