"""From a composed config to a run. The commands, the Python API and the workers all come here.

torch is imported only once the quick checks have passed, since it takes seconds.
"""

from typing import TYPE_CHECKING

from prosact.training.config.composing import ComposedConfig
from prosact.training.data.root_check import check_root
from prosact.training.runs.result import Run

if TYPE_CHECKING:
    from prosact.training.data_module import ConversationData
    from prosact.training.module import ChainModule


def build(composed: ComposedConfig) -> tuple["ChainModule", "ConversationData"]:
    """The Lightning module and the data module of a config of `train`."""
    check_root(composed.values.get("data"))
    from prosact.neural.devices import resolve_device
    from prosact.training.config.reading import read_train_config
    from prosact.training.runs.modules import build_modules

    config = read_train_config(composed.values, composed.referenced_keys)
    device = resolve_device("cpu" if config.trainer.accelerator == "cpu" else "auto")
    return build_modules(config, device)


def train(composed: ComposedConfig) -> Run | None:
    """Does the run that a config of `train` describes. Only the leader returns it."""
    check_root(composed.values.get("data"))
    from prosact.training.config.reading import read_train_config
    from prosact.training.runs import training

    return training.train(read_train_config(composed.values, composed.referenced_keys))


def evaluate(composed: ComposedConfig) -> Run | None:
    """Does the run that a config of `evaluate` describes."""
    if "data.root" in composed.typed_keys:  # or else it may come from the model's run
        check_root(composed.values.get("data"))
    from prosact.training.config.reading import read_evaluate_config
    from prosact.training.runs import evaluation

    config = read_evaluate_config(composed.values, composed.referenced_keys, composed.typed_keys)
    return evaluation.evaluate(config, composed.typed_keys)
