"""`data=mix`: reads the further corpora of a run, and decides what each of them teaches."""

import logging
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
import torch

from prosact.augmentation import Augmentation, augment
from prosact.base.settings import parse_settings
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation
from prosact.corpora.readers.mix import Member, members_of
from prosact.corpora.source import Splits
from prosact.errors import ProsactError
from prosact.evaluation.splits import with_reference
from prosact.tasks import build_task
from prosact.tasks.base import Positions, Task
from prosact.tasks.segment import BoundaryTask
from prosact.training.config.schema import TrainConfig
from prosact.training.data.corpus import HELD_OUT_SPLITS, with_word_times

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class TrainingCorpus:
    """The training conversations of one corpus, after augmentation.

    Attributes:
        conversations: The conversations, with their references.
        task: The run's task, with this corpus's labels.
        share: The share of their windows that an epoch takes.
        target_numbers: For each state of `task`, the target that `MixedLabels` takes for it. It is
            None if the states are those of the main task.
        coarseness: Its `Role.coarseness`, or None if no corpus of the run has any.
    """

    conversations: Sequence[Conversation]
    task: Task
    share: float = 1.0
    target_numbers: np.ndarray | None = None
    coarseness: float | None = None

    def side_targets(self, positions: Positions, reference: Conversation) -> dict[str, np.ndarray]:
        """What `SideHeads` learns from one of the conversations, with a row for each position."""
        columns = self.task.side_targets(positions, reference)
        if self.coarseness is not None:
            columns["coarseness"] = np.full(len(positions), self.coarseness, dtype=np.float32)
        return columns

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """The target of each position of one of the conversations."""
        states = self.task.targets(positions, reference)
        if self.target_numbers is None:
            return states
        return np.where(states == UNLABELLED, UNLABELLED, self.target_numbers[states.clip(min=0)])


@dataclass(frozen=True)
class TrainingSet:
    """All that a run learns from.

    Attributes:
        corpora: The corpora, the main one first.
        state_sets: The sets of the main task's states that partial labels stand for.
        side_tasks: The task of each side head.
    """

    corpora: list[TrainingCorpus]
    state_sets: list[list[int]] = field(default_factory=list)
    side_tasks: list[Task] = field(default_factory=list)

    def describe_labels(self, targets: Sequence[np.ndarray]) -> dict[str, Any] | None:
        """What `MixedLabels` takes, given all the targets. It is None if every one is plain."""
        if not (self.state_sets or self.side_tasks):
            return None
        first = self.corpora[0].task.num_states + len(self.state_sets)
        num_targets = first + sum(task.num_states for task in self.side_tasks)
        numbers = np.concatenate(targets)
        counts = np.bincount(numbers[numbers >= 0], minlength=num_targets).tolist()
        side_heads = []
        for task in self.side_tasks:
            state_counts = counts[first : first + task.num_states]
            side_heads.append({"task": task.describe(), "state_counts": state_counts})
            first += task.num_states
        return {"state_sets": self.state_sets, "side_heads": side_heads}


def training_set(
    config: TrainConfig, task: Task, splits: Splits, device: torch.device
) -> TrainingSet:
    """The augmented train split, and those of the further corpora if the data is a mix.

    Args:
        config: The run's config.
        task: The task, fitted to the main corpus.
        splits: The main corpus.
        device: Where the aligner runs, for a corpus that needs it.

    Raises:
        ProsactError: A corpus cannot be read, or does not fit its settings.
    """
    members = members_of(config.data)
    if not members:
        copies = augment(splits["train"], config.augment, config.seed)
        return TrainingSet([TrainingCorpus(copies, task)])
    main, *others = members
    if main.role.maps_to is not None:
        raise ProsactError(
            f"{main.group} comes first, so the model predicts its labels. Drop its maps_to, or "
            "list the corpus that it maps to before it."
        )

    has_coarseness = any(member.role.coarseness for member in members)
    if has_coarseness and not isinstance(task, BoundaryTask):
        raise ProsactError(f"task={task.name} finds no units, so a corpus has no coarseness here.")

    trains = [splits["train"], *(_train_split(member, task, splits, device) for member in others)]
    heads = _Heads(task)
    own_tasks = [task, *map(heads.add, others, trains[1:])]
    corpora = []
    for number, (member, train, own_task) in enumerate(
        zip(members, trains, own_tasks, strict=True)
    ):
        repeats = math.ceil(member.role.weight)
        settings = _augmentation(config.augment, member)
        settings = replace(settings, copies=settings.copies * repeats)
        corpora.append(
            TrainingCorpus(
                conversations=augment(train, settings, config.seed + number),
                task=own_task,
                share=member.role.weight / repeats,
                target_numbers=heads.target_numbers(member, own_task),
                coarseness=member.role.coarseness if has_coarseness else None,
            )
        )
    return TrainingSet(corpora, heads.state_sets, heads.side_tasks)


def _train_split(
    member: Member, task: Task, main_splits: Splits, device: torch.device
) -> list[Conversation]:
    train = with_word_times({"train": member.load()["train"]}, device)["train"]
    held_out = {item.id: split for split in HELD_OUT_SPLITS for item in main_splits[split]}
    for conversation in train:
        if conversation.id in held_out:
            raise ProsactError(
                f"{conversation.id} is in the {held_out[conversation.id]} split and in the train "
                f"split of {member.group}, so its scores would be too good. Remove it there, or "
                "rename it if it is another conversation."
            )
    return with_reference(task, f"{member.group} train", train)


def _augmentation(shared: Augmentation, member: Member) -> Augmentation:
    values = asdict(shared) | member.role.augment
    return parse_settings(Augmentation, values, f"{member.group}.augment")


class _Heads:
    """Gives each corpus a head: the main one, by its own labels or by a map, or a side head."""

    def __init__(self, main: Task) -> None:
        self._main = main
        self.state_sets: list[list[int]] = []
        self.side_tasks: list[Task] = []
        self._mapped: dict[str, list[list[int]]] = {}  # each own state's main states, by corpus

    def add(self, member: Member, train: Sequence[Conversation]) -> Task:
        """Decides on a corpus's head, and returns the task that knows its labels."""
        label_map = member.role.maps_to
        if label_map is not None and not self._main.labels:
            log.warning("task=%s labels no units, so nothing reads maps_to.", self._main.name)
            label_map = None
        if not self._main.labels:
            return self._main
        own = build_task(self._main.describe(), trust_code=True)
        own.fit(train)
        if label_map is not None:
            self._add_map(member.group, own, label_map)
            log.info("%s trains the main head through its maps_to.", member.group)
            return own
        for task in (self._main, *self.side_tasks):
            if set(task.labels) == set(own.labels):
                log.info("%s shares the head of an earlier corpus with its labels.", member.group)
                return task
        self.side_tasks.append(own)
        log.info("%s has other labels, so it gets a head of its own.", member.group)
        return own

    def target_numbers(self, member: Member, task: Task) -> np.ndarray | None:
        """`TrainingCorpus.target_numbers`, once all the corpora have been added."""
        num_main_states = self._main.num_states
        if member.group in self._mapped:
            places = map(self.state_sets.index, self._mapped[member.group])
            return num_main_states + np.array(list(places))
        first = num_main_states + len(self.state_sets)
        for side_task in self.side_tasks:
            if side_task is task:
                return first + np.arange(task.num_states)
            first += side_task.num_states
        return None

    def _add_map(self, group: str, own: Task, label_map: Mapping[str, list[str]]) -> None:
        main = self._main
        _check_map(group, label_map, own.labels, main.labels)
        main_states: list[list[int]] = [[] for _ in range(own.num_states)]
        for label in own.labels:
            for main_label in sorted(set(label_map[label]), key=main.labels.index):
                pairs = zip(own.states_of(label), main.states_of(main_label), strict=True)
                for own_state, main_state in pairs:
                    main_states[own_state].append(main_state)
        self._mapped[group] = main_states
        for states in main_states:
            if states not in self.state_sets:
                self.state_sets.append(states)


def _check_map(
    group: str, label_map: Mapping[str, list[str]], own_labels: list[str], main_labels: list[str]
) -> None:
    unmapped = [label for label in own_labels if label not in label_map]
    if unmapped:
        raise ProsactError(
            f"{group}.maps_to lacks the corpus's labels {', '.join(unmapped)}. Add them. A label "
            "that says nothing maps to all of the main corpus's."
        )
    for label, choices in label_map.items():
        unknown = [choice for choice in choices if choice not in main_labels]
        if unknown:
            raise ProsactError(
                f"{group}.maps_to.{label} names {unknown[0]!r}, which the main corpus lacks. "
                f"Choose from: {', '.join(main_labels)}."
            )
        if label not in own_labels:
            log.warning("%s.maps_to has %r, which no unit of that corpus has.", group, label)
