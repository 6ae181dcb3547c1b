"""Runs a command under Hydra, and turns Hydra's errors into one message."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import (
    ConfigCompositionException,
    HydraException,
    MissingConfigException,
    OverrideParseException,
)
from hydra.types import RunMode
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import (
    ConfigAttributeError,
    ConfigKeyError,
    MissingMandatoryValue,
    OmegaConfBaseException,
)
from yaml import YAMLError

from prosact.cli import notices
from prosact.cli.hydra.command_line import CommandLine, config_folder, key_of
from prosact.errors import ProsactError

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


def run_with_overrides(
    command: str, arguments: Sequence[str], job: Callable[[ComposedConfig], object]
) -> None:
    """Composes `conf/COMMAND.yaml` with the arguments, and calls `job` for each resulting config.

    Raises:
        ProsactError: The config cannot be composed, or a job has raised one.
    """
    refusals: list[ProsactError] = []
    started_jobs: list[ComposedConfig] = []

    @hydra.main(str(config_folder()), command, version_base="1.3")
    def run(config: DictConfig) -> object:
        started_jobs.append(_composed(config))
        with notices():  # a launcher may run this in another process
            try:
                return job(started_jobs[-1])
            except ProsactError as error:
                if HydraConfig.get().mode == RunMode.MULTIRUN:
                    raise  # Hydra says which job failed
                refusals.append(error)
                return None

    _register_resolvers()
    command_line = CommandLine.parse(arguments)
    try:
        _run_hydra(run, command_line)
    except YAMLError as error:
        cause = " ".join(str(error).split())
        raise ProsactError(f"A config file is not valid YAML: {cause}.") from None
    except (HydraException, OmegaConfBaseException) as error:
        raise ProsactError(_explain(error, command, command_line)) from None
    except ValueError as error:  # Hydra raises these too, such as for `logger=false`
        if started_jobs:
            raise
        raise ProsactError(_explain(error, command, command_line)) from None
    if refusals:
        raise refusals[0]


def _run_hydra(program: Callable[[], object], command_line: CommandLine) -> None:
    """If the config does not compose, it is tried once more without the unset groups."""
    try:
        with _as_hydra_program(["prosact", *command_line.for_hydra()]):
            program()
    except ConfigCompositionException:
        arguments = ["prosact", *command_line.without_unset_groups().for_hydra()]
        with suppress(ConfigCompositionException), _as_hydra_program(arguments):
            program()
            return
        raise


def _composed(config: DictConfig) -> ComposedConfig:
    state = HydraConfig.get()
    values: Any = OmegaConf.to_container(config, resolve=True, throw_on_missing=True)
    if state.mode == RunMode.MULTIRUN:
        values["output_dir"] = state.runtime.output_dir
        logger = values.get("logger") or {}
        if "group" in logger and logger["group"] is None:
            logger["group"] = Path(state.sweep.dir).name

    unresolved = OmegaConf.to_yaml(config) + OmegaConf.to_yaml(state)
    referenced_keys = set(_INTERPOLATED_KEY.findall(unresolved))
    typed_keys = {key_of(override) for override in state.overrides.task}
    return ComposedConfig(values, referenced_keys, typed_keys)


@contextmanager
def _as_hydra_program(arguments: list[str]) -> Iterator[None]:
    """Hydra reads `sys.argv`, and prints a traceback and exits unless it is told to raise."""
    real_arguments = sys.argv
    was_told = "HYDRA_FULL_ERROR" in os.environ
    sys.argv = arguments
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        yield
    finally:
        sys.argv = real_arguments
        if not was_told:
            del os.environ["HYDRA_FULL_ERROR"]


def _register_resolvers() -> None:
    """With these, `conf/launcher/slurm.yaml` asks Slurm for what the trainer will use."""
    OmegaConf.register_new_resolver("prosact.device_count", _device_count, replace=True)
    OmegaConf.register_new_resolver("prosact.gpu_count", _gpu_count, replace=True)


def _device_count(devices: Any) -> int:
    if isinstance(devices, ListConfig):
        return len(devices)
    if isinstance(devices, int) and devices > 0:
        return devices
    raise ValueError(f"launcher=slurm needs a number as trainer.devices=, and not {devices}.")


def _gpu_count(accelerator: str, devices: Any) -> int | None:
    return None if accelerator == "cpu" else _device_count(devices)


def _explain(error: Exception, command: str, command_line: CommandLine) -> str:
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
