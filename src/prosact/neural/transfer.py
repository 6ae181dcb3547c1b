"""`init_from=`: starts a network from the vocabulary and weights of a trained one."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

import torch
from torch import Tensor, nn

from prosact.base.plugins import own_settings
from prosact.errors import ProsactError
from prosact.neural.encoder import BaseEncoder
from prosact.neural.network import Network
from prosact.tasks.base import Task

log = logging.getLogger(__name__)

# Of the smaller network's weights. A new corpus may bring a far larger vocabulary, and a new run
# may add or drop a large pretrained encoder, so a small share of the larger one is no mistake.
_LEAST_SHARE = 0.1
# A run with the source's own encoders may have less, if these are small and the task is new. It is
# then enough that this share of the encoders' weights carries over.
_LEAST_SHARE_OF_SAME_ENCODERS = 0.5


def can_inherit(source: Network, role: str, name: str, kind: type[BaseEncoder], task: Task) -> bool:
    """Whether `source` has this encoder, with weights that mean the same in the new `task`."""
    if name not in source.roles[role] or type(source.encoder(name)) is not kind:
        return False
    # The prosody of a word is not that of a unit, but a word's embedding is the same in both.
    return role == "lexical" or source.task.per_word == task.per_word


def report_kept_settings(role: str, config: Mapping[str, Any], inherited: Any) -> None:
    """Tells the user where the trained encoder's settings have won over those in the config."""
    kept = [
        f"{role}.{key}={getattr(inherited, key)}"
        for key, value in own_settings(config).items()
        if getattr(inherited, key) != value
    ]
    if kept:
        log.info("The weights of init_from keep their own settings: %s.", ", ".join(kept))


@torch.no_grad()
def copy_weights(source: Network, network: Network, inherited_names: Sequence[str]) -> None:
    """Copies into `network` those weights of `source` that keep their meaning.

    Args:
        source: The trained network.
        network: The new network.
        inherited_names: The encoders for which `can_inherit` holds.

    Raises:
        ProsactError: Hardly any weights match, so the run would in effect start from scratch.
    """
    num_copied = 0
    for name in inherited_names:
        # A state dict also has the buffers, such as the statistics of a batch norm.
        num_copied += _copy(source.encoder(name).state_dict(), network.encoder(name).state_dict())
        if name in network.absent:
            network.absent[name].copy_(source.absent[name])
            num_copied += network.absent[name].numel()

    is_same_choice = _encoder_choices(network) == _encoder_choices(source)
    least_of_encoders = _LEAST_SHARE_OF_SAME_ENCODERS * _num_weights(source.encoders)
    keeps_encoders = is_same_choice and num_copied >= least_of_encoders

    if network.roles == source.roles and set(inherited_names) == set(network.encoders):
        num_copied += _copy_upper_layers(source, network)

    size = _num_weights(network)
    if not keeps_encoders and num_copied < _LEAST_SHARE * min(size, _num_weights(source)):
        raise ProsactError(
            f"The model of init_from= matches only {num_copied / size:.1%} of this one's weights. "
            f"It was trained with task={source.task.name} {_encoder_choices(source)}. "
            "Use the same, or drop init_from=."
        )
    log.info("Took %.0f%% of the weights from init_from.", 100 * num_copied / size)


def _copy_upper_layers(source: Network, network: Network) -> int:
    """The head carries over between like positions; its last layer and chain with the labels."""
    if network.task.per_word != source.task.per_word:
        return 0
    same_task = network.task.name == source.task.name
    same_states = same_task and network.task.labels == source.task.labels
    num_rows = network.task.num_states if same_states else 0
    if same_states and network.side_heads.columns == source.side_heads.columns:
        num_rows = network.side_heads.width
    num_copied = _copy(_head_weights(source, num_rows), _head_weights(network, num_rows))
    if same_states:
        chain_weights = dict(source.chain.named_parameters())
        num_copied += _copy(chain_weights, dict(network.chain.named_parameters()))
    return num_copied


def _head_weights(network: Network, num_output_rows: int) -> dict[str, Tensor]:
    """The head's weights, with only the first rows of its output layer."""
    weights = {}
    for name, parameter in network.scorer.named_parameters():
        if ".head." not in name:
            weights[name] = parameter.data
        elif num_output_rows:
            weights[name] = parameter.data[:num_output_rows]
    return weights


def _copy(trained: Mapping[str, Tensor], new: Mapping[str, Tensor]) -> int:
    """Copies the tensors that match in name and shape, and returns how many numbers they hold."""
    num_copied = 0
    for name, weights in trained.items():
        destination = new.get(name)
        if destination is not None and name.endswith("embedding.weight"):
            destination = destination[: len(weights)]  # new words follow the source's own
        if destination is not None and destination.shape == weights.shape:
            destination.copy_(weights)
            num_copied += weights.numel()
    return num_copied


def _num_weights(module: nn.Module) -> int:
    return sum(tensor.numel() for tensor in module.state_dict().values())


def _encoder_choices(network: Network) -> str:
    """The overrides that chose its encoders. The others in each role came with these."""
    lexical = network.roles["lexical"] or ["none"]
    prosody = network.roles["prosody"] or ["none"]
    return f"lexical={lexical[0]} prosody={prosody[-1]}"
