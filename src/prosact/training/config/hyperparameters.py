"""The part of a config that a Lightning module keeps, and so puts in its checkpoints."""

import re
from collections.abc import Iterator, Mapping
from copy import deepcopy
from typing import Any

from prosact.base.plugins import TARGET, UntrustedCodeError
from prosact.training.config.composing import compose

# The top-level keys that decide what a run learns. None of them may change when it resumes.
LEARNING_KEYS = (
    "data",
    "task",
    "model",
    "lexical",
    "prosody",
    "decoder",
    "loss",
    "monitor",
    "optimizer",
    "scheduler",
    "augment",
    "distil",
    "seed",
)
_CLIPPING = "gradient_clip_val"
# Optimisers, schedulers and scorers that come with torch or prosact.
_HARMLESS_TARGET = re.compile(
    r"torch\.optim\.(lr_scheduler\.)?[A-Z]\w+"
    r"|prosact\.training\.schedulers\.Warmup\w+"
    r"|prosact\.dialog\.evaluation\.scorer\.DialogScorer"
)


def hyperparameters_of(config: Mapping[str, Any]) -> dict[str, Any]:
    """What shapes the model and its training, from a whole config or from earlier `hparams`."""
    kept = {key: deepcopy(config.get(key)) for key in (*LEARNING_KEYS, "scorers")}
    kept[_CLIPPING] = config.get("trainer", config).get(_CLIPPING)
    return kept


def default_config() -> dict[str, Any]:
    """The config of `prosact train` without overrides."""
    return compose("train", []).values


def require_trusted(groups: Mapping[str, Any]) -> None:
    """Checks groups that came from a checkpoint, before the classes that they name are imported.

    Raises:
        UntrustedCodeError: One of them is neither torch's nor prosact's.
    """
    for target in _targets(groups):
        if not _HARMLESS_TARGET.fullmatch(str(target)):
            raise UntrustedCodeError(
                f"This checkpoint was trained with {target}, and importing that would run its "
                "code. If you trust it, give load_from_checkpoint trust_code=True."
            )


def _targets(value: Any) -> Iterator[Any]:
    if isinstance(value, Mapping):
        if TARGET in value:
            yield value[TARGET]
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _targets(item)
