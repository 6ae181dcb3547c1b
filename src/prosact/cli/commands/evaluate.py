"""prosact evaluate model_dir=DIR [OVERRIDE ...]"""

from collections.abc import Sequence

from omegaconf import OmegaConf

from prosact.cli.hydra import completion
from prosact.cli.hydra.command_line import config_folder, key_of
from prosact.cli.hydra.overrides import ComposedConfig, run_with_overrides
from prosact.errors import ProsactError


def main(arguments: Sequence[str]) -> None:
    """Scores a model on the dev and test splits of a corpus."""
    if completion.is_requested(arguments):
        completion.main(arguments, "evaluate")
        return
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
    run_with_overrides("evaluate", overrides, _evaluate)


def _corpus_keys() -> set[str]:
    """The keys under `data` that any shipped corpus has."""
    configs = [OmegaConf.load(path) for path in config_folder().glob("data/*.yaml")]
    return {f"data.{key}" for config in configs for key in OmegaConf.select(config, "data")}


def _evaluate(config: ComposedConfig) -> None:
    # Imported only now, so that --help and a mistyped override need no torch.
    from prosact.training.config_reading import read_evaluate_config
    from prosact.training.evaluation_run import evaluate

    checked = read_evaluate_config(config.values, config.referenced_keys, config.typed_keys)
    evaluate(checked, config.typed_keys)
