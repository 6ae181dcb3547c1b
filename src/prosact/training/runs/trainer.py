"""Builds Lightning's `Trainer` from the `trainer` group."""

import dataclasses
import logging
import sys
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import ProgressBar
from pytorch_lightning.loggers import Logger
from pytorch_lightning.plugins.environments import (
    ClusterEnvironment,
    LightningEnvironment,
    SLURMEnvironment,
    TorchElasticEnvironment,
)
from pytorch_lightning.strategies import DDPStrategy
from pytorch_lightning.utilities.exceptions import MisconfigurationException

from prosact.errors import ProsactError
from prosact.neural.precision import has_fast_bfloat16
from prosact.training.callbacks.recovery import AtomicCheckpoints
from prosact.training.config.schema import TrainerConfig
from prosact.training.config.targets import with_nested_targets
from prosact.training.distributed import slurm

log = logging.getLogger(__name__)

_PRECISIONS = ("32-true", "bf16-mixed", "16-mixed")
# The others wait while the leader tracks the pitch of a whole corpus. The watchdog, and not this
# limit, notices a dead process.
_COLLECTIVE_TIMEOUT = timedelta(hours=24)

# Lightning's arguments that the run sets itself: the value that it needs, and what to do instead.
_RESERVED_ARGUMENTS = {
    "callbacks": (None, "Add a callback with callbacks.NAME._target_=."),
    "plugins": (None, "The run chooses its own cluster environment and checkpoint writer."),
    "enable_checkpointing": (True, "The model is exported from a checkpoint."),
    "use_distributed_sampler": (False, "The run's own sampler shares the batches out."),
}
_LOG_LEVELS = {
    "pytorch_lightning": logging.WARNING,
    "lightning_fabric": logging.WARNING,
    # A profiler and a verbose callback print through the log, and the user has asked for them.
    "pytorch_lightning.profilers": logging.INFO,
    "pytorch_lightning.callbacks": logging.INFO,
}
_IRRELEVANT_WARNINGS = (
    "does not have many workers",
    "smaller than the logging interval",
    "exists and is not empty",
    "LeafSpec",
    "in eval mode at the start",  # a frozen encoder
    "resuming from a checkpoint that ended before",  # the sampler skips what is done
    "sync_dist=True",
    "`broadcast_buffers` is deprecated",  # older versions of torch lack its successor
    "did not find any unused parameters",
    "`srun` command is available",
)


class TrainerFactory:
    """Builds trainers with the same settings: one to start the processes, and one to fit.

    Making the factory tries the settings out, so that a bad one shows before any data is read.

    Raises:
        ProsactError: Lightning or prosact cannot train with the settings, or they do not fit the
            cluster job.
    """

    def __init__(self, config: TrainerConfig) -> None:
        self._arguments = _lightning_arguments(config)
        trial = self._new_trainer({"plugins": [LightningEnvironment()], "logger": False})
        if trial.precision not in _PRECISIONS:
            raise ProsactError(
                f"trainer.precision={config.precision} is not supported: a model keeps its weights "
                f"in float32. Choose from: auto, {', '.join(_PRECISIONS)}."
            )
        self._devices = trial.num_devices
        self._nodes = config.num_nodes
        self._device_type = trial.strategy.root_device.type
        if SLURMEnvironment.detect() and not TorchElasticEnvironment.detect():
            slurm.warn_of_unused_resources(self.num_processes, self._device_type != "cpu")
        self._cluster_environment()

    @property
    def num_processes(self) -> int:
        """The processes of the run, on all nodes."""
        return self._devices * self._nodes

    def build(
        self,
        callbacks: Sequence[pl.Callback] = (),
        loggers: Sequence[Logger] = (),
        folder: Path | None = None,
    ) -> pl.Trainer:
        """A trainer with these callbacks and loggers, which writes any other files in `folder`."""
        plugins: list[Any] = [AtomicCheckpoints()]
        environment = self._cluster_environment()
        if environment is not None:
            plugins.append(environment)
        has_own_bar = any(isinstance(callback, ProgressBar) for callback in callbacks)
        shows_bar = self._arguments["enable_progress_bar"] and (has_own_bar or sys.stdout.isatty())
        return self._new_trainer(
            {
                "strategy": self._strategy(),
                "plugins": plugins,
                "callbacks": list(callbacks),
                "logger": self._arguments["logger"] is not False and (list(loggers) or False),
                "default_root_dir": folder,
                "enable_progress_bar": shows_bar,
            }
        )

    def _new_trainer(self, run_arguments: dict[str, Any]) -> pl.Trainer:
        arguments = with_nested_targets(self._arguments, "trainer") | run_arguments
        try:
            return pl.Trainer(**arguments)
        except (MisconfigurationException, RuntimeError, TypeError, ValueError) as error:
            raise ProsactError(f"Lightning refuses the trainer.* settings: {error}") from None

    def _strategy(self) -> DDPStrategy | str:
        if self.num_processes == 1:
            return "auto"
        return DDPStrategy(
            # The small messages between the processes stay on the host.
            process_group_backend="cpu:gloo,cuda:nccl" if self._device_type == "cuda" else "gloo",
            timeout=_COLLECTIVE_TIMEOUT,
            find_unused_parameters=True,  # a pooler or a missing modality leaves weights unused
            broadcast_buffers=False,  # they never change, and validation is uneven
        )

    def _cluster_environment(self) -> ClusterEnvironment | None:
        """The environment for this job, or None to let Lightning detect it."""
        if TorchElasticEnvironment.detect():  # torchrun may itself run within a Slurm job
            started = TorchElasticEnvironment().world_size()
            if started != self.num_processes:
                raise ProsactError(
                    f"torchrun started {started} process(es), but trainer.devices={self._devices} "
                    f"and trainer.num_nodes={self._nodes} make {self.num_processes}. "
                    "Set trainer=ddp, and make them agree."
                )
        elif SLURMEnvironment.detect():
            return slurm.cluster_environment(self._devices, self._nodes)
        return None


def _lightning_arguments(config: TrainerConfig) -> dict[str, Any]:
    if config.max_epochs == 0 or config.max_steps == 0:
        raise ProsactError(
            "trainer.max_epochs and trainer.max_steps must be at least 1, or -1 for no limit."
        )
    arguments = dataclasses.asdict(config)
    further = arguments.pop("arguments")
    _check_strategy(further.pop("strategy", "auto"))
    for name, (needed, remedy) in _RESERVED_ARGUMENTS.items():
        if further.setdefault(name, needed) != needed:
            raise ProsactError(f"trainer.{name} cannot be changed. {remedy}")

    arguments["accelerator"] = _accelerator(config.accelerator)
    if config.precision == "auto":
        is_fast = has_fast_bfloat16(arguments["accelerator"])
        arguments["precision"] = "bf16-mixed" if is_fast else "32-true"
    # The run's loggers are given the whole config, which holds the module's hyperparameters.
    defaults = {
        "enable_model_summary": False,
        "num_sanity_val_steps": 0,
        "enable_autolog_hparams": False,
    }
    return defaults | arguments | further


def _check_strategy(strategy: Any) -> None:
    """Every spelling of DDP gets the one that `TrainerFactory` sets up."""
    if not (isinstance(strategy, str) and strategy.startswith(("auto", "ddp"))):
        raise ProsactError(
            f"trainer.strategy={strategy} is not supported. Several devices train with DDP: "
            "set trainer=ddp and trainer.devices=."
        )


def _accelerator(configured: str) -> str:
    has_cuda = torch.cuda.is_available()
    if configured in ("gpu", "cuda") and not (has_cuda or torch.mps.is_available()):
        raise ProsactError(
            "trainer=gpu needs a GPU, and torch sees none. Use trainer=cpu, or a torch built for "
            "your GPU."
        )
    if configured == "auto":
        return "cuda" if has_cuda else "cpu"
    return configured


@contextmanager
def quiet_lightning() -> Iterator[None]:
    """Holds back its notes on hardware, workers and paid services, which do not apply to a run."""
    earlier_levels = {name: logging.getLogger(name).level for name in _LOG_LEVELS}
    with warnings.catch_warnings():
        for message in _IRRELEVANT_WARNINGS:
            warnings.filterwarnings("ignore", f".*{message}")
        try:
            _set_levels(_LOG_LEVELS)
            yield
        finally:
            _set_levels(earlier_levels)


def _set_levels(levels: Mapping[str, int]) -> None:
    for name, level in levels.items():
        logging.getLogger(name).setLevel(level)
