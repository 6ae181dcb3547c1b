"""Builds the optimiser and the learning-rate scheduler that the config names."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import pytorch_lightning as pl
import torch
from torch.optim import Optimizer
from torch.optim.lr_scheduler import LRScheduler, ReduceLROnPlateau

from prosact.errors import ProsactError
from prosact.neural.network import Network
from prosact.training.config.schema import OptimizerConfig, SchedulerConfig
from prosact.training.config.targets import call_target, find_target, parameter_names
from prosact.training.scoring.monitor import Monitor

# What schedulers from torch, transformers and prosact call the numbers that the run knows.
_WARMUP_ARGUMENTS = ("warmup_steps", "num_warmup_steps")
_TOTAL_STEPS_ARGUMENTS = ("total_steps", "num_training_steps")
_TOTAL_INTERVALS_ARGUMENT = "T_max"
# A scheduler with one of these arguments counts steps, not epochs.
_STEP_ARGUMENTS = {*_WARMUP_ARGUMENTS, *_TOTAL_STEPS_ARGUMENTS, "step_size_up"}

_TRIAL_LENGTH = 1000


@dataclass(frozen=True)
class Optimization:
    """The optimiser and the scheduler of a run, before they are built.

    Attributes:
        optimizer: The `optimizer` group.
        scheduler: The `scheduler` group.
        monitor: Has the figure that `ReduceLROnPlateau` watches, unless `scheduler.monitor` is set.
    """

    optimizer: OptimizerConfig
    scheduler: SchedulerConfig
    monitor: Monitor = field(default_factory=Monitor)

    def check(self) -> None:
        """Builds both for a stand-in weight, so that a bad setting shows before data is read.

        Raises:
            ProsactError: Either cannot be built.
        """
        weight = torch.nn.Parameter(torch.zeros(2, 2))
        optimizer = self._build_optimizer([weight], [], fused=False)
        self._build_scheduler(optimizer, lambda interval: _TRIAL_LENGTH)

    def configure(self, network: Network, trainer: pl.Trainer) -> dict[str, Any]:
        """What `LightningModule.configure_optimizers` returns."""
        own, pretrained = _trainable_parameters(network)
        # A fused optimiser undoes float16's loss scaling itself, which is too late for clipping.
        has_fused_kernel = trainer.strategy.root_device.type in ("cpu", "cuda")
        fused = has_fused_kernel and trainer.precision != "16-mixed"
        optimizer = self._build_optimizer(own, pretrained, fused)
        scheduler = self._build_scheduler(optimizer, lambda interval: _length(trainer, interval))
        return {"optimizer": optimizer, "lr_scheduler": scheduler}

    def _build_optimizer(
        self, own: list[torch.nn.Parameter], pretrained: list[torch.nn.Parameter], fused: bool
    ) -> Optimizer:
        config = self.optimizer
        factory = find_target(config._target_, "optimizer")
        defaults: dict[str, Any] = {"lr": config.lr}
        if "weight_decay" in parameter_names(factory):
            defaults["weight_decay"] = config.weight_decay
        if factory is torch.optim.AdamW and "foreach" not in config.arguments:
            defaults["fused"] = fused

        groups = [{"params": own}, {"params": pretrained, "lr": config.pretrained_lr}]
        optimizer = call_target(factory, "optimizer", groups, **(defaults | config.arguments))
        if not isinstance(optimizer, Optimizer):
            raise ProsactError(
                f"optimizer._target_={config._target_} does not give a torch optimiser. "
                "Name one, such as torch.optim.SGD."
            )
        return optimizer

    def _build_scheduler(
        self, optimizer: Optimizer, length_in: Callable[[str], int]
    ) -> dict[str, Any]:
        """Lightning's `lr_scheduler` entry. `length_in` gives the run's steps or epochs."""
        config = self.scheduler
        factory = find_target(config._target_, "scheduler")
        accepted = parameter_names(factory)
        counts_steps = not _STEP_ARGUMENTS.isdisjoint(accepted)
        interval = config.interval or ("step" if counts_steps else "epoch")
        watched = config.monitor or self.monitor.watched

        arguments = dict(config.arguments)
        for name in set(accepted) - set(arguments):
            if name in _WARMUP_ARGUMENTS:
                arguments[name] = self.optimizer.warmup_steps
            elif name in (*_TOTAL_STEPS_ARGUMENTS, _TOTAL_INTERVALS_ARGUMENT):
                arguments[name] = length_in(interval)
        if isinstance(factory, type) and issubclass(factory, ReduceLROnPlateau):
            arguments.setdefault("mode", self.monitor.mode_of(watched))

        scheduler = call_target(factory, "scheduler", optimizer, **arguments)
        if not isinstance(scheduler, LRScheduler):
            raise ProsactError(
                f"scheduler._target_={config._target_} does not give a torch scheduler. "
                "Name one, such as torch.optim.lr_scheduler.StepLR."
            )
        entry: dict[str, Any] = {
            "scheduler": scheduler,
            "interval": interval,
            "frequency": config.frequency,
        }
        if isinstance(scheduler, ReduceLROnPlateau):
            # Not strict, since an epoch may end without validation.
            entry |= {"monitor": watched, "strict": False}
        return entry


def _trainable_parameters(
    network: Network,
) -> tuple[list[torch.nn.Parameter], list[torch.nn.Parameter]]:
    """The network's own parameters, and those of its pretrained encoders."""
    pretrained_ids: set[int] = set()
    for name in network.encoders:
        pretrained_ids.update(map(id, network.encoder(name).pretrained_parameters()))
    trainable = [parameter for parameter in network.parameters() if parameter.requires_grad]
    own = [parameter for parameter in trainable if id(parameter) not in pretrained_ids]
    pretrained = [parameter for parameter in trainable if id(parameter) in pretrained_ids]
    return own, pretrained


def _length(trainer: pl.Trainer, interval: str) -> int:
    """How many steps or epochs the run has at most."""
    length = trainer.estimated_stepping_batches if interval == "step" else trainer.max_epochs
    if length is None or length < 0 or math.isinf(length):
        raise ProsactError(
            "The scheduler needs the run's length, which has no limit. Set trainer.max_epochs=."
        )
    return int(length)
