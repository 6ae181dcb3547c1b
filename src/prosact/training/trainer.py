"""Builds the Lightning trainer and its callbacks."""

import logging
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint, RichProgressBar, WeightAveraging
from pytorch_lightning.loggers import Logger
from pytorch_lightning.utilities.exceptions import MisconfigurationException
from torch import Tensor

from prosact.errors import ProsactError
from prosact.tasks.base import Task
from prosact.training.module import OptimizerSettings

log = logging.getLogger(__name__)

_ENOUGH_UNITS = 1000


def trainer_arguments(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Lightning's arguments, tried out before any data is read."""
    arguments = dict(settings)
    if arguments["accelerator"] in ("gpu", "cuda") and not (torch.cuda.is_available() or torch.mps.is_available()):
        raise ProsactError(
            "trainer=gpu needs a GPU, and torch sees none. Use trainer=cpu, or a torch built for your GPU."
        )
    if arguments["precision"] == "auto":
        arguments["precision"] = "bf16-mixed" if _has_fast_bfloat16(arguments["accelerator"]) else "32-true"
    if arguments["max_epochs"] == 0 or arguments["max_steps"] == 0:
        raise ProsactError("trainer.max_epochs and trainer.max_steps must be at least 1, or -1 for no limit.")
    try:
        pl.Trainer(**{**arguments, "logger": False, "enable_checkpointing": False})
    except (MisconfigurationException, TypeError, ValueError) as error:
        raise ProsactError(f"Lightning refuses the trainer.* settings: {error}") from None
    return arguments


def _has_fast_bfloat16(accelerator: str) -> bool:
    if accelerator != "cpu":
        return torch.cuda.is_available() and torch.cuda.is_bf16_supported()
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())


def build_trainer(
    arguments: Mapping[str, Any],
    optimizer: OptimizerSettings,
    task: Task,
    loggers: Sequence[Logger],
    folder: Path,
    dev_units: int,
) -> pl.Trainer:
    # Some hundred units, or a few dozen topics, give too noisy a score to pick an epoch by.
    monitor = "dev/loss" if task.name == "topic" or dev_units < _ENOUGH_UNITS else f"dev/{task.metrics[0]}"
    mode = "max" if monitor == "dev/accuracy" else "min"
    files: dict[str, Any] = {"dirpath": folder, "enable_version_counter": False, "save_on_train_epoch_end": True}
    callbacks: list[pl.Callback] = [
        _MovingAverage(optimizer.average),
        EarlyStopping(monitor, mode=mode, patience=optimizer.patience, check_on_train_epoch_end=True, strict=False),
        ModelCheckpoint(filename="best", monitor=monitor, mode=mode, **files),
        ModelCheckpoint(filename="last", **files),
        _EpochLines(f"dev/{task.metrics[0]}"),
    ]
    bar = bool(arguments["enable_progress_bar"]) and sys.stdout.isatty()
    return pl.Trainer(
        **{"enable_model_summary": False, "num_sanity_val_steps": 0, **arguments, "enable_progress_bar": bar},
        callbacks=callbacks + [RichProgressBar()] * bar,
        logger=loggers,
        default_root_dir=folder,
    )


class _MovingAverage(WeightAveraging):
    """Dev scores and checkpoints use a moving average of the weights, which does the work of a decaying rate."""

    def __init__(self, decay: float) -> None:
        def update(averages: list[Tensor], weights: list[Tensor], steps: Tensor) -> None:
            # Early on, the average spans the last tenth of the steps, so that it forgets the initial weights.
            torch._foreach_lerp_(averages, weights, 1 - min(decay, int(steps) / (int(steps) + 9)))

        super().__init__(use_buffers=False, multi_avg_fn=update)


class _EpochLines(pl.Callback):
    """One line an epoch, for log files."""

    def __init__(self, headline: str) -> None:
        self.headline = headline

    def on_train_epoch_end(self, trainer: pl.Trainer, _: pl.LightningModule) -> None:
        names = [name for name in ("train/loss_epoch", "dev/loss", self.headline) if name in trainer.callback_metrics]
        figures = ", ".join(f"{name.removesuffix('_epoch')} {trainer.callback_metrics[name]:.4f}" for name in names)
        log.info("epoch %d: %s", trainer.current_epoch + 1, figures)
