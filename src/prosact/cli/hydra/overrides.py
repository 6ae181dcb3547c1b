"""Runs a command as a Hydra application, which may sweep, show its config or print its help."""

import argparse
import logging
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import hydra
from hydra.core.hydra_config import HydraConfig
from hydra.errors import ConfigCompositionException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from prosact.base.notices import printed_notices
from prosact.cli.hydra import devices
from prosact.cli.hydra.choices import describe_choices
from prosact.errors import ProsactError
from prosact.training.config.command_line import CommandLine, config_folder
from prosact.training.config.composing import (
    HYDRA_VERSION,
    ComposedConfig,
    explain,
    explained_errors,
)

log = logging.getLogger(__name__)


def run_with_overrides(
    command: str, command_line: CommandLine, job: Callable[[ComposedConfig], object]
) -> None:
    """Composes `conf/COMMAND.yaml` with the arguments, and calls `job` for each resulting config.

    Raises:
        ProsactError: The config cannot be composed, or a job has raised one.
    """
    refusals: list[ProsactError] = []
    started_jobs: list[ComposedConfig] = []
    visible_gpus = os.environ.get(devices.VISIBLE_GPUS)

    @hydra.main(str(config_folder()), command, version_base=HYDRA_VERSION)
    def run(config: DictConfig) -> object:
        state = HydraConfig.get()
        with printed_notices():  # a launcher may run this in another process
            composed = ComposedConfig.of(config, state)
            started_jobs.append(composed)
            if state.mode == RunMode.MULTIRUN:
                _start_job_of_sweep(composed.values, state, command_line)
                devices.take_share_of_gpus(visible_gpus, state.job.num, composed.values["trainer"])
                return job(composed)  # if it fails, Hydra says which job it was
            try:
                return job(composed)
            except ProsactError as error:
                refusals.append(error)
                return None

    devices.register_resolvers()
    OmegaConf.register_new_resolver(
        "prosact.choices", lambda: describe_choices(command, command_line.config_dir), replace=True
    )
    with explained_errors(command, command_line):
        try:
            _run_hydra(run, command_line)
        except ValueError as error:  # Hydra raises these too, such as for `logger=false`
            if started_jobs:
                raise
            raise ProsactError(explain(error, command, command_line)) from None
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


def _start_job_of_sweep(values: dict[str, Any], state: Any, command_line: CommandLine) -> None:
    """Gives the job its folder and its W&B group, and says in what it differs from the others."""
    values["output_dir"] = state.runtime.output_dir
    logger = values.get("logger") or {}
    if "group" in logger and logger["group"] is None:
        logger["group"] = Path(state.sweep.dir).name

    shared = command_line.hydra_overrides()
    own = [override for override in state.overrides.task if override not in shared]
    log.info("\nJob %s: %s", state.job.num, " ".join(override.lstrip("+") for override in own))


@contextmanager
def _as_hydra_program(arguments: list[str]) -> Iterator[None]:
    """Hydra reads `sys.argv`, and prints a traceback and exits unless it is told to raise."""
    real_arguments = sys.argv
    was_told = "HYDRA_FULL_ERROR" in os.environ
    sys.argv = arguments
    os.environ["HYDRA_FULL_ERROR"] = "1"
    try:
        with _help_texts_unchecked():
            yield
    finally:
        sys.argv = real_arguments
        if not was_told:
            del os.environ["HYDRA_FULL_ERROR"]


@contextmanager
def _help_texts_unchecked() -> Iterator[None]:
    """From Python 3.14, argparse checks each help text, and one of Hydra 1.3's is no string."""
    parser_class: Any = argparse.ArgumentParser
    check = getattr(parser_class, "_check_help", None)
    if check is None:
        yield
        return
    parser_class._check_help = lambda *_: None
    try:
        yield
    finally:
        parser_class._check_help = check
