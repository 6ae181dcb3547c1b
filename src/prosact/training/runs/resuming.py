"""Decides where a run starts: afresh, from its own folder, or from `ckpt_path`."""

import logging
import shutil
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from prosact.base import run_folder
from prosact.base.storage import atomic_path
from prosact.errors import FileError, ProsactError
from prosact.neural.network import Network
from prosact.neural.objective import LossSettings
from prosact.training.callbacks.recovery import best_score_in
from prosact.training.checkpoints import (
    BEST_CHECKPOINT,
    CHECKPOINT_FOLDER,
    LAST_CHECKPOINT,
    Checkpoint,
    read_checkpoint,
)
from prosact.training.config.hyperparameters import LEARNING_KEYS
from prosact.training.config.schema import DEFAULT_OPTIMIZER, DEFAULT_SCHEDULER, TrainConfig
from prosact.training.distributed import slurm

log = logging.getLogger(__name__)

_KEYS_OF_THE_DEVICE = {"batch_size", "backend"}
_NAMED_CHECKPOINTS = {"last": LAST_CHECKPOINT, "best": BEST_CHECKPOINT}


@dataclass(frozen=True)
class StartingPoint:
    """Where a run starts.

    Attributes:
        config: The config to train with. A run that goes on in its folder keeps the defaults that
            it began with.
        folder: The folder of an earlier run, if this one goes on in it.
        checkpoint: The checkpoint to go on from, if there is one.
    """

    config: TrainConfig
    folder: Path | None = None
    checkpoint: Path | None = None


def find_starting_point(config: TrainConfig) -> StartingPoint:
    """Looks at `output_dir`, `resume` and `ckpt_path`.

    Raises:
        ProsactError: The run may not use `output_dir`, or the checkpoint is missing.
    """
    given = _given_checkpoint(config)
    if config.output_dir is None:
        if config.resume:
            raise ProsactError("resume=true needs the output_dir= of the run to go on with.")
        return StartingPoint(config, checkpoint=given)

    folder = Path(config.output_dir)
    is_own_checkpoint = given is not None and given.resolve().is_relative_to(folder.resolve())
    is_asked_to_go_on = config.resume or config.ckpt_path == "last" or is_own_checkpoint
    if not ((is_asked_to_go_on or slurm.is_requeued()) and run_folder.holds_run(folder)):
        run_folder.require_free(folder)
        return StartingPoint(config, checkpoint=given)

    earlier = run_folder.read_config(folder)
    changed_group = _changed_group(earlier, config.composed)
    if changed_group is not None:
        if run_folder.holds_nothing_of_worth(folder):
            return StartingPoint(config, checkpoint=given)
        raise ProsactError(
            f"{folder} ran with other {changed_group} settings: {earlier.get(changed_group)}. "
            "Use the same."
        )
    last = folder / CHECKPOINT_FOLDER / LAST_CHECKPOINT
    has_got_further = last.exists() and not is_own_checkpoint
    return StartingPoint(_as_it_began(config, earlier), folder, last if has_got_further else given)


def check_checkpoint(path: Path, network: Network, config: TrainConfig) -> None:
    """Raises a `FileError` unless this run can go on from the checkpoint, and loads its weights."""
    checkpoint = read_checkpoint(path, trust_code=config.trust_code)
    if "optimizer_states" not in checkpoint.content:
        raise FileError(path, "holds weights but no optimiser. Start from it with init_from=.")

    remedy = "Repeat that run's settings, or fine-tune its model with init_from=."
    targets = [
        ("optimizer", config.optimizer._target_, DEFAULT_OPTIMIZER),
        ("scheduler", config.scheduler._target_, DEFAULT_SCHEDULER),
    ]
    for group, target, default in targets:
        earlier_target = checkpoint.description.get(group, default)
        if earlier_target != target:
            raise FileError(path, f"was trained with {group}._target_={earlier_target}. {remedy}")
    if not _holds_the_same_network(checkpoint, network):
        raise FileError(path, f"holds a model of another task, corpus or size. {remedy}")


def adopt_checkpoint(path: Path | None, folder: Path, *, trust_code: bool) -> None:
    """Makes a checkpoint, if there is one, the `last.ckpt` in a run's `checkpoints` folder.

    The `best.ckpt` beside it comes along, if that is the best epoch up to this checkpoint.
    """
    own_best = folder / BEST_CHECKPOINT
    if own_best.is_file():
        # The run will export it as its own work, so it must be harmless to read.
        read_checkpoint(own_best, trust_code=trust_code)
    if path is None:
        return
    _copy(path, folder / LAST_CHECKPOINT)

    best = path.with_name(BEST_CHECKPOINT)
    if best.is_file() and not own_best.is_file():
        best_score = best_score_in(read_checkpoint(best, trust_code=trust_code).content)
        if best_score == best_score_in(read_checkpoint(path, trust_code=trust_code).content):
            _copy(best, own_best)


def _given_checkpoint(config: TrainConfig) -> Path | None:
    if config.ckpt_path is None:
        return None
    if config.ckpt_path not in _NAMED_CHECKPOINTS:
        path = Path(config.ckpt_path).expanduser()
    elif config.output_dir is None:
        raise ProsactError(f"ckpt_path={config.ckpt_path} needs the output_dir= of that run.")
    else:
        path = Path(config.output_dir, CHECKPOINT_FOLDER, _NAMED_CHECKPOINTS[config.ckpt_path])

    if path.is_file():
        return path
    if config.ckpt_path == "last":  # as in Lightning, a run without one starts afresh
        return None
    raise FileError(path, "is not a file. Set ckpt_path= to a run's checkpoints/last.ckpt.")


def _changed_group(earlier: Mapping[str, Any], current: Mapping[str, Any]) -> str | None:
    """The first of the groups that may not change, but has."""
    earlier = {"loss": asdict(LossSettings()), **earlier}  # the first two releases had no such keys
    for group in LEARNING_KEYS:
        if _has_changed(earlier.get(group), current.get(group)):
            return group
    return None


def _has_changed(earlier: Any, current: Any) -> bool:
    if not isinstance(current, dict):
        return bool(earlier != current)
    if not isinstance(earlier, dict):  # the group was not in use
        return any(value is not None for value in current.values())
    # A later release adds keys, so only those of the earlier run count.
    keys = earlier.keys() - _KEYS_OF_THE_DEVICE
    return any(earlier[key] != current.get(key) for key in keys)


def _as_it_began(config: TrainConfig, earlier: Mapping[str, Any]) -> TrainConfig:
    """The config without keys that the earlier run lacked, and with that run's batch size.

    A plug-in treats a missing key as it did before the key existed. The batch size has a default
    that depends on the device, which may have changed.
    """
    changes: dict[str, Any] = {}
    for group, settings in config.plugins.items():
        kept_keys = earlier[group].keys() | _KEYS_OF_THE_DEVICE
        changes[group] = {key: value for key, value in settings.items() if key in kept_keys}
        for key in settings.keys() - kept_keys:
            log.warning("The run goes on without %s.%s, as it began.", group, key)

    batch_size = earlier["optimizer"]["batch_size"]
    if batch_size != config.optimizer.batch_size:
        log.warning("The run goes on with optimizer.batch_size=%s, as it began.", batch_size)
    return replace(config, optimizer=replace(config.optimizer, batch_size=batch_size), **changes)


def _holds_the_same_network(checkpoint: Checkpoint, network: Network) -> bool:
    if _identity(checkpoint.description["network"]) != _identity(network.describe()):
        return False
    try:
        network.load_state_dict(checkpoint.weights)
    except RuntimeError:
        return False
    return True


def _identity(description: Mapping[str, Any]) -> tuple[Any, ...]:
    """What gives the weights their meaning, beyond their shapes."""
    task = description["task"]
    vocabularies = [
        list(encoder.get("vocabulary", ())) for encoder in description["encoders"]["lexical"]
    ]
    return task["name"], list(task["labels"]), vocabularies


def _copy(source: Path, destination: Path) -> None:
    if source.resolve() != destination.resolve():
        with atomic_path(destination) as scratch:
            shutil.copyfile(source, scratch)
