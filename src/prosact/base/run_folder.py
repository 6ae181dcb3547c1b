"""The folder of a run. No run writes into another's."""

import itertools
import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from omegaconf import OmegaConf
from yaml import YAMLError

from prosact.base.storage import write_text
from prosact.errors import FileError

CONFIG = "config.yaml"
DEFAULT_ROOT = "outputs"

_LOCK = ".lock"
_PARTIAL = ".partial-"
# All that a run writes before its first checkpoint. The first two releases wrote inputs.bin.
_WRITTEN_AT_START = {CONFIG, "logs", "tensorboard", "wandb", "wandb_id", "inputs.bin"}


class FolderTakenError(FileError):
    """The folder holds another run, or other files."""


def timestamp() -> str:
    """The time, as it stands in the name of a folder."""
    return time.strftime("%Y%m%d-%H%M%S")


def holds_run(folder: Path) -> bool:
    """Whether a run has begun in the folder. The empty config of one killed at once is removed."""
    config = folder / CONFIG
    if config.is_file() and config.stat().st_size == 0:
        config.unlink()
    return config.is_file()


def require_free(folder: Path) -> None:
    """Raises a `FolderTakenError` if a new run would overwrite anything of worth in the folder."""
    if folder.exists() and not (folder.is_dir() and holds_nothing_of_worth(folder)):
        raise FolderTakenError(
            folder,
            "already holds files. Choose another output_dir=, or add resume=true to go on with "
            "its run.",
        )


def holds_nothing_of_worth(folder: Path) -> bool:
    """Whether the folder is empty, or holds only a run that has not reached a checkpoint."""
    names = {path.name for path in _content(folder)}
    if not names:
        return True
    try:
        is_our_config = {"trainer", "output_dir"} <= read_config(folder).keys()
    except FileError:
        return False
    return is_our_config and names <= _WRITTEN_AT_START


@contextmanager
def started(folder: Path, config: Mapping[str, Any]) -> Iterator[Path]:
    """Makes the folder a new run's: locks it, and writes the config in place of a dead run's files.

    Raises:
        FileError: Another run has the folder, or it cannot be made or written to.
    """
    _make(folder, exist_ok=True)
    with locked(folder):
        require_free(folder)
        for path in (folder / name for name in _WRITTEN_AT_START):
            if path.is_dir() and not path.is_symlink():
                shutil.rmtree(path)
            else:
                path.unlink(missing_ok=True)
        write_text(folder / CONFIG, OmegaConf.to_yaml({**config, "output_dir": str(folder)}))
        yield folder


def new_under(root: Path, name: str) -> Path:
    """Makes a new folder under `root` that is named after `name` and the time."""
    stem = f"{name}-{timestamp()}"
    folder = root / stem
    numbers = itertools.count(2)
    while not _make(folder, exist_ok=False):
        folder = root / f"{stem}-{next(numbers)}"
    return folder


def _make(folder: Path, *, exist_ok: bool) -> bool:
    """Makes a folder. Returns False if it was there already, and must not be."""
    try:
        folder.mkdir(parents=True, exist_ok=exist_ok)
    except FileExistsError:
        if folder.is_dir():
            return False
        problem = "cannot be made, since a file is in the way. Choose another output_dir=."
        raise FileError(folder, problem) from None
    except OSError as error:
        raise _unwritable(folder, error) from None
    return True


def _content(folder: Path) -> list[Path]:
    """What a folder holds, without its lock, half-written files, and folders of nothing else."""
    content = []
    for path in folder.iterdir():
        if path.name == _LOCK or path.name.startswith(_PARTIAL):
            continue
        if not path.is_dir() or path.is_symlink() or _content(path):
            content.append(path)
    return content


@contextmanager
def locked(folder: Path) -> Iterator[Path]:
    """Keeps other runs out of the folder, and removes the half-written files of a killed one.

    Raises:
        FileError: A run that is still going has the folder.
    """
    try:
        lock = FileLock(folder / _LOCK).acquire(timeout=0)
    except Timeout:
        problem = "is in use by a run that is still going. Stop that one first."
        raise FileError(folder, problem) from None
    except OSError as error:
        raise _unwritable(folder, error) from None
    with lock:
        for leftover in folder.rglob(f"{_PARTIAL}*"):
            if leftover.is_file():
                leftover.unlink()
        yield folder


def read_config(folder: Path) -> dict[str, Any]:
    """The config that a run stored.

    Raises:
        FileError: The folder is not a run's.
    """
    try:
        config: Any = OmegaConf.to_container(OmegaConf.load(folder / CONFIG))
    except (OSError, YAMLError, UnicodeDecodeError):
        config = None
    if not isinstance(config, dict) or "data" not in config:
        raise FileError(
            folder,
            f"is not a run: it has no readable {CONFIG}. Give a folder that `prosact train` made.",
        )
    return config


def _unwritable(folder: Path, error: OSError) -> FileError:
    return FileError(folder, f"cannot be written ({error.strerror}). Choose another output_dir=.")
