"""Builds the Lightning module and the data module that a config describes."""

import logging

import torch

from prosact.chain.layers import Chain
from prosact.errors import ProsactError
from prosact.neural.network import Network
from prosact.training.config.schema import TrainConfig
from prosact.training.data_module import ConversationData
from prosact.training.module import ChainModule
from prosact.training.optimization.building import Optimization
from prosact.training.runs.provenance import provenance_of_run
from prosact.training.scoring.monitor import default_figure
from prosact.training.scoring.scorers import build_scorers

log = logging.getLogger(__name__)


def build_modules(
    config: TrainConfig, device: torch.device
) -> tuple[ChainModule, ConversationData]:
    """Reads the corpus, and builds a network for it.

    Raises:
        ProsactError: The settings or the data cannot give a neural model.
    """
    if not config.is_neural:
        raise ProsactError(
            f"model={config.model['name']} is a classic system, which Lightning does not train. "
            "Use prosact.train."
        )
    # A bad setting shows before any data is read.
    Optimization(config.optimizer, config.scheduler).check()
    build_scorers(config.scorers)
    provenance = provenance_of_run(config)

    data = ConversationData(config, device)
    network = data.build_network()
    _set_up_chains(network, config.decoder.get("backend", "auto"))
    watched = config.monitor or default_figure(data.task, data.references["dev"])
    return ChainModule(network, config.composed | {"monitor": watched}, provenance), data


def _set_up_chains(network: Network, backend: str) -> None:
    for layer in network.modules():
        if isinstance(layer, Chain):
            layer.backend = backend

    decoder = type(network.chain)
    overrides_loss_alone = (
        decoder.loss is not Chain.loss and decoder.partial_loss is Chain.partial_loss
    )
    if network.mixed_labels is not None and overrides_loss_alone:
        log.warning(
            "In this mix the main head trains with partial_loss, which %s does not override. So "
            "its own loss is used only on dev and for side heads.",
            decoder.__name__,
        )
