"""BERT's layers in plain torch, for a model that must start without importing transformers.

The tokens of all sequences are laid end to end, and only the attention pads them.
"""

from collections.abc import Mapping
from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn.functional import gelu, scaled_dot_product_attention

from prosact.neural.layers.integer_linear import IntegerLinear
from prosact.neural.layers.padding import gather_rows

NORM_EPSILON = 1e-12
_MASKED = -1e4  # an attention score that is as good as -inf, and that float16 can hold

# For each of a layer's parts, the published ones that it is made of.
_PUBLISHED_PARTS = {
    "query_key_value": ("attention.self.query", "attention.self.key", "attention.self.value"),
    "attention_output": ("attention.output.dense",),
    "attention_norm": ("attention.output.LayerNorm",),
    "expand": ("intermediate.dense",),
    "contract": ("output.dense",),
    "output_norm": ("output.LayerNorm",),
}


class SequenceGrid(NamedTuple):
    """How tokens that lie end to end go into a padded grid, and come back.

    Attributes:
        rows: The token in each cell, of shape (sequences, longest).
        mask: Which cells are real, of the same shape.
        cells: Each token's cell in the flattened grid, of shape (tokens,).
    """

    rows: Tensor
    mask: Tensor
    cells: Tensor


class BertLayer(nn.Module):
    """Self-attention and a feed-forward block, each followed by a sum and a layer norm."""

    def __init__(self, width: int, num_heads: int, inner_width: int, dropout: float) -> None:
        super().__init__()
        self.num_heads = num_heads
        self.query_key_value = IntegerLinear(width, 3 * width)
        self.attention_output = IntegerLinear(width, width)
        self.attention_norm = nn.LayerNorm(width, NORM_EPSILON)
        self.expand = IntegerLinear(width, inner_width)
        self.contract = IntegerLinear(inner_width, width)
        self.output_norm = nn.LayerNorm(width, NORM_EPSILON)
        self.dropout = nn.Dropout(dropout)

    def forward(self, states: Tensor, grid: SequenceGrid) -> Tensor:
        """The next states. Both they and `states` have the shape (tokens, width)."""
        attended = self.attention_output(self._attend(states, grid))
        states = self.attention_norm(states + self.dropout(attended))
        transformed = self.contract(gelu(self.expand(states)))
        return self.output_norm(states + self.dropout(transformed))

    def _attend(self, states: Tensor, grid: SequenceGrid) -> Tensor:
        padded = gather_rows(self.query_key_value(states), grid.rows)
        by_head = padded.unflatten(2, (3, self.num_heads, -1)).permute(2, 0, 3, 1, 4)
        queries, keys, values = by_head.unbind()  # each is (sequences, heads, longest, size)
        attention = _plain_attention if self.training else scaled_dot_product_attention
        attended = attention(queries, keys, values, grid.mask[:, None, None, :])
        return attended.transpose(1, 2).flatten(2).flatten(0, 1).index_select(0, grid.cells)


def _plain_attention(queries: Tensor, keys: Tensor, values: Tensor, mask: Tensor) -> Tensor:
    """On a CPU, torch's fused attention predicts faster than this, but trains more slowly."""
    scores = (queries * queries.shape[3] ** -0.5) @ keys.mT
    padding_penalty = (~mask).to(scores.dtype) * _MASKED
    return (scores + padding_penalty).softmax(dim=3) @ values


def layer_weights_from(published: Mapping[str, Tensor]) -> dict[str, Tensor]:
    """A `BertLayer`'s state dict, from that of one layer of a Hugging Face `BertModel`."""
    weights = {}
    for name, parts in _PUBLISHED_PARTS.items():
        for kind in ("weight", "bias"):
            weights[f"{name}.{kind}"] = torch.cat([published[f"{part}.{kind}"] for part in parts])
    return weights
