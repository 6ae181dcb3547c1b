"""prosact train [-m] [OVERRIDE ...]"""

from collections.abc import Sequence

from prosact.cli.hydra import completion
from prosact.cli.hydra.overrides import ComposedConfig, run_with_overrides


def main(arguments: Sequence[str]) -> None:
    """Trains one model, or with `-m` one for each combination of the overrides."""
    if completion.is_requested(arguments):
        completion.main(arguments, "train")
    else:
        run_with_overrides("train", arguments, _train)


def _train(config: ComposedConfig) -> float | None:
    # Imported only now, so that --help and a mistyped override need no torch.
    from prosact.training.config_reading import read_train_config
    from prosact.training.run import train

    return train(read_train_config(config.values, config.referenced_keys))
