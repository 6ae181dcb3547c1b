"""The exported model: a folder with `model.json`, `weights.safetensors` and a model card."""

import hashlib
import json
import logging
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import safetensors.torch
import torch
from safetensors import SafetensorError
from torch import Tensor

from prosact.base.plugins import PluginImportError, UntrustedCodeError
from prosact.base.storage import atomic_path, read_bytes
from prosact.errors import FileError, ProsactError
from prosact.inference import hub
from prosact.inference.card import model_card
from prosact.inference.model import Model, set_grain
from prosact.inference.quantisation import dequantised, quantised
from prosact.labels.names import stored_names
from prosact.neural.devices import resolve_device
from prosact.neural.layers.integer_linear import predict_in_integers
from prosact.neural.network import Network
from prosact.neural.published_weights import PublishedWeightsError, without_published_weights
from prosact.tasks.kinds import AudioTask
from prosact.tasks.system import System

log = logging.getLogger(__name__)

FORMAT_VERSION = 1
DEFAULT_MODEL = "general"
# The models that ship with prosact. Each name stands for the folders that run in turn.
PRETRAINED = {
    "general": ["general"],
    "icsi": ["icsi"],
    "ami": ["ami", "ami_topics"],
    "ami_topics": ["ami_topics"],
    "speech": ["speech"],
}

_PRETRAINED_FOLDER = Path(__file__).parents[1] / "pretrained"
_DESCRIPTION_FILE = "model.json"
_WEIGHTS_FILE = "weights.safetensors"
_LEFT_OUT = "left_out"  # the key of a slim model's entries for its published weights
_REMEDY = "Copy the model again, or export it again with `prosact export`."


def load(
    model: str | os.PathLike[str] = DEFAULT_MODEL,
    *,
    device: str | torch.device = "cpu",
    trust_code: bool = False,
    grain: str | None = None,
) -> Model:
    """Opens a trained model.

    Example:
        ```python
        model = prosact.load()
        tagged = model.predict(prosact.read("meeting.vtt")[0])
        ```

    Args:
        model: The folder of an exported model or of a training run, or the name of a model that
            ships with prosact: "general", "icsi", "ami", "ami_topics" or "speech". If a model's
            folder has one of these names, the folder is opened. `hf://USER/MODEL`, perhaps with
            `@REVISION`, downloads an exported model from the Hugging Face Hub.
        device: Where a neural model runs: "cpu", "cuda", "cuda:1", "mps", or "auto" for this
            machine's accelerator if it has one. A classic system always runs on the CPU.
        trust_code: Whether the model may import classes that are not part of prosact, from
            installed packages or the working directory. Importing runs their code, so allow it
            only for a model whose source you trust. A class that an installed package has
            registered as an entry point needs no such permission.
        grain: "finer" makes a model that finds units cut more often, and "coarser" less often.

    Returns:
        The model, ready to predict.

    Raises:
        ProsactError: The model is missing, damaged or too new, it needs `trust_code`, or the
            device is not available.
    """
    folders = model_folders(model)
    systems = [load_system(folder, device=device, trust_code=trust_code) for folder in folders]
    is_shipped = folders[0].parent == _PRETRAINED_FOLDER
    english_only = is_shipped and not isinstance(systems[0].task, AudioTask)
    own_names = stored_names(provenance_of(folders[0]))
    loaded = Model(*systems, own_names=own_names, english_only=english_only)
    if grain is not None:
        set_grain([loaded], grain)
    return loaded


def model_folders(model: str | os.PathLike[str]) -> list[Path]:
    """The folders that a path, a shipped model's name or a Hub address stands for, in order.

    Raises:
        FileError: It stands for no model.
    """
    if isinstance(model, str) and model.startswith(hub.SCHEME):
        return [hub.download(model, [_DESCRIPTION_FILE, _WEIGHTS_FILE])]
    for folder in (Path(model), Path(model, "model")):
        if (folder / _DESCRIPTION_FILE).is_file():
            return [folder]
    if isinstance(model, str) and model in PRETRAINED:
        return [_PRETRAINED_FOLDER / name for name in PRETRAINED[model]]

    hint = "Give a run's model/ folder"
    if Path(model).is_file():
        hint = "`prosact export` makes one from a checkpoint"
    raise FileError(
        model,
        f"is not a model folder: it has no {_DESCRIPTION_FILE}. {hint}, "
        f"or name one of: {', '.join(PRETRAINED)}.",
    )


def load_system(
    folder: Path, *, device: str | torch.device = "cpu", trust_code: bool = False
) -> System:
    """The neural network or classic system in one model folder. The options are those of `load`."""
    device = resolve_device(device)
    stored = _read_description(folder / _DESCRIPTION_FILE)
    weights = _read_weights(folder / _WEIGHTS_FILE, stored.get("weights_sha256"))
    system = restore(stored, weights, folder / _DESCRIPTION_FILE, trust_code=trust_code)
    return on_device(system, device)


def provenance_of(folder: Path) -> dict[str, Any]:
    """What a model remembers of its training: the corpus, its licence, the seed and dev scores."""
    return _read_description(folder / _DESCRIPTION_FILE).get("provenance", {})


def _read_description(path: Path) -> dict[str, Any]:
    try:
        stored = json.loads(read_bytes(path))
    except (ValueError, RecursionError) as error:
        raise FileError(path, f"is damaged ({error}). {_REMEDY}") from None
    check_version(stored, path)
    return stored


def _read_weights(path: Path, checksum: Any) -> dict[str, Tensor]:
    if not path.is_file():
        raise FileError(path, f"is missing. {_REMEDY}")
    content = read_bytes(path)
    if hashlib.sha256(content).hexdigest() != checksum:
        raise FileError(
            path, f"is damaged: its checksum is not the one in {_DESCRIPTION_FILE}. {_REMEDY}"
        )
    try:
        return safetensors.torch.load(content)
    except SafetensorError as error:
        raise FileError(path, f"is damaged ({error}). {_REMEDY}") from None


def check_version(stored: Any, path: Path) -> None:
    """Raises a `FileError` about `path` unless this prosact reads the stored model's format."""
    version = stored.get("format_version") if isinstance(stored, dict) else None
    if type(version) is not int or version < 1:
        raise FileError(path, f"is damaged: it has no format version. {_REMEDY}")
    if version > FORMAT_VERSION:
        raise FileError(
            path,
            f"has format {version}, newer than the {FORMAT_VERSION} that this prosact reads. "
            "Upgrade prosact.",
        )


def restore(
    stored: Mapping[str, Any],
    weights: Mapping[str, Any],
    path: Path,
    *,
    trust_code: bool = False,
) -> System:
    """Builds a stored model on the CPU.

    Args:
        stored: The content of `model.json`, or the same description from a checkpoint.
        weights: The tensors, by name.
        path: The file that the description came from, for messages.
        trust_code: Whether classes that are not part of prosact may be imported.

    Raises:
        UntrustedCodeError: The model holds such a class, and it is not trusted.
        PluginImportError: It is trusted, but cannot be imported.
        PublishedWeightsError: It leaves out published weights, which cannot be had.
        FileError: The description or the weights are not those of a model.
    """
    try:
        if "classic" in stored:
            return _restore_classic(stored["classic"], weights)
        entries = {**weights, **stored.get(_LEFT_OUT, {})}
        return _restore_network(stored["network"], entries, trust_code)
    except (UntrustedCodeError, PluginImportError, PublishedWeightsError):
        raise
    except (ProsactError, KeyError, TypeError, ValueError, RuntimeError, AttributeError) as error:
        cause = " ".join(str(error).split())[:200]
        raise FileError(
            path, f"does not describe a model that prosact can build ({cause}). {_REMEDY}"
        ) from None


def _restore_classic(description: Mapping[str, Any], weights: Mapping[str, Tensor]) -> System:
    from prosact.classic.system import ClassicSystem  # slow to import, and seldom needed

    arrays = {name: tensor.numpy() for name, tensor in weights.items()}
    return ClassicSystem.restore(description, arrays)


def _restore_network(
    description: Mapping[str, Any], weights: Mapping[str, Tensor], trust_code: bool
) -> Network:
    with torch.random.fork_rng(devices=[]):  # loading leaves the caller's random numbers alone
        network = Network(description, trust_code=trust_code)
        network.load_state_dict(dequantised(weights))
    if network.settings.storage == "int8":
        predict_in_integers(network)
    return network.eval()


def on_device(system: System, device: torch.device) -> System:
    """Moves a neural network to the device. A classic system stays on the CPU."""
    return system.to(device) if isinstance(system, Network) else system


def save(system: Any, provenance: Mapping[str, Any], folder: Path, *, slim: bool = False) -> None:
    """Writes a neural network or a classic system as a model folder, whole or not at all.

    A network is stored in float32, whatever precision it was trained in, unless its
    `model.storage` is `int8`. With `slim`, or its own `model.slim`, frozen published weights are
    left out.

    Raises:
        FileError: The folder exists and is not empty, or cannot be written.
    """
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise FileError(folder, "already exists and is not an empty folder. Choose another.")
    left_out: dict[str, Any] = {}
    if isinstance(system, Network):
        kind = "network"
        description = system.describe()
        arrays = {name: _as_float32(tensor) for name, tensor in system.state_dict().items()}
        if slim or system.settings.slim:
            arrays, left_out = _slimmed(system, arrays)
        if system.settings.storage == "int8":
            arrays = quantised(arrays)
    else:
        kind = "classic"
        description, arrays = system.stored()

    # safetensors refuses tensors that share memory, as tied weights do.
    tensors = {
        name: torch.as_tensor(array).cpu().contiguous().clone() for name, array in arrays.items()
    }
    weights = safetensors.torch.save(tensors)
    stored = {
        "format_version": FORMAT_VERSION,
        "weights_sha256": hashlib.sha256(weights).hexdigest(),
        "provenance": provenance,
        **({_LEFT_OUT: left_out} if left_out else {}),
        kind: description,
    }
    card = model_card(system, provenance, left_out.values())
    with atomic_path(folder) as scratch:
        scratch.mkdir()
        (scratch / _WEIGHTS_FILE).write_bytes(weights)
        (scratch / _DESCRIPTION_FILE).write_text(json.dumps(stored) + "\n", encoding="ascii")
        (scratch / "README.md").write_text(card, encoding="utf-8")


def _slimmed(
    network: Network, weights: Mapping[str, Tensor]
) -> tuple[dict[str, Tensor], dict[str, Any]]:
    """The tensors that cannot be fetched by name, and the entries that stand for the others."""
    state = without_published_weights(network, weights)
    left_out = {name: entry for name, entry in state.items() if name not in weights}
    if not left_out:
        log.warning(
            "The model is exported whole, not slim: it has no frozen weights that its run took "
            "from the Hugging Face Hub."
        )
    return {name: tensor for name, tensor in state.items() if name in weights}, left_out


def _as_float32(tensor: Tensor) -> Tensor:
    return tensor.float() if tensor.is_floating_point() else tensor
