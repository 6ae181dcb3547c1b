"""The loss of a network that learns from several corpora with different labels."""

from collections.abc import Mapping
from typing import Any

import torch
from torch import Tensor, nn

from prosact.chain import UNLABELLED
from prosact.chain.layers import Chain
from prosact.neural.decoders import StoredDecoder, build_decoder
from prosact.tasks import build_task


class MixedLabels(nn.Module):
    """Partial labels for the main chain, and a side head with a chain for each other label set.

    A position's target is one number, in one of three ranges that follow each other:

    1. a state of the main task;
    2. a set of such states, where the corpus says no more than that the state is among them;
    3. a state of a side head, head after head.

    The network's scores have a column for each number of the first and the third range.

    Args:
        description: `state_sets` lists the sets, and `side_heads` each head's `task` and
            `state_counts`.
        num_states: The number of states of the main task.
        decoder: The kind of chain.
        trust_code: Whether a task or a decoder that is not part of prosact may be imported.
    """

    possible: Tensor

    def __init__(
        self,
        description: Mapping[str, Any],
        num_states: int,
        decoder: StoredDecoder,
        *,
        trust_code: bool = False,
    ) -> None:
        super().__init__()
        self._state_sets = description["state_sets"]
        self.side_chains = nn.ModuleList()
        for head in description["side_heads"]:
            task = build_task(head["task"], trust_code=trust_code)
            chain = build_decoder(decoder, task, head["state_counts"], trust_code=trust_code)
            self.side_chains.append(chain)
        self._side_widths = [len(head["state_counts"]) for head in description["side_heads"]]

        # The last row serves the positions that say nothing about the main task.
        rows = [*([state] for state in range(num_states)), *self._state_sets, range(num_states)]
        possible = torch.tensor([[state in row for state in range(num_states)] for row in rows])
        self.register_buffer("possible", possible, persistent=False)

    @property
    def num_side_states(self) -> int:
        """How many scores the side heads need at each position."""
        return sum(self._side_widths)

    def loss(
        self, main_chain: Chain, scores: Tensor, targets: Tensor, mask: Tensor, contexts: Tensor
    ) -> Tensor:
        """The negative log-likelihood, summed over the windows.

        Every chain runs over every window. The windows of another head are unlabelled for it, so
        they add nothing to its loss.

        Args:
            main_chain: The chain of the main task.
            scores: Of shape (windows, length, states of all heads).
            targets: Of shape (windows, length).
            mask: Of the same shape, and false at the padding.
            contexts: Of the same shape: the transition matrix that leads into each position.
        """
        main_scores, *side_scores = scores.split([main_chain.num_labels, *self._side_widths], dim=2)
        first_side_target = len(self.possible) - 1
        rows = targets.masked_fill(targets == UNLABELLED, first_side_target)
        possible = self.possible[rows.clamp(max=first_side_target)]
        total = main_chain.partial_loss(main_scores, possible, mask, contexts=contexts).sum()

        first = first_side_target
        for chain, head_scores in zip(self.side_chains, side_scores, strict=True):
            assert isinstance(chain, Chain)
            states = targets - first
            is_own = (states >= 0) & (states < chain.num_labels)
            labels = states.masked_fill(~is_own, UNLABELLED)
            total = total + chain.loss(
                head_scores, labels, mask, contexts=contexts, reduction="sum"
            )
            first += chain.num_labels
        return total
