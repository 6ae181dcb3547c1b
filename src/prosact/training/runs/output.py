"""The folder and the loggers of `train` and `evaluate`, and the results that go into them."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pytorch_lightning.loggers import Logger

from prosact.base import run_folder
from prosact.evaluation.results import print_results, write_results
from prosact.evaluation.splits import Evaluation
from prosact.inference.model import Model
from prosact.labels import LabelNames
from prosact.tasks.system import System
from prosact.training.config.schema import JobConfig
from prosact.training.loggers import RunLog, open_run_log, parse_logger
from prosact.training.runs.result import Run

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class RunOutput:
    """A run's open folder and loggers. With `trainer.logger=false`, `run_log` is None."""

    folder: Path
    run_log: RunLog | None

    @property
    def loggers(self) -> list[Logger]:
        """What to give Lightning's trainer."""
        return self.run_log.loggers if self.run_log else []

    def publish(
        self,
        results: Mapping[str, Evaluation],
        system: System,
        data: Mapping[str, Any],
        own_names: LabelNames | None,
        model_folder: Path | None = None,
    ) -> Run:
        """Writes, logs and prints a system's scores on each split of the `data` group."""
        title = f"{data['name']}, {system.task.name}, {data['text']}"
        write_results(self.folder, results, title, own_names)
        if self.run_log:
            self.run_log.record(results, model_folder)
        print_results(results, title)
        print(f"Results are in {self.folder}")
        metrics = {split: dict(evaluation.scores) for split, evaluation in results.items()}
        return Run(self.folder.absolute(), metrics, Model(system, own_names=own_names))


class RunDestination:
    """Where a run's output will go. Making one checks the logger's settings, and writes nothing.

    Args:
        config: The run's config.
        command: "train" or "evaluate".
    """

    def __init__(self, config: JobConfig, command: str) -> None:
        self._config = config
        self._command = command
        self._logger = parse_logger(config.logger)

    @contextmanager
    def open(
        self, name: str, settings: Mapping[str, Any], earlier_folder: Path | None = None
    ) -> Iterator[RunOutput]:
        """Makes the folder, locks it, and opens the loggers.

        Args:
            name: How the folder's name begins, if there is no `output_dir`.
            settings: What to store as `config.yaml`, and to log as hyperparameters.
            earlier_folder: The folder of the run that this one resumes. It is used as it is.
        """
        with ExitStack() as stack:
            folder = stack.enter_context(self._claimed_folder(name, settings, earlier_folder))
            run_log = None
            if self._config.trainer.logger is not False:
                opening = open_run_log(self._logger, folder, settings, self._command)
                run_log = stack.enter_context(opening)
            yield RunOutput(folder, run_log)

    def _claimed_folder(
        self, name: str, settings: Mapping[str, Any], earlier_folder: Path | None
    ) -> AbstractContextManager[Path]:
        if earlier_folder is not None:
            return run_folder.locked(earlier_folder)
        output_dir = self._config.output_dir
        root = self._config.trainer.default_root_dir
        if output_dir is None:
            folder = run_folder.new_under(Path(root or run_folder.DEFAULT_ROOT), name)
            return run_folder.started(folder, settings)
        if root is not None and not Path(output_dir).resolve().is_relative_to(Path(root).resolve()):
            log.warning("All files go to output_dir, so trainer.default_root_dir is not used.")
        return run_folder.started(Path(output_dir), settings)
