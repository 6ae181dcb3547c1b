"""Rewrites the arguments of `train` and `evaluate` into the form that Hydra takes."""

import logging
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from prosact.base import run_folder
from prosact.corpora.source import SPLITTING_DEFAULTS
from prosact.errors import ProsactError

log = logging.getLogger(__name__)

_SWEEP_FLAGS = ("-m", "--multirun")
_CONFIG_DIR_FLAGS = ("-cd", "--config-dir")
_SHOWING_FLAGS = ("-c", "--cfg", "-i", "--info")
_FLAGS_WITH_A_VALUE = (
    *_CONFIG_DIR_FLAGS,
    *("-cp", "--config-path", "-cn", "--config-name"),
    *("-c", "--cfg", "-p", "--package", "--experimental-rerun"),
)
_FLAGS_WITH_AN_OPTIONAL_VALUE = ("-i", "--info")

# The keys of these groups depend on the class that the user names, so no config file lists them.
# They, and the groups' choices, are taken with or without a `+`.
_OPEN_GROUPS = ("callbacks", "optimizer", "scheduler", "logger")
# So are the keys of these, which are no groups.
_OPEN_KEYS = ("scorers.", "loss.class_weights")
UNSET = "unset"
# train.yaml lists these with the choice `unset`, so that `override /GROUP` works in an experiment.
_UNSET_GROUPS = ("callbacks", "optimizer", "scheduler")
# `+KEY=ANYTHING` composed before these were groups, and still must.
_ONCE_FREE_KEYS = ("callbacks", "scheduler")
# These had to be added with `+` before they had defaults, and Hydra refuses to add a key twice.
_KEYS_ONCE_ADDED = ("trust_code", "peer_timeout_seconds")
_RENAMED_GROUPS = {
    "sizes": "defaults/by_task",
    "recipe": "defaults/by_encoder",
    "tuned": "defaults/by_corpus",
}
INTERNAL_GROUPS = tuple(_RENAMED_GROUPS)
_PATH_OVERRIDE = re.compile(
    r"(?P<key>\+{0,2}[\w.]*(?:root|_dir|asr|ckpt_path|init_from))=(?!null$|['\"]|\$\{)(?P<path>.+)",
    re.DOTALL,
)


def config_folder() -> Path:
    """`conf/`, which lies inside an installed package, and at the top of a checkout."""
    package = Path(__file__).parents[2]
    if (package / "conf").is_dir():
        return package / "conf"
    return package.parents[1] / "conf"


def key_of(override: str) -> str:
    """The key of an override, without any `+` before it."""
    return override.partition("=")[0].lstrip("+")


@dataclass(frozen=True)
class CommandLine:
    """The overrides and the flags, which a user may mix but Hydra's parser wants apart."""

    overrides: list[str]
    flags: list[str]  # each with its value after it, if it has one
    started: str = field(default_factory=run_folder.timestamp)

    @classmethod
    def parse(cls, arguments: Sequence[str]) -> "CommandLine":
        """Sorts the arguments into overrides and flags."""
        overrides = []
        flags = []
        previous = ""
        for argument in arguments:
            is_optional_value = previous in _FLAGS_WITH_AN_OPTIONAL_VALUE and "=" not in argument
            if argument.startswith("--") and "=" in argument:
                flags += argument.split("=", maxsplit=1)
            elif argument.startswith("-") or previous in _FLAGS_WITH_A_VALUE or is_optional_value:
                flags.append(argument)
            else:
                overrides.append(argument)
            previous = argument
        return cls(overrides, flags)

    @property
    def config_dir(self) -> str | None:
        """The folder of the user's own configs, if `--config-dir` names one."""
        for flag, value in zip(self.flags, self.flags[1:], strict=False):
            if flag in _CONFIG_DIR_FLAGS:
                return value
        return None

    def for_hydra(self) -> list[str]:
        """The arguments to run Hydra with.

        Raises:
            ProsactError: The overrides ask for several jobs, but `-m` is missing.
        """
        if not self._is_sweep:
            return [*self.overrides_of_one_job(), *self.flags]

        flags = self.flags
        if any(flag in _SHOWING_FLAGS for flag in flags):  # Hydra shows a config only without -m
            flags = [flag for flag in flags if flag not in _SWEEP_FLAGS]
        return [f"hydra.sweep.dir={self._sweep_dir}", *self.hydra_overrides(), *flags]

    def overrides_of_one_job(self) -> list[str]:
        """The overrides for Hydra, where there is no sweep.

        Raises:
            ProsactError: They ask for several jobs.
        """
        if any(self._value_of(group) not in (None, "null") for group in ("sweep", "launcher")):
            raise ProsactError("sweep= and launcher= are for several jobs. Add -m.")
        return list(map(_with_quoted_path, self.hydra_overrides()))

    @property
    def is_one_job(self) -> bool:
        """Whether there is no flag but `--config-dir`."""
        return len(self.flags) == (2 if self.config_dir else 0)

    @property
    def sweep_folder(self) -> Path | None:
        """Where the jobs write their runs, if the command runs a sweep."""
        if not self._is_sweep or any(
            flag in (*_SHOWING_FLAGS, "-h", "--help") for flag in self.flags
        ):
            return None
        return Path((self._value_of("hydra.sweep.dir") or self._sweep_dir).strip("'\""))

    def without_unset_groups(self) -> "CommandLine":
        """The same command, with the groups that it does not choose taken off the defaults list.

        An experiment may add such a group without `override`, as it had to before they were listed.
        Hydra refuses that while the group is still on the list.
        """
        deletions = [
            f"~{group}={UNSET}" for group in _UNSET_GROUPS if self._value_of(group) is None
        ]
        return replace(self, overrides=[*self.overrides, *deletions])

    def override_that_needs_a_sweep(self) -> str | None:
        """The first override that gives several values, if `-m` is missing."""
        if self._is_sweep:
            return None
        quoted = [_with_quoted_path(override) for override in self.overrides]
        for override in OverridesParser.create().parse_overrides(quoted):
            if override.is_sweep_override():
                return override.input_line
        return None

    def hydra_overrides(self) -> list[str]:
        """The overrides, with `+` where Hydra needs it and the user may not have typed it."""
        overrides = []
        for override in self.overrides:
            if self._chooses_nothing(override):
                continue
            overrides.append(_with_needed_prefix(override))
            deleted_group = override.partition("=")[0].removeprefix("~")
            if override.startswith("~") and deleted_group in _RENAMED_GROUPS:
                overrides.append(f"~{_RENAMED_GROUPS[deleted_group]}")
        return overrides

    def _value_of(self, key: str) -> str | None:
        values = [item.partition("=")[2] for item in self.overrides if key_of(item) == key]
        return values[-1] if values else None

    @property
    def _is_sweep(self) -> bool:
        return any(flag in _SWEEP_FLAGS for flag in self.flags)

    @property
    def _sweep_dir(self) -> str:
        root = self._value_of("trainer.default_root_dir") or run_folder.DEFAULT_ROOT
        return self._value_of("output_dir") or f"{root}/sweep-{self.started}-{os.getpid()}"

    def _chooses_nothing(self, override: str) -> bool:
        """Whether the override gives null, or adds an unknown choice, to a former free key."""
        group = key_of(override)
        if group not in _ONCE_FREE_KEYS:
            return False
        choice = override.partition("=")[2]
        if choice == "null":
            return True
        if not (override.startswith("+") and re.fullmatch(r"[\w.-]+", choice)):
            return False
        folders = [config_folder(), *([Path(self.config_dir)] if self.config_dir else [])]
        choices = [path.stem for folder in folders for path in folder.glob(f"{group}/*.yaml")]
        if choice in choices:
            return False
        log.warning(
            "%s=%s is not known, so nothing reads it. Choose from: %s.",
            group,
            choice,
            ", ".join(sorted(choices)),
        )
        return True


def _with_needed_prefix(override: str) -> str:
    is_dictionary = override.partition("=")[2].startswith("{")
    if key_of(override) in _OPEN_GROUPS and not is_dictionary:
        return override.lstrip("+")
    if _may_be_new(override):
        return "++" + override.lstrip("+")
    return override


def _may_be_new(override: str) -> bool:
    """Whether the override sets a key that is valid, although the config may not have it yet."""
    key = key_of(override)
    if "=" not in override or override.startswith("~"):
        return False
    if key.startswith(_OPEN_KEYS):
        return True
    group, *inner_keys = key.split(".")
    if not inner_keys:
        return key in _KEYS_ONCE_ADDED
    if group == "trainer":
        return override.startswith("+") or _is_trainer_argument(inner_keys[0])
    if group == "data" and inner_keys[0] in SPLITTING_DEFAULTS:
        return True
    return group in _OPEN_GROUPS or inner_keys == ["_target_"]


def _is_trainer_argument(name: str) -> bool:
    if name in OmegaConf.load(config_folder() / "trainer" / "cpu.yaml"):
        return True
    # Imported only now, since it takes seconds.
    from pytorch_lightning import Trainer

    from prosact.training.config.targets import parameter_names

    return name in parameter_names(Trainer)


def _with_quoted_path(override: str) -> str:
    """A path may hold what Hydra's grammar reserves, such as brackets, commas and accents."""
    match = _PATH_OVERRIDE.fullmatch(override)
    if match is None:
        return override
    path = match["path"]
    if path.startswith("~/"):
        path = str(Path.home() / path[2:])
    return f"{match['key']}={quoted(path)}"


def quoted(text: str) -> str:
    """A value that Hydra's grammar reads as this very text."""
    # Within quotes, Hydra wants doubled only the backslashes that come before a quote.
    text = re.sub(r"(\\+)(?='|$)", r"\1\1", text)
    text = text.replace("'", "\\'")
    return f"'{text}'"


def evaluation_arguments(arguments: Sequence[str]) -> list[str]:
    """The arguments of `evaluate`, with other tools' spellings turned into its own.

    Raises:
        ProsactError: They try to change the model's prosody.
    """
    keys = {key_of(argument) for argument in arguments}
    if "prosody" in keys:
        raise ProsactError(
            "prosody= is fixed when a model is trained. To go without times, set without=[times]."
        )
    overrides = []
    for argument in arguments:
        if argument == "--trust-code":  # as `predict` and `export` spell it
            overrides.append("trust_code=true")
        elif key_of(argument) == "ckpt_path" and "model_dir" not in keys:  # as in Lightning
            overrides.append(f"model_dir={argument.partition('=')[2]}")
        elif argument.startswith("data.") and key_of(argument) in _corpus_keys():
            overrides.append(f"++{argument}")  # the config cannot list the keys of a model's corpus
        else:
            overrides.append(argument)
    return overrides


def _corpus_keys() -> set[str]:
    """The keys under `data` that any shipped corpus has."""
    configs = [OmegaConf.load(path) for path in config_folder().glob("data/*.yaml")]
    return {f"data.{key}" for config in configs for key in OmegaConf.select(config, "data")}
