"""What a network that finds units may score beside the states of its chain.

Under `task.judges_punctuation` it scores whether a person punctuated the text, and how each state's
score shifts if so. One window says little of that, so a whole conversation is judged at once. Under
`task.functions` it scores each function of a unit.
"""

from collections.abc import Mapping
from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

from prosact.conversation import Conversation
from prosact.conversation.annotations import is_punctuated_by_person
from prosact.errors import ProsactError
from prosact.tasks.base import Task
from prosact.tasks.functions import Functions
from prosact.tasks.segment import BoundaryTask, JointTask

# The key of the tasks' further targets among a batch's inputs. No encoder's name has a dot.
SIDE_TARGETS = "side.targets"

# What a window's judgement and a unit's function count for, beside the chain's log likelihood.
_JUDGEMENT_WEIGHT = 8.0
_FUNCTION_WEIGHT = 2.0


class Scores(NamedTuple):
    """A network's columns, each with a row for each position. Those that it lacks are empty."""

    states: Tensor
    shifts_if_human: Tensor
    human: Tensor  # the log odds that a person punctuated the text
    functions: Tensor

    def for_chain(self, is_human: Tensor | bool) -> Tensor:
        """The states' scores, given who punctuated the text."""
        if not self.shifts_if_human.shape[1]:
            return self.states
        return self.states + self.shifts_if_human * is_human


class SideHeads:
    """Names the columns of a network's scores, and gives the loss of those beside the chain's.

    Attributes:
        columns: What the columns mean, by which to compare two networks.
        width: The number of columns, with those of the task's states.
    """

    def __init__(self, task: Task) -> None:
        judges = isinstance(task, BoundaryTask) and task.judges_punctuation
        functions = []
        if isinstance(task, JointTask):
            functions = Functions(task.functions).names
            _check_labels_of_functions(task)
        self.columns = (task.num_states, judges, functions)
        self._widths = [task.num_states, judges * task.num_states, int(judges), len(functions)]
        self.width = sum(self._widths)
        self._human_above = task.human_above if isinstance(task, BoundaryTask) else 0.0

    def split(self, scores: Tensor) -> Scores:
        """The parts of scores of shape (positions, `width`)."""
        return Scores(*scores.split(self._widths, dim=1))

    def evidence_of_person(self, scores: Scores) -> Tensor:
        """Each position's evidence that a person punctuated the text. It adds up over a text."""
        return (scores.human.float() - self._human_above).sum(dim=1)

    def for_conversation(self, scores: Scores, conversation: Conversation) -> Tensor:
        """The states' scores. Unless the conversation says who punctuated it, that is judged."""
        is_human = is_punctuated_by_person(conversation)
        if is_human is None:
            return scores.for_chain(self.evidence_of_person(scores).sum() > 0)
        return scores.for_chain(is_human)

    def training_scores(self, scores: Scores, targets: Mapping[str, Tensor]) -> Tensor:
        """The states' scores under the conventions of each window's own transcript."""
        states = scores.for_chain(targets["human"][:, None] if "human" in targets else False)
        if "coarseness" not in targets:
            return states
        ends_unit = torch.arange(states.shape[1], device=states.device) % 2
        return states - targets["coarseness"][:, None] * ends_unit

    def loss(self, scores: Scores, targets: Mapping[str, Tensor], lengths: Tensor) -> Tensor:
        """The summed loss of the judgements and the functions. `lengths` are the windows'."""
        total = scores.states.new_zeros((), dtype=torch.float32)
        if "human" in targets:
            total = total + _judgement_loss(scores.human.float(), targets["human"], lengths)
        if "functions" in targets:
            total = total + _function_loss(scores.functions.float(), targets, lengths)
        return total


def _judgement_loss(log_odds: Tensor, is_human: Tensor, lengths: Tensor) -> Tensor:
    window_numbers = torch.arange(len(lengths), device=lengths.device)
    windows = window_numbers.repeat_interleave(lengths, output_size=len(log_odds))
    means = _means(log_odds, windows, len(lengths))[:, 0]
    truths = is_human[lengths.cumsum(dim=0) - 1].to(means.dtype)
    return _JUDGEMENT_WEIGHT * binary_cross_entropy_with_logits(means, truths, reduction="sum")


def _function_loss(scores: Tensor, targets: Mapping[str, Tensor], lengths: Tensor) -> Tensor:
    """The negative log probability of the possible functions of each unit that ends in a window."""
    ends_unit = targets["ends_unit"]
    ends_run = ends_unit.index_fill(0, lengths.cumsum(dim=0) - 1, True).long()
    runs = ends_run.cumsum(dim=0) - ends_run
    # Each word gets its run's mean, so that no shape depends on the number of units.
    means = _means(scores, runs, len(runs)).index_select(0, runs)
    of_possible = means.masked_fill(~targets["functions"], -torch.inf).logsumexp(dim=1)
    return _FUNCTION_WEIGHT * ((means.logsumexp(dim=1) - of_possible) * ends_unit).sum()


def _means(rows: Tensor, groups: Tensor, num_groups: int) -> Tensor:
    sums = rows.new_zeros(num_groups, rows.shape[1]).index_add(0, groups, rows)
    counts = rows.new_zeros(num_groups).index_add(0, groups, rows.new_ones(len(rows)))
    return sums / counts.clamp(min=1)[:, None]


def _check_labels_of_functions(task: JointTask) -> None:
    for label in task.functions:
        if label not in task.labels:
            raise ProsactError(
                f"task.functions has {label!r}, which is no label of the corpus. "
                f"Choose from: {', '.join(task.labels)}."
            )
