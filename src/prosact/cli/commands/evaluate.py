"""prosact evaluate model_dir=DIR [OVERRIDE ...]"""

from collections.abc import Sequence

from prosact.cli.hydra import completion
from prosact.cli.hydra.overrides import run_with_overrides
from prosact.training.config.command_line import CommandLine, evaluation_arguments
from prosact.training.config.composing import ComposedConfig
from prosact.training.runs import jobs


def main(arguments: Sequence[str]) -> None:
    """Scores a model on the dev and test splits of a corpus."""
    if completion.is_requested(arguments):
        completion.main(arguments, "evaluate")
        return
    run_with_overrides("evaluate", CommandLine.parse(evaluation_arguments(arguments)), _evaluate)


def _evaluate(config: ComposedConfig) -> None:
    jobs.evaluate(config)  # a launcher would have to pickle its result, with the model in it
