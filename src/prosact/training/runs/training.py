"""A whole run of training: from a config to a folder with a model and its scores."""

import logging
import shutil
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import torch
from pytorch_lightning.loggers import Logger
from pytorch_lightning.loggers.logger import DummyLogger
from pytorch_lightning.utilities.exceptions import MisconfigurationException

from prosact.augmentation import augment
from prosact.base.plugins import TARGET
from prosact.base.storage import write_text
from prosact.corpora.readers.mix import members_of
from prosact.corpora.source import Splits
from prosact.errors import ProsactError
from prosact.evaluation.splits import Evaluation, evaluate_split
from prosact.inference.folder import load_system, provenance_of, save
from prosact.labels.names import stored_names, warn_of_unused_names
from prosact.neural.objective import LossSettings
from prosact.tasks.system import System
from prosact.training.callbacks.building import build_callbacks, with_standard_callbacks
from prosact.training.callbacks.recovery import BestCheckpoint, Recovery
from prosact.training.checkpoints import (
    BEST_CHECKPOINT,
    CHECKPOINT_FOLDER,
    LAST_CHECKPOINT,
    read_checkpoint,
)
from prosact.training.config.schema import SchedulerConfig, TrainConfig
from prosact.training.data.corpus import HELD_OUT_SPLITS
from prosact.training.data.distillation import read_run_corpus
from prosact.training.distributed.launching import launched_processes
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.runs.modules import build_modules
from prosact.training.runs.output import RunDestination, RunOutput
from prosact.training.runs.provenance import provenance_of_run
from prosact.training.runs.result import Run
from prosact.training.runs.resuming import (
    StartingPoint,
    adopt_checkpoint,
    check_checkpoint,
    find_starting_point,
)
from prosact.training.runs.trainer import TrainerFactory, quiet_lightning
from prosact.training.scoring.monitor import Monitor
from prosact.training.scoring.scorers import build_scorers, with_further_scores

log = logging.getLogger(__name__)

_MODEL_FOLDER = "model"
_KEPT_EPOCH = "logs/kept_epoch.txt"
_CPU = torch.device("cpu")


def train(config: TrainConfig) -> Run | None:
    """Trains a model, exports it, and scores it on dev and test.

    Of several processes, only the leader returns the run.

    Raises:
        ProsactError: The settings or the data cannot give a model.
    """
    with quiet_lightning(), ExitStack() as open_files:
        trainers = TrainerFactory(config.trainer)
        destination = RunDestination(config, "train")
        if not config.is_neural:
            return _train_classic(config, trainers, destination, open_files)

        job = {"command": "train", "config": config.composed}
        with launched_processes(
            trainers.build().strategy, job, config.peer_timeout_seconds
        ) as processes:
            start = processes.run_on_leader(lambda: find_starting_point(config))
            output, references = _fit(start, trainers, processes, destination, open_files)
        if output is None:
            return None

        _export_best_epoch(output.folder)
        system = load_system(
            output.folder / _MODEL_FOLDER, device=processes.device, trust_code=True
        )
        return _publish(config, system, _score(config, system, references), output)


def _fit(
    start: StartingPoint,
    trainers: TrainerFactory,
    processes: ProcessGroup,
    destination: RunDestination,
    open_files: ExitStack,
) -> tuple[RunOutput | None, Splits]:
    """Fits a network. The leader alone has the run's output, and all have the held-out splits."""
    config = start.config
    module, data = processes.leader_first(lambda: build_modules(config, processes.device))
    task = module.network.task
    monitor = Monitor.for_task(task, module.hparams["monitor"], build_scorers(config.scorers))
    configured_callbacks = build_callbacks(config, monitor)

    # Only now that the run can start does it get a folder.
    output = None
    loggers: list[Logger] = [DummyLogger()]  # some callbacks refuse to run without one
    if processes.is_leader:
        if start.checkpoint is not None:
            check_checkpoint(start.checkpoint, module.network, config)
        name = f"{config.data['name']}-{task.name}"
        output = open_files.enter_context(destination.open(name, config.composed, start.folder))
        adopt_checkpoint(
            start.checkpoint, output.folder / CHECKPOINT_FOLDER, trust_code=config.trust_code
        )
        loggers = output.loggers
    folder = processes.run_on_leader(lambda: output.folder)  # type: ignore[union-attr]
    data.scratch_folder = folder if folder.is_dir() else None

    checkpoints = folder / CHECKPOINT_FOLDER
    recovery = Recovery(checkpoints, config, data.resume_at, processes)
    callbacks = [
        BestCheckpoint(checkpoints, monitor),
        *with_standard_callbacks(configured_callbacks, monitor, checkpoints),
        recovery,
    ]
    trainer = trainers.build(callbacks, loggers, folder)
    with recovery.restoring_signal_handlers():
        try:
            trainer.fit(
                module,
                datamodule=data,
                ckpt_path=start.checkpoint and checkpoints / LAST_CHECKPOINT,
                weights_only=not config.trust_code,
            )
        except MisconfigurationException as error:
            raise ProsactError(f"Lightning refuses the run's settings: {error}") from None
    return output, data.references


def _export_best_epoch(run: Path) -> None:
    """Exports the best checkpoint of a run that has just trained, or its last if it has no best."""
    path = run / CHECKPOINT_FOLDER / BEST_CHECKPOINT
    if not path.exists():
        path = path.with_name(LAST_CHECKPOINT)
    checkpoint = read_checkpoint(path, trust_code=True)
    shutil.rmtree(run / _MODEL_FOLDER, ignore_errors=True)  # a resumed run's own, from fewer epochs
    save(checkpoint.build_network(trust_code=True), checkpoint.provenance, run / _MODEL_FOLDER)
    if (run / _KEPT_EPOCH).parent.is_dir():  # the report marks it on the curves
        write_text(run / _KEPT_EPOCH, f"{checkpoint.content['epoch']}\n")


def _train_classic(
    config: TrainConfig,
    trainers: TrainerFactory,
    destination: RunDestination,
    open_files: ExitStack,
) -> Run:
    from prosact.training.runs.classic import ClassicRun  # slow to import

    config = _checked_for_classic(config, trainers)
    provenance = provenance_of_run(config)
    build_scorers(config.scorers)  # a bad one shows before any data is read
    start = find_starting_point(config)
    config = start.config
    classic = ClassicRun(config.plugins, config.seed)
    task, splits = read_run_corpus(config, _CPU)
    classic.fit(task, splits | {"train": augment(splits["train"], config.augment, config.seed)})

    name = f"{config.data['name']}-{task.name}"
    output = open_files.enter_context(destination.open(name, config.composed, start.folder))
    classic.export(provenance, output.folder / _MODEL_FOLDER)
    system = load_system(output.folder / _MODEL_FOLDER, trust_code=True)
    return _publish(config, system, classic.with_parts(_score(config, system, splits)), output)


def _checked_for_classic(config: TrainConfig, trainers: TrainerFactory) -> TrainConfig:
    if trainers.num_processes > 1 or config.init_from:
        raise ProsactError(
            "A classic system trains from scratch on one process. Drop trainer= and init_from=."
        )
    if members_of(config.data):
        raise ProsactError("A classic system trains on one corpus. Choose another data=.")
    for group in ("task", "model", "decoder"):
        if config.plugins[group].get(TARGET):
            raise ProsactError(f"{group}.{TARGET} is for model=neural, and not a classic system.")
    for key in ("functions", "judges_punctuation"):
        if config.task.get(key):
            raise ProsactError(f"task.{key} is for model=neural, and not a classic system.")
    is_tuned = config.scheduler != SchedulerConfig() or config.loss != LossSettings()
    if config.callbacks or config.ckpt_path or config.monitor or is_tuned:
        log.warning(
            "A classic system reads none of callbacks, scheduler, loss, monitor and ckpt_path."
        )
    return replace(config, ckpt_path=None)


def _score(config: TrainConfig, system: System, references: Splits) -> dict[str, Evaluation]:
    """The model has been read back, so that its predictions are those that users get."""
    results = {split: evaluate_split(system, references[split]) for split in HELD_OUT_SPLITS}
    return with_further_scores(results, build_scorers(config.scorers), system, config.data)


def _publish(
    config: TrainConfig, system: System, results: Mapping[str, Evaluation], output: RunOutput
) -> Run:
    model_folder = output.folder / _MODEL_FOLDER
    own_names = stored_names(provenance_of(model_folder))
    warn_of_unused_names(own_names, system.task.labels)
    return output.publish(results, system, config.data, own_names, model_folder)
