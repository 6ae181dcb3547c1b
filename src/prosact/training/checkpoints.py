"""Reads Lightning checkpoints, and opens a model wherever a checkpoint or a folder holds it."""

import json
import pickle
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast

import torch
from torch import Tensor

from prosact.base import run_folder
from prosact.base.plugins import TARGET, own_settings
from prosact.base.settings import parse_settings
from prosact.errors import FileError
from prosact.inference.folder import (
    FORMAT_VERSION,
    check_version,
    load_system,
    model_folders,
    provenance_of,
    restore,
    save,
)
from prosact.neural.network import Network
from prosact.tasks.system import System
from prosact.training.config.schema import DEFAULT_OPTIMIZER, DEFAULT_SCHEDULER

CHECKPOINT_FOLDER = "checkpoints"
BEST_CHECKPOINT = "best.ckpt"
LAST_CHECKPOINT = "last.ckpt"

_DESCRIPTION_KEY = "prosact"
_READING_ERRORS = (RuntimeError, OSError, EOFError, LookupError, TypeError, ValueError)


@dataclass(frozen=True)
class Checkpoint:
    """A checkpoint of a `ChainModule`.

    Attributes:
        path: Its file.
        content: All that Lightning saved.
        description: The network, its provenance, and the classes that optimised it.
        weights: The network's averaged weights, by name.
    """

    path: Path
    content: dict[str, Any]
    description: dict[str, Any]
    weights: dict[str, Tensor]

    @property
    def provenance(self) -> dict[str, Any]:
        """What the model remembers of its run."""
        return self.description.get("provenance", {})

    @property
    def config(self) -> dict[str, Any] | None:
        """The run's config. Early releases left it only in the run's folder, if that is there."""
        if "hyper_parameters" in self.content:
            return self.content["hyper_parameters"]
        try:
            return run_folder.read_config(self.path.absolute().parent.parent)
        except FileError:
            return None

    def build_network(self, *, trust_code: bool = False) -> Network:
        """The network with these weights, on the CPU and in evaluation mode."""
        network = restore(self.description, self.weights, self.path, trust_code=trust_code)
        return cast(Network, network)


@dataclass(frozen=True)
class StoredModel:
    """A model that is ready to predict, and what is known of its training.

    Attributes:
        system: The neural network or classic system.
        provenance: What it remembers of its run.
        run_folder: Where its run would be, if it has not been moved out of it.
    """

    system: System
    provenance: dict[str, Any]
    run_folder: Path


def add_description(
    checkpoint: dict[str, Any],
    network: Network,
    provenance: Mapping[str, Any],
    config: Mapping[str, Any],
) -> None:
    """Adds what `read_checkpoint` needs. It is JSON, so that reading it runs no code."""
    description = {
        "format_version": FORMAT_VERSION,
        "provenance": provenance,
        "network": network.describe(),
        "optimizer": config["optimizer"].get(TARGET) or DEFAULT_OPTIMIZER,
        "scheduler": _scheduler_of(config),
    }
    checkpoint[_DESCRIPTION_KEY] = json.dumps(description)


def restore_description(checkpoint: dict[str, Any], network: Network) -> dict[str, Any]:
    """Gives the network's task the thresholds in a checkpoint, and returns its provenance."""
    # The moving average was a callback in the first two releases, and Lightning would miss it.
    checkpoint.get("callbacks", {}).pop("_MovingAverage", None)
    description = json.loads(checkpoint[_DESCRIPTION_KEY])
    stored_task = own_settings(description["network"]["task"])
    vars(network.task).update(vars(parse_settings(type(network.task), stored_task, "task")))
    return description.get("provenance", {})


def read_checkpoint(path: Path, *, trust_code: bool = False) -> Checkpoint:
    """Reads a checkpoint. Without `trust_code`, it may hold only tensors and plain values.

    Raises:
        FileError: The file is missing, damaged, too new, or not one of prosact's checkpoints.
    """
    if not path.is_file():
        raise FileError(
            path, "is not a file. Give a checkpoint, such as a run's checkpoints/best.ckpt."
        )
    try:
        with path.open("rb") as file:  # given a path, torch would pick a format by its suffix
            content = torch.load(file, map_location="cpu", weights_only=not trust_code)
        description = json.loads(content[_DESCRIPTION_KEY])
        state = content["state_dict"]
        weights = {name.removeprefix("network."): tensor for name, tensor in state.items()}
    except (pickle.UnpicklingError, ImportError, AttributeError, *_READING_ERRORS):
        raise FileError(path, _why_unreadable(path, trust_code)) from None
    check_version(description, path)
    return Checkpoint(path, content, description, weights)


def export(
    checkpoint_path: Path, folder: Path, *, trust_code: bool = False, slim: bool = False
) -> None:
    """Writes the model in a checkpoint as a folder. Unless it is `slim`, that stands alone."""
    checkpoint = read_checkpoint(checkpoint_path, trust_code=trust_code)
    save(checkpoint.build_network(trust_code=trust_code), checkpoint.provenance, folder, slim=slim)


def open_model(location: str, device: torch.device, *, trust_code: bool) -> StoredModel:
    """Opens a checkpoint, a model's folder, a run's folder, or a shipped model by its name.

    Raises:
        ProsactError: It is none of these, it is damaged, or it needs `trust_code`.
    """
    path = Path(location).absolute()
    if path.is_file() or (path.suffix == ".ckpt" and not path.is_dir()):
        checkpoint = read_checkpoint(Path(location), trust_code=trust_code)
        network = checkpoint.build_network(trust_code=trust_code).to(device)
        folders = (parent for parent in path.parents if parent.name == CHECKPOINT_FOLDER)
        return StoredModel(network, checkpoint.provenance, next(folders, path).parent)

    folder = model_folders(location)[0]
    system = load_system(folder, device=device, trust_code=trust_code)
    return StoredModel(system, provenance_of(folder), folder.absolute().parent)


def _scheduler_of(config: Mapping[str, Any]) -> str:
    scheduler = config["scheduler"]
    return (isinstance(scheduler, Mapping) and scheduler.get(TARGET)) or DEFAULT_SCHEDULER


def _why_unreadable(path: Path, trust_code: bool) -> str:
    try:
        foreign_classes = torch.serialization.get_unsafe_globals_in_checkpoint(path)
    except (pickle.UnpicklingError, *_READING_ERRORS):
        foreign_classes = []
    if foreign_classes and not trust_code:
        return (
            f"is not a checkpoint of plain values: it holds a pickled {foreign_classes[0]}, and "
            "reading that can run code. If you trust it, add --trust-code (trust_code=true for "
            "train and evaluate)."
        )
    return "is damaged, or is not a checkpoint that `prosact train` wrote. Try another."
