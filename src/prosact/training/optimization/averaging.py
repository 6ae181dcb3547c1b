"""The moving average of the weights."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import torch
from torch import Tensor, nn

# The entries of a checkpoint, as Lightning's `WeightAveraging` names them.
TRAINING_WEIGHTS = "current_model_state"
_STATE = "averaging_state"


class MovingAverage:
    """A moving average of a module's trainable weights, which dev scores and checkpoints use.

    The average does the work of a decaying learning rate, without knowing the run's length. The
    module holds either the averages or the training weights, and this object holds the others.

    Lightning's `WeightAveraging` would also average a frozen encoder, and waits for the device at
    each step. This class writes the same entries into a checkpoint.
    """

    def __init__(self) -> None:
        self._others: dict[str, Tensor] = {}  # by parameter name
        self._module_has_averages = False
        self._updates = 0

    @torch.no_grad()
    def update(self, module: nn.Module, decay: float) -> None:
        """Follows a step of the optimiser. `decay` is the weight of the old average."""
        weights = _trainable_weights(module)
        for name in weights.keys() - self._others.keys():
            self._others[name] = weights[name].clone()

        # Early on, the average spans the last tenth of the steps, and forgets the initial weights.
        decay = min(decay, self._updates / (self._updates + 9))
        averages = [self._others[name] for name in weights]
        torch._foreach_lerp_(averages, list(weights.values()), 1 - decay)
        self._updates += 1

    def use_averages(self, module: nn.Module) -> None:
        """Puts the averages into the module."""
        if not self._module_has_averages:
            self._swap(module)

    def use_training_weights(self, module: nn.Module) -> None:
        """Puts the training weights into the module."""
        if self._module_has_averages:
            self._swap(module)

    @contextmanager
    def averages_in(self, module: nn.Module) -> Iterator[None]:
        """Has the module hold the averages during the block."""
        had_averages = self._module_has_averages
        self.use_averages(module)
        try:
            yield
        finally:
            if not had_averages:
                self.use_training_weights(module)

    def finish(self, module: nn.Module) -> None:
        """Leaves the averages in the module for good. Any further training starts from them."""
        self.use_averages(module)
        self._others = {}
        self._updates = 0

    def add_to(self, checkpoint: dict[str, Any], module: nn.Module) -> None:
        """Makes the averages the checkpoint's model, and saves the training weights beside them."""
        if not self._others:
            return
        in_module = checkpoint["state_dict"]
        # A tied weight is saved under each of its names.
        others_by_id = {
            id(weight): self._others[name]
            for name, weight in module.named_parameters()
            if name in self._others
        }
        others = dict(in_module)
        for name, weight in module.named_parameters(remove_duplicate=False):
            if id(weight) in others_by_id and name in in_module:
                others[name] = others_by_id[id(weight)]

        if self._module_has_averages:
            checkpoint[TRAINING_WEIGHTS] = others
        else:
            checkpoint[TRAINING_WEIGHTS] = in_module
            checkpoint["state_dict"] = others
        checkpoint[_STATE] = {"n_averaged": torch.tensor(self._updates)}

    def take_from(self, checkpoint: dict[str, Any], module: nn.Module) -> None:
        """Takes a checkpoint's training weights. Lightning then loads its averages."""
        self._module_has_averages = True
        self._others = {}
        self._updates = 0
        if TRAINING_WEIGHTS in checkpoint:
            training_weights = checkpoint[TRAINING_WEIGHTS]
            names = _trainable_weights(module).keys() & training_weights.keys()
            self._others = {name: training_weights[name].clone() for name in names}
            self._updates = int(checkpoint[_STATE]["n_averaged"])

    def _swap(self, module: nn.Module) -> None:
        weights = dict(module.named_parameters())
        # Copies that are made in inference mode could not be updated afterwards.
        with torch.inference_mode(False), torch.no_grad():
            for name, other in self._others.items():
                self._others[name] = weights[name].clone()
                weights[name].copy_(other)
        self._module_has_averages = not self._module_has_averages


def _trainable_weights(module: nn.Module) -> dict[str, Tensor]:
    return {name: weight for name, weight in module.named_parameters() if weight.requires_grad}
