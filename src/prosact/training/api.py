"""Training and evaluation from Python. They take the overrides that the commands take."""

import logging
import os
import shlex
import signal
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from typing import TYPE_CHECKING, Any, cast

from prosact.base.notices import printed_notices
from prosact.conversation import Conversation
from prosact.corpora import loading
from prosact.training.config.command_line import config_folder, evaluation_arguments, quoted
from prosact.training.config.composing import compose
from prosact.training.runs import jobs
from prosact.training.runs.result import Run

if TYPE_CHECKING:
    from prosact.training.data_module import ConversationData
    from prosact.training.module import ChainModule

log = logging.getLogger(__name__)

Overrides = str | Sequence[str]
PathLike = str | os.PathLike[str]

# What `train` reads for its own trainer, and so `build` does not.
_TRAINER_KEYS = (
    "trainer.",
    "logger",
    "callbacks",
    "output_dir",
    "resume",
    "ckpt_path",
    "checkpoint_minutes",
    "peer_timeout_seconds",
    "optimizer.patience",
)


def build(
    overrides: Overrides = (), *, config_dir: PathLike | None = None
) -> tuple["ChainModule", "ConversationData"]:
    """Builds a Lightning module and its data module, for a `Trainer` of your own.

    It reads the corpus, since the labels and the vocabulary come from it. It also seeds torch with
    `seed=`, so the same overrides give the same weights.

    Example:
        ```python
        module, data = prosact.build(["data=mrda", "data.root=DIR"])
        pl.Trainer(max_epochs=3).fit(module, datamodule=data)
        module.export("model")
        ```

    Args:
        overrides: As for `prosact train`, in a list or in one string.
        config_dir: A folder with config files of your own, as for `--config-dir`.

    Raises:
        ProsactError: The settings or the data cannot give a neural model.
    """
    with _as_library():
        composed = compose("train", _as_list(overrides), config_dir)
        for key in sorted(composed.typed_keys - {"trainer.gradient_clip_val"}):
            if key.startswith(_TRAINER_KEYS):
                log.warning("build makes no trainer, so nothing reads %s. Set it on yours.", key)
        return jobs.build(composed)


def train(overrides: Overrides = (), *, config_dir: PathLike | None = None) -> Run:
    """Trains a model, exports it and scores it, as `prosact train` does.

    Example:
        ```python
        run = prosact.train(["data=mrda", "data.root=DIR"])
        print(run.metrics["test"]["accuracy"], run.folder)
        ```

    Args:
        overrides: As for `prosact train`, in a list or in one string.
        config_dir: A folder with config files of your own, as for `--config-dir`.

    Returns:
        The run. If torchrun or Slurm started several processes, all but the first get None.

    Raises:
        ProsactError: The settings or the data cannot give a model.
    """
    with _as_library():
        return cast(Run, jobs.train(compose("train", _as_list(overrides), config_dir)))


def evaluate(
    model: PathLike | Run, overrides: Overrides = (), *, config_dir: PathLike | None = None
) -> Run:
    """Scores a model on the dev and test splits of a corpus, as `prosact evaluate` does.

    Args:
        model: A run, its folder, a model's folder, a checkpoint, or the name of a shipped model.
        overrides: As for `prosact evaluate`, such as `["without=times"]`.
        config_dir: A folder with config files of your own, as for `--config-dir`.

    Raises:
        ProsactError: The model, the corpus or the settings cannot be used.
    """
    location = model.folder if isinstance(model, Run) else model
    arguments = [f"model_dir={quoted(os.fspath(location))}", *_as_list(overrides)]
    with _as_library():
        composed = compose("evaluate", evaluation_arguments(arguments), config_dir)
        return cast(Run, jobs.evaluate(composed))


def load_corpus(
    name: str, root: PathLike | None = None, **options: Any
) -> dict[str, list[Conversation]]:
    """Reads a corpus, as `data=NAME` does.

    Args:
        name: One of the corpora, such as "mrda", or "folder" for files of your own.
        root: The corpus as its publisher ships it. By default it is `data/NAME`.
        **options: The other keys under `data`, such as `text="written"`.

    Returns:
        The conversations of "train", "dev" and "test".

    Raises:
        ProsactError: The name or an option is not known, or the corpus is not under `root`.
    """
    loading.reader_of(name)  # Hydra would word a wrong name for the command line
    has_config = (config_folder() / "data" / f"{name}.yaml").is_file()
    defaults = compose("train", [f"data={name}"]).values["data"] if has_config else {"name": name}
    return loading.load_corpus({**defaults, "root": root, **options})


def _as_list(overrides: Overrides) -> list[str]:
    if isinstance(overrides, str):
        return shlex.split(overrides)
    if isinstance(overrides, Mapping):
        raise TypeError('overrides are strings, as in ["data=mrda", "seed=1"], and not a mapping')
    return list(overrides)


@contextmanager
def _as_library() -> Iterator[None]:
    """Shows progress unless the caller has set up logging, and lets Ctrl-C spare a notebook."""
    with nullcontext() if log.hasHandlers() else printed_notices():
        try:
            yield
        except SystemExit as stop:
            if stop.code == 128 + signal.SIGINT:
                raise KeyboardInterrupt from None
            raise
