"""Conversations as a network learns from them, and as it is scored on them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from prosact.base.progress import with_progress
from prosact.conversation import Conversation
from prosact.neural.batch import Prepared
from prosact.neural.network import Network
from prosact.neural.side_heads import SIDE_TARGETS
from prosact.tasks.base import Positions, Task
from prosact.training.data.mixing import TrainingSet


@dataclass(frozen=True)
class Examples:
    """The training conversations of all the corpora of a run, before any encoder has seen them.

    Attributes:
        task: The task that the targets belong to.
        positions: Each conversation's positions.
        targets: The target of each of them.
        side_targets: What each conversation teaches beside its states, if anything.
        shares: For each conversation, the share of its windows that an epoch takes.
        mixed_labels: The description of a `MixedLabels`, if the targets come from a mix.
    """

    task: Task
    positions: list[Positions]
    targets: list[np.ndarray]
    side_targets: list[dict[str, np.ndarray]]
    shares: list[float]
    mixed_labels: dict[str, Any] | None

    @classmethod
    def of(cls, train: TrainingSet) -> "Examples":
        """The examples of a training set, whose first corpus has the main task."""
        task = train.corpora[0].task
        positions: list[Positions] = []
        targets: list[np.ndarray] = []
        side_targets: list[dict[str, np.ndarray]] = []
        shares: list[float] = []
        for corpus in train.corpora:
            own_positions = _positions_of(task, corpus.conversations)
            positions += own_positions
            targets += map(corpus.targets, own_positions, corpus.conversations)
            side_targets += map(corpus.side_targets, own_positions, corpus.conversations)
            shares += [corpus.share] * len(own_positions)
        return cls(task, positions, targets, side_targets, shares, train.describe_labels(targets))

    def are_for(self, task: Task) -> bool:
        """Whether these are the positions and targets that another task would give."""
        return task.describe() == self.task.describe()

    def encoded(self, network: Network) -> Iterator[Prepared]:
        """The network's inputs for each conversation, with its targets."""
        encoded = _encoded(network, self.positions, self.targets)
        for prepared, side_targets in zip(encoded, self.side_targets, strict=True):
            if side_targets:
                prepared.inputs[SIDE_TARGETS] = dict(side_targets)
            yield prepared


@dataclass(frozen=True)
class HeldOutConversation:
    """The batch of a validation, test or prediction step: one whole conversation.

    Attributes:
        number: Its place in its split.
        prepared: What the network reads of it, and its targets.
        reference: The conversation with its right answers.
    """

    number: int
    prepared: Prepared
    reference: Conversation

    def to(self, device: Any, non_blocking: bool = False) -> "HeldOutConversation":
        """Itself. Lightning calls this, but the network moves a few windows at a time."""
        return self


def encode_held_out(
    network: Network, references: Sequence[Conversation]
) -> list[HeldOutConversation]:
    """The network's inputs for the conversations of dev or test."""
    positions = _positions_of(network.task, references)
    targets = list(map(network.task.targets, positions, references))
    pairs = zip(_encoded(network, positions, targets), references, strict=True)
    return [HeldOutConversation(number, *pair) for number, pair in enumerate(pairs)]


def _positions_of(task: Task, references: Sequence[Conversation]) -> list[Positions]:
    return [task.positions(task.without_reference(reference)) for reference in references]


def _encoded(
    network: Network, conversations: Sequence[Positions], targets: Sequence[np.ndarray]
) -> Iterator[Prepared]:
    network.announce_inputs(conversations)
    pairs = zip(conversations, targets, strict=True)
    for positions, states in with_progress(pairs, "Encoding", len(conversations)):
        yield replace(network.prepare(positions), targets=states)
