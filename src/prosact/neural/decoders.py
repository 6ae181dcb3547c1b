"""Builds the chain layer that `decoder=` names, which may be the user's own."""

from collections.abc import Mapping, Sequence
from typing import Any

import torch

from prosact.base.plugins import dotted_path, find_class, own_settings, target_of
from prosact.chain.layers import CRF, HMM, Chain
from prosact.errors import ProsactError
from prosact.tasks.base import Task

ENTRY_POINT_GROUP = "prosact.decoders"

_BUILTINS: dict[str, type[Chain]] = {"crf": CRF, "hmm": HMM, "softmax": Chain}
# Where the chain runs is a choice of each run, and no part of a model.
_RUN_KEYS = ("backend",)

# The name of a built-in decoder, or the `_target_` and the arguments of any other.
StoredDecoder = str | Mapping[str, Any]


def decoder_class(settings: Mapping[str, Any], *, trust_code: bool = False) -> type[Chain]:
    """The class that the `name` or `_target_` in `settings` chooses.

    Raises:
        UntrustedCodeError: The class is not trusted.
        ProsactError: There is no such class, or it is no chain.
    """
    return find_class(
        settings, "decoder", _BUILTINS, ENTRY_POINT_GROUP, Chain, "CRF", trust_code=trust_code
    )


def describe_decoder(config: Mapping[str, Any]) -> StoredDecoder:
    """What a model stores of the `decoder` group of a config, whose code is trusted."""
    kind = decoder_class(config, trust_code=True)
    for name, builtin in _BUILTINS.items():
        if kind is builtin:
            return name
    arguments = {key: value for key, value in own_settings(config).items() if key not in _RUN_KEYS}
    return {**target_of(kind), **arguments}


def build_decoder(
    stored: StoredDecoder, task: Task, state_counts: Sequence[int], *, trust_code: bool = False
) -> Chain:
    """The chain over the states of a task. An HMM takes its prior from `state_counts`.

    Raises:
        ProsactError: The class is not trusted, or refuses its arguments.
    """
    settings = {"name": stored} if isinstance(stored, str) else stored
    kind = decoder_class(settings, trust_code=trust_code)
    allowed = task.allowed_transitions()
    arguments = own_settings(settings)
    arguments["num_contexts"] = task.num_contexts
    arguments["allowed"] = None if allowed is None else torch.from_numpy(allowed)
    if issubclass(kind, HMM):
        arguments["prior"] = torch.tensor(state_counts, dtype=torch.float32) + 1
    try:
        return kind(len(state_counts), **arguments)
    except (TypeError, ValueError) as error:
        raise ProsactError(
            f"The decoder {dotted_path(kind)} cannot be built ({error}). Check decoder.*, and that "
            "its __init__ passes num_labels, num_contexts and allowed on to that of CRF."
        ) from error
