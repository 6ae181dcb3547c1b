"""The callbacks of a run: prosact's own, and those that the config names."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
from pytorch_lightning.callbacks import EarlyStopping, ModelCheckpoint

from prosact.base.plugins import TARGET
from prosact.errors import ProsactError
from prosact.training.config.schema import (
    DEFAULT_CALLBACK_TARGETS,
    EARLY_STOPPING,
    PluginConfig,
    TrainConfig,
)
from prosact.training.config.targets import call_target, find_target
from prosact.training.scoring.monitor import DEV_LOSS, Monitor

log = logging.getLogger(__name__)


class ValidateLastStep(pl.Callback):
    """Validates at `max_steps`, where Lightning would not. Dev sets the model's thresholds."""

    def on_train_batch_end(self, trainer: pl.Trainer, *_: Any) -> None:
        """Asks for a stop, before which Lightning validates."""
        if trainer.global_step == trainer.max_steps:
            trainer.should_stop = True


class EpochLines(pl.Callback):
    """Logs one line an epoch, which reads better in a log file than a progress bar does."""

    def __init__(self, monitor: Monitor) -> None:
        names = ("train/loss_epoch", DEV_LOSS, monitor.headline, monitor.watched)
        self._names = tuple(dict.fromkeys(names))

    def on_train_epoch_end(self, trainer: pl.Trainer, _: pl.LightningModule) -> None:
        """Logs the losses, the headline metric and the watched figure."""
        figures = [
            f"{name.removesuffix('_epoch')} {trainer.callback_metrics[name]:.4f}"
            for name in self._names
            if name in trainer.callback_metrics
        ]
        log.info("epoch %d: %s", trainer.current_epoch + 1, ", ".join(figures))


def build_callbacks(config: TrainConfig, monitor: Monitor) -> dict[str, pl.Callback]:
    """The callbacks that the config names, and early stopping unless they replace it.

    Raises:
        ProsactError: A callback cannot be built, or watches a figure that is not logged.
    """
    callbacks = {}
    for name, settings in config.callbacks.items():
        if settings is not None:
            callbacks[name] = _build_callback(name, settings, config, monitor)

    stops_early = any(isinstance(callback, EarlyStopping) for callback in callbacks.values())
    if not stops_early and EARLY_STOPPING not in config.callbacks:
        default = {TARGET: DEFAULT_CALLBACK_TARGETS[EARLY_STOPPING]}
        callbacks[EARLY_STOPPING] = _build_callback(EARLY_STOPPING, default, config, monitor)
    _check_watched_figures(callbacks, config, monitor)
    return callbacks


def with_standard_callbacks(
    configured: dict[str, pl.Callback], monitor: Monitor, checkpoints: Path
) -> Sequence[pl.Callback]:
    """The configured callbacks, among those that every run has.

    A `ModelCheckpoint` without a `dirpath` gets a folder of its own under `checkpoints`.
    """
    for name, callback in configured.items():
        if isinstance(callback, ModelCheckpoint) and callback.dirpath is None:
            callback.dirpath = str(checkpoints.resolve() / name)  # a Path would be pickled
    return [
        *configured.values(),
        ValidateLastStep(),
        EpochLines(monitor),
    ]


def _build_callback(
    name: str, settings: PluginConfig, config: TrainConfig, monitor: Monitor
) -> pl.Callback:
    setting = f"callbacks.{name}"
    arguments = dict(settings)
    factory = find_target(arguments.pop(TARGET), setting)

    if factory is EarlyStopping:
        arguments.setdefault("monitor", monitor.watched)
        arguments.setdefault("patience", config.optimizer.patience)
        arguments.setdefault("check_on_train_epoch_end", True)
        arguments.setdefault("strict", False)  # an epoch may end without validation
    elif factory is ModelCheckpoint and arguments.get("save_top_k", 1) > 1:
        arguments.setdefault("monitor", monitor.watched)
    watches = factory in (EarlyStopping, ModelCheckpoint) and arguments.get("monitor")
    if watches and "mode" not in arguments:
        arguments["mode"] = monitor.mode_of(str(arguments["monitor"]))

    callback = call_target(factory, setting, **arguments)
    if not isinstance(callback, pl.Callback):
        raise ProsactError(
            f"{setting}.{TARGET}={settings[TARGET]} is not a callback. "
            "Name a class that derives from pytorch_lightning.Callback."
        )
    return callback


def _check_watched_figures(
    callbacks: dict[str, pl.Callback], config: TrainConfig, monitor: Monitor
) -> None:
    """Lightning would say only after an epoch that a figure is missing, or not at all."""
    watched = {"scheduler": config.scheduler.monitor}
    for name, callback in callbacks.items():
        if isinstance(callback, EarlyStopping | ModelCheckpoint):
            watched[f"callbacks.{name}"] = callback.monitor
    may_log_more = any(
        not type(callback).__module__.startswith(pl.__name__) for callback in callbacks.values()
    )
    for setting, figure in watched.items():
        if figure is None or figure in ("epoch", "step") or monitor.logs(figure):
            continue
        problem = f"{setting}.monitor={figure} is not among: {', '.join(monitor.logged)}."
        if not may_log_more:
            raise ProsactError(f"{problem} Choose one of those, which are all that the run logs.")
        log.warning("%s One of your callbacks must log it.", problem)
