"""Composes a config with Hydra, and turns Hydra's errors into one message."""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import hydra
from hydra.conf import HydraConf
from hydra.core.global_hydra import GlobalHydra
from hydra.core.singleton import Singleton
from hydra.core.utils import JobRuntime
from hydra.errors import (
    ConfigCompositionException,
    HydraException,
    MissingConfigException,
    OverrideParseException,
)
from hydra.version import VersionBase
from omegaconf import DictConfig, OmegaConf, open_dict
from omegaconf.errors import (
    ConfigAttributeError,
    ConfigKeyError,
    MissingMandatoryValue,
    OmegaConfBaseException,
)
from yaml import YAMLError

from prosact.errors import ProsactError
from prosact.training.config.command_line import CommandLine, config_folder, key_of, quoted
from prosact.training.config.encoder_lists import with_lists_apart

HYDRA_VERSION = "1.3"

# The first word of the key in `${key}` or `${resolver:key}`.
_INTERPOLATED_KEY = re.compile(r"\$\{(?:[\w.]+:)?(\w+)")
_PLUGIN_NAMES = ("optuna", "submitit")


@dataclass(frozen=True)
class ComposedConfig:
    """The config of one job, as Hydra composed it.

    Attributes:
        values: The settings as plain dictionaries, with their interpolations resolved.
        referenced_keys: The top-level keys that those interpolations read.
        typed_keys: The dotted keys that the command line sets.
    """

    values: dict[str, Any]
    referenced_keys: set[str]
    typed_keys: set[str]

    @classmethod
    def of(cls, config: DictConfig, state: HydraConf) -> "ComposedConfig":
        """From a job's config and Hydra's own, while that Hydra is still the global one."""
        values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
        unresolved = OmegaConf.to_yaml(config) + OmegaConf.to_yaml(state)
        referenced_keys = set(_INTERPOLATED_KEY.findall(unresolved))
        typed_keys = {key_of(override) for override in state.overrides.task}
        return cls(with_lists_apart(values, state, typed_keys), referenced_keys, typed_keys)


def compose(
    command: str, arguments: Sequence[str], config_dir: str | os.PathLike[str] | None = None
) -> ComposedConfig:
    """The config that `prosact COMMAND ARGUMENTS` would run with.

    Raises:
        ProsactError: The config cannot be composed, or the arguments ask for a sweep.
    """
    command_line = CommandLine.parse(arguments)
    search_path = _search_path(config_dir or command_line.config_dir)
    with explained_errors(command, command_line), _own_hydra():
        if not command_line.is_one_job:
            raise ProsactError(
                f"In Python, {command} does one run, and takes no flag but --config-dir. "
                "For a sweep, call it in a loop."
            )
        try:
            return _compose(command, [*command_line.overrides_of_one_job(), *search_path])
        except ValueError as error:  # Hydra raises these too, such as for `logger=false`
            raise ProsactError(explain(error, command, command_line)) from None
        except ConfigCompositionException:
            overrides = command_line.without_unset_groups().overrides_of_one_job()
            with suppress(ConfigCompositionException):
                return _compose(command, [*overrides, *search_path])
            raise


def _search_path(config_dir: str | os.PathLike[str] | None) -> list[str]:
    if config_dir is None:
        return []
    folder = Path(config_dir).absolute()
    if not folder.is_dir():
        raise ProsactError(f"config_dir={folder} is not a folder. Give the one with your configs.")
    return [f"hydra.searchpath=[{quoted(f'file://{folder}')}]"]


def _compose(command: str, overrides: list[str]) -> ComposedConfig:
    config = hydra.compose(command, overrides, return_hydra_config=True)
    state = config.hydra
    with open_dict(config):
        del config["hydra"]
    return ComposedConfig.of(config, state)


@contextmanager
def _own_hydra() -> Iterator[None]:
    """Hydra keeps its state in singletons. Those of the user's own app are set aside meanwhile."""
    singletons = Singleton._instances
    per_app = [kind for kind in singletons if kind in (GlobalHydra, JobRuntime, VersionBase)]
    set_aside: dict[type, Singleton] = {kind: singletons.pop(kind) for kind in per_app}
    try:
        with hydra.initialize_config_dir(str(config_folder()), version_base=HYDRA_VERSION):
            yield
    finally:
        singletons.update(set_aside)


@contextmanager
def explained_errors(command: str, command_line: CommandLine) -> Iterator[None]:
    """Turns an error in composing a config into a `ProsactError`."""
    try:
        yield
    except YAMLError as error:
        cause = " ".join(str(error).split())
        raise ProsactError(f"A config file is not valid YAML: {cause}.") from None
    except (HydraException, OmegaConfBaseException) as error:
        raise ProsactError(explain(error, command, command_line)) from None


def explain(error: Exception, command: str, command_line: CommandLine) -> str:
    """What went wrong in composing a config, and what to do about it."""
    help_command = f"`prosact {command} --help`"
    if isinstance(error, MissingConfigException):
        missing = str(error.missing_cfg_file)
        if any(name in missing for name in _PLUGIN_NAMES):
            return "This needs Hydra's plug-ins. Install them with `pip install 'prosact[sweeps]'`."
        if error.options:
            group, _, choice = missing.rpartition("/")
            return f"{group}={choice} is not known. Choose from: {', '.join(error.options)}."
    if isinstance(error, OverrideParseException):
        return (
            f"Cannot read the override {error.override!r}. Write key=value, and quote unusual "
            "values: key=\"'value'\"."
        )
    if isinstance(error, MissingMandatoryValue):
        return f"{error.full_key}= must be given. {help_command} says more."
    if isinstance(error.__cause__, ConfigAttributeError | ConfigKeyError):
        key = str(error.__cause__.full_key)
        return (
            f"{key} is not a setting of this config.{_suggestion(key)} {help_command} lists them."
        )
    swept = command_line.override_that_needs_a_sweep()
    if swept is not None:
        return f"{swept} gives several values. Add -m to sweep over them, or write a list as [a,b]."
    first_line = str(error).strip().splitlines()[0].rstrip(".")
    return f"{first_line}. {help_command} lists the settings."


def _suggestion(key: str) -> str:
    close = get_close_matches(key, _keys_in_config_files(), n=1)
    return f" Did you mean {close[0]}?" if close and close[0] != key else ""


def _keys_in_config_files() -> list[str]:
    """The groups, and the keys of the first two levels, that any shipped config has."""
    keys = set()
    for path in config_folder().rglob("*.yaml"):
        prefix = ""
        if path.parent != config_folder():
            keys.add(path.parent.name)
            if "@package _global_" not in path.read_text(encoding="utf-8"):
                prefix = f"{path.parent.name}."
        values: Any = OmegaConf.to_container(OmegaConf.load(path))
        for key, value in values.items():
            keys.add(prefix + key)
            if isinstance(value, dict):
                keys.update(f"{prefix}{key}.{inner_key}" for inner_key in value)
    return sorted(keys)
