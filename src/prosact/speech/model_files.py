"""Fetches the models that `--whisper` and `--speaker-model` name. Whisper is converted once."""

import json
import logging
import re
import subprocess
import sys
from collections.abc import Callable
from fnmatch import fnmatch
from functools import cache
from pathlib import Path
from typing import Any

import torch
from filelock import FileLock

from prosact.base.cache import entry_path, file_stamp
from prosact.base.storage import atomic_path
from prosact.errors import ProsactError
from prosact.speech.recognition import CTCRecogniser, Recogniser
from prosact.speech.speaker_embedding import GE2EEncoder, SpeakerEncoder, weights_path

log = logging.getLogger(__name__)

_CONVERTED_WEIGHTS = "model.bin"
# A repository may hold its weights in several forms. The first that it has is fetched.
_WEIGHT_PATTERNS = (
    _CONVERTED_WEIGHTS,
    "model.safetensors",
    "model-*.safetensors",
    "pytorch_model.bin",
    "pytorch_model-*.bin",
)
_SETTINGS_PATTERNS = ("*.json", "*.txt", "*.model")
_ON_HUB = re.compile(r"(?P<repository>\w[\w.-]*/[\w.-]+(?<!\.onnx))(/(?P<file>.+\.onnx))?")


def model_identity(name: str) -> object:
    """A cache key for a model: its name on the hub, or the stamps of its files."""
    if Path(name).is_file():
        return file_stamp(Path(name))
    if not Path(name).is_dir():
        return name
    files = {*Path(name).iterdir(), *Path(name).glob("*/*.onnx")}
    return [file_stamp(path) for path in sorted(files) if path.is_file()]


def load_recogniser(name: str, device: torch.device) -> Recogniser:
    """Loads a recogniser. Once a Whisper model is converted, this needs no network.

    Args:
        name: A Hugging Face name or a folder. It holds Whisper, for transformers or for
            CTranslate2, or else a CTC model for transformers.
        device: Where it runs.

    Raises:
        ProsactError: The model cannot be fetched, or cannot give word times.
    """
    from prosact.speech.whisper import WhisperRecogniser

    converted = entry_path("whisper", model_identity(name), "")
    if not converted.is_dir():
        folder = (
            Path(name) if Path(name).is_dir() else _download("--whisper", name, _recogniser_files)
        )
        config = _settings(folder / "config.json")
        if (folder / _CONVERTED_WEIGHTS).is_file():
            _require_alignment_heads(name, config, folder / "config.json")
            return WhisperRecogniser(folder, device)
        if config.get("model_type") != "whisper":
            return CTCRecogniser(folder, device)
        generation = folder / "generation_config.json"
        _require_alignment_heads(name, _settings(generation), generation)
        _convert(name, folder, converted)
    return WhisperRecogniser(converted, device)


def load_speaker_encoder(name: str | None, device: torch.device) -> SpeakerEncoder:
    """Loads a speaker encoder.

    Args:
        name: An ONNX file, or a folder or a Hugging Face repository that holds one. A file in a
            repository is `OWNER/REPOSITORY/FILE.onnx`. None stands for Resemblyzer's encoder.
        device: Where it runs.

    Raises:
        ProsactError: The model cannot be fetched, or is not a speaker encoder.
    """
    if name is None:
        return GE2EEncoder(weights_path()).to(device)
    from prosact.speech.onnx_speaker_encoder import OnnxSpeakerEncoder

    return OnnxSpeakerEncoder(_onnx_file(name), device)


@cache
def _onnx_file(name: str) -> Path:
    if Path(name).is_file():
        return Path(name)
    if Path(name).is_dir():
        return Path(name, _only_onnx(name, _onnx_names_in(Path(name))))
    on_hub = _ON_HUB.fullmatch(name)
    if on_hub is None:
        raise _cannot_load("--speaker-model", name, "there is no such file or folder")

    def chosen(files: list[Any]) -> list[Any]:
        wanted = on_hub["file"] or _only_onnx(name, [file.filename for file in files])
        return [file for file in files if file.filename == wanted]

    folder = _download("--speaker-model", on_hub["repository"], chosen)
    path = folder / (on_hub["file"] or _only_onnx(name, _onnx_names_in(folder)))
    if not path.is_file():
        raise _cannot_load("--speaker-model", name, "the repository has no such file")
    return path


def _onnx_names_in(folder: Path) -> list[str]:
    paths = [*folder.glob("*.onnx"), *folder.glob("*/*.onnx")]
    return [path.relative_to(folder).as_posix() for path in paths]


def _only_onnx(name: str, file_names: list[str]) -> str:
    """The one ONNX file among some names. `model.onnx` wins over its quantised copies."""
    models = sorted(file for file in file_names if file.endswith(".onnx"))
    models = [file for file in models if Path(file).name == "model.onnx"] or models
    if not models:
        raise _cannot_load("--speaker-model", name, "it holds no .onnx file")
    if len(models) > 1:
        raise ProsactError(
            f"--speaker-model={name} holds {len(models)} ONNX files. "
            f"Name one, as in {name.rstrip('/')}/{models[0]}."
        )
    return models[0]


def _download(flag: str, name: str, choose: Callable[[list[Any]], list[Any]]) -> Path:
    """Fetches the files of a repository that `choose` picks. Offline, it takes those cached."""
    from huggingface_hub import snapshot_download
    from huggingface_hub.utils import disable_progress_bars

    if not sys.stderr.isatty():
        disable_progress_bars()
    try:
        wanted = choose(snapshot_download(name, dry_run=True))
        megabytes = sum(file.file_size for file in wanted if file.will_download) / 1e6
        log.info("Fetching %s from huggingface.co: %.0f MB to download.", name, megabytes)
        return Path(snapshot_download(name, allow_patterns=[file.filename for file in wanted]))
    except (OSError, ValueError) as error:
        try:
            return Path(snapshot_download(name, local_files_only=True))
        except (OSError, ValueError):
            raise _cannot_load(flag, name, str(error)) from None


def _recogniser_files(files: list[Any]) -> list[Any]:
    def matching(*patterns: str) -> list[Any]:
        return [file for file in files if any(fnmatch(file.filename, form) for form in patterns)]

    weights = next(filter(None, map(matching, _WEIGHT_PATTERNS)), [])
    return weights + matching(*_SETTINGS_PATTERNS)


def _settings(path: Path) -> dict[str, Any]:
    """A JSON object, or an empty one if the file is missing or damaged."""
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _require_alignment_heads(name: str, settings: dict[str, Any], path: Path) -> None:
    if not settings.get("alignment_heads"):
        raise ProsactError(
            f"--whisper={name} names no alignment heads, so it cannot give word times. Copy "
            f'"alignment_heads" into its {path.name} from the model that it was tuned from, or '
            "give another model."
        )


def _convert(name: str, folder: Path, target: Path) -> None:
    with FileLock(target.with_suffix(".lock")):
        if target.is_dir():  # another process has converted it meanwhile
            return
        log.info("Converting %s for CTranslate2. This is done once.", name)
        with atomic_path(target) as scratch:
            program = [sys.executable, "-P", "-m", "prosact.speech.whisper_conversion"]
            finished = subprocess.run([*program, folder, scratch], capture_output=True)
            if finished.returncode:
                last_line = finished.stderr.decode(errors="replace").strip().rpartition("\n")[2]
                raise _cannot_load("--whisper", name, last_line or "the conversion was stopped")


def _cannot_load(flag: str, name: str, cause: str) -> ProsactError:
    cause = " ".join(cause.split())[:200]
    return ProsactError(
        f"{flag}={name} cannot be loaded ({cause}). Give a Hugging Face name or a folder."
    )
