"""A linear-chain conditional random field (Liu et al. 2005, section 2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from prosact.base.settings import Array, learned
from prosact.base.spans import Spans
from prosact.chain.layers import CRF
from prosact.classic.features.observations import Observations, joined_targets
from prosact.classic.log_scores import floored_log
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.linear import LinearPart
from prosact.tasks.base import Task
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.tag import TagTask
from prosact.tasks.topic import TopicTask

_PIECE_LENGTH = 128  # Training cuts the chains into pieces, so that they fill one batch.


@dataclass(kw_only=True)
class LinearChainCRF(LinearPart):
    """Scores a sequence of states by the indicators at each position, and by its transitions.

    Attributes:
        chain: Learned. The parameters of the chain layer, as one vector.
    """

    tasks = (TagTask, BoundaryTask, TopicTask)

    chain: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Maximises the conditional likelihood of the true sequences."""
        layer = _chain_layer(data.task)
        matrix = self.fit_columns(data.train)
        rows, mask = _pieces(data.train)
        all_contexts = np.concatenate([observed.positions.contexts for observed in data.train])
        contexts = torch.from_numpy(all_contexts)[rows]
        targets = torch.from_numpy(joined_targets(data.train))[rows]

        def loss_of(logits: Tensor) -> Tensor:
            batch = logits.index_select(0, rows.flatten()).unflatten(0, rows.shape)
            return layer.loss(batch, targets, mask, contexts=contexts, reduction="sum")

        self.minimise(matrix, layer.num_labels, loss_of, list(layer.parameters()))
        self.chain = torch.nn.utils.parameters_to_vector(layer.parameters()).detach().numpy()

    @torch.no_grad()
    def scores(self, observed: Observations) -> np.ndarray:
        """Returns the log marginals from the forward-backward algorithm."""
        layer = _chain_layer(observed.task)
        torch.nn.utils.vector_to_parameters(torch.tensor(self.chain), layer.parameters())
        logits = torch.from_numpy(self.logits(observed))
        contexts = torch.from_numpy(observed.positions.contexts)
        marginals = [
            layer.marginals(logits[None, chain], contexts=contexts[None, chain])[0]
            for chain in observed.positions.chain_slices()
        ]
        return floored_log(torch.cat(marginals).numpy())


def _chain_layer(task: Task) -> CRF:
    return CRF(task.num_states, num_contexts=task.num_contexts)


def _pieces(train: Sequence[Observations]) -> tuple[Tensor, Tensor]:
    """The row of each place in each piece, and a mask of the places that are not padding."""
    chain_lengths = np.concatenate([np.diff(observed.positions.chains) for observed in train])
    num_rows = chain_lengths.sum()
    places_in_chain = Spans.with_lengths(np.arange(num_rows), chain_lengths).places
    starts = np.flatnonzero(places_in_chain % _PIECE_LENGTH == 0)
    lengths = np.diff(starts, append=num_rows)
    places = np.arange(_PIECE_LENGTH)
    mask = places < lengths[:, None]
    rows = np.where(mask, starts[:, None] + places, 0)
    return torch.from_numpy(rows), torch.from_numpy(mask)
