"""prosact train [-m] [OVERRIDE ...]"""

import logging
import math
from collections.abc import Sequence
from pathlib import Path

from prosact.cli.hydra import completion
from prosact.cli.hydra.overrides import run_with_overrides
from prosact.errors import ProsactError
from prosact.training.config.command_line import CommandLine
from prosact.training.config.composing import ComposedConfig
from prosact.training.runs import jobs

log = logging.getLogger(__name__)


def main(arguments: Sequence[str]) -> None:
    """Trains one model, or with `-m` one for each combination of the overrides."""
    if completion.is_requested(arguments):
        completion.main(arguments, "train")
        return
    command_line = CommandLine.parse(arguments)
    try:
        run_with_overrides("train", command_line, _train)
    except ProsactError:
        _print_table(command_line.sweep_folder)  # the other jobs may have finished
        raise
    _print_table(command_line.sweep_folder)


def _train(config: ComposedConfig) -> float | None:
    """Returns the task's headline metric on dev, which a sweep optimises."""
    run = jobs.train(config)
    if run is None:  # another process leads this run
        return None
    from prosact.inference.model import first_task  # torch is loaded by now

    return run.metrics["dev"].get(first_task(run.model).headline, math.nan)


def _print_table(sweep: Path | None) -> None:
    if sweep is None or not any(sweep.glob("*/metrics.json")):
        return
    from prosact.cli.commands import compare  # only now, so that --help is quick

    print(f"\nThe runs of the sweep are in {sweep}")
    try:
        compare.main([str(sweep)])
    except ProsactError as error:
        log.warning("The runs cannot be set in one table: %s", error)
