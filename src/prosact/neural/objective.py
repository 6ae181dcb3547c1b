"""What training adds to the chain's loss: class weights, and an auxiliary cross-entropy."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import torch
from pydantic import ConfigDict, Field, with_config
from torch import Tensor, nn

from prosact.base.settings import Fraction, NonNegative
from prosact.chain import UNLABELLED
from prosact.errors import ProsactError
from prosact.tasks.base import Task

Weight = Annotated[float, Field(gt=0, allow_inf_nan=False)]


@with_config(ConfigDict(coerce_numbers_to_str=True))  # Hydra reads the label 1 as a number.
@dataclass(frozen=True)
class LossSettings:
    """The `loss` keys.

    Attributes:
        class_weights: How much each class counts. `balanced` weighs each by the inverse of its
            frequency. A mapping gives weights to labels, and leaves the others at 1. A list has a
            weight for each of the task's states.
        cross_entropy: The weight of a cross-entropy at each position, beside the chain's loss.
        label_smoothing: The share of that cross-entropy's target that is spread over all states.
    """

    class_weights: Literal["balanced"] | dict[str, Weight] | list[Weight] | None = None
    cross_entropy: NonNegative = 0
    label_smoothing: Fraction = 0

    def __post_init__(self) -> None:
        if self.label_smoothing and not self.cross_entropy:
            raise ProsactError(
                "loss.label_smoothing belongs to the auxiliary cross-entropy, which is off. "
                "Give it a weight, such as loss.cross_entropy=0.5."
            )


class Objective(nn.Module):
    """Applies the `loss` keys to the scores of a task. It stores nothing with a model.

    A chain's loss belongs to a whole path, so it has no term for each position to weigh. In
    training, the log of each weight is therefore taken off its state's score. The network learns
    to add it back, and so reaches the optimum of a weighted loss. This is logit adjustment.

    Raises:
        ProsactError: The weights do not fit the task.
    """

    log_weights: Tensor

    def __init__(self, settings: LossSettings, task: Task, state_counts: Sequence[int]) -> None:
        super().__init__()
        self.settings = settings
        weights = _state_weights(settings, task, state_counts)
        self.register_buffer("log_weights", weights.log(), persistent=False)

    def adjusted(self, scores: Tensor) -> Tensor:
        """The scores (positions, states) that the losses see. A mix's further columns stay."""
        if self.settings.class_weights is None:
            return scores
        num_further = scores.shape[1] - len(self.log_weights)
        return scores - nn.functional.pad(self.log_weights, (0, num_further))

    def auxiliary_loss(self, adjusted_scores: Tensor, targets: Tensor) -> Tensor | float:
        """The weighted cross-entropy, summed over the positions whose state is known."""
        if not self.settings.cross_entropy:
            return 0.0
        num_states = len(self.log_weights)
        summed = nn.functional.cross_entropy(
            adjusted_scores[:, :num_states].float(),
            targets.long().masked_fill(targets >= num_states, UNLABELLED),
            ignore_index=UNLABELLED,
            reduction="sum",
            label_smoothing=self.settings.label_smoothing,
        )
        return self.settings.cross_entropy * summed


def _state_weights(settings: LossSettings, task: Task, state_counts: Sequence[int]) -> Tensor:
    given = settings.class_weights
    if given == "balanced":
        counts = torch.tensor(state_counts).clamp(min=1)
        return counts.sum() / (len(counts) * counts)
    if isinstance(given, list):
        if len(given) != task.num_states:
            raise ProsactError(
                f"loss.class_weights has {len(given)} weights, and task={task.name} has "
                f"{task.num_states} states here. Give one for each."
            )
        return torch.tensor(given, dtype=torch.float32)

    weights = torch.ones(task.num_states)
    for label, weight in (given if isinstance(given, dict) else {}).items():
        if label not in task.labels:
            choices = ", ".join(task.labels) or "a list with a weight for each state"
            raise ProsactError(
                f"loss.class_weights names {label!r}, which task={task.name} does not give here. "
                f"Choose from: {choices}."
            )
        weights[task.states_of(label)] = weight
    return weights
