"""A metric of one's own, by which a run can pick its best epoch."""

import torch
from torch import Tensor
from torchmetrics import Metric

from prosact import Conversation


class CountError(Metric):
    """By how many units with one label a conversation is off, on average."""

    higher_is_better = False

    def __init__(self, label: str) -> None:
        super().__init__()
        self.label = label
        self.add_state("errors", torch.tensor(0), dist_reduce_fx="sum")
        self.add_state("conversations", torch.tensor(0), dist_reduce_fx="sum")

    def update(self, prediction: Conversation, reference: Conversation) -> None:
        """Adds one conversation."""
        found = sum(unit.label == self.label for unit in prediction.units)
        true = sum(unit.label == self.label for unit in reference.units)
        self.errors += abs(found - true)
        self.conversations += 1

    def compute(self) -> Tensor:
        """The mean so far."""
        return self.errors / self.conversations
