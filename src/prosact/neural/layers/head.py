"""From the encoders' vectors to scores for the labels: fusion, then context across positions."""

from dataclasses import dataclass
from typing import Literal

import torch
from torch import Tensor, nn

from prosact.base.settings import Count, Fraction
from prosact.neural.layers.recurrent import BiLSTM


@dataclass(frozen=True)
class ModelSettings:
    """The settings of `model=neural`.

    Attributes:
        width: The size of a position's vector after fusion.
        hidden: The size of the context BiLSTM's state in each direction.
        layers: The number of layers in the context BiLSTM.
        dropout: The dropout rate on the lexical vectors and after each context layer.
        window: The number of positions in a training window.
        fusion: How words and prosody are combined. `concat` joins their vectors. `gate` first
            scales the prosody by a learned gate. `interpolate` scores each on its own, and mixes
            the two posteriors.
        modality_dropout: The share of training windows that go without their audio, so that the
            model also works where there is none. Half of those lose their word times too.
        margin: In prediction, the positions of context on each side of a window. A small one is
            faster. By default it is half a window, around two windows.
        storage: How the exported model stores its large matrices. `int8` takes a quarter of the
            space, and lets `lexical=compact` predict in integers.
        slim: Whether the exported model leaves out frozen weights from the Hugging Face Hub.
            Loading then fetches them by name, and checks their checksum.
    """

    width: Count
    hidden: Count
    layers: Count
    dropout: Fraction
    window: Count
    fusion: Literal["concat", "gate", "interpolate"]
    modality_dropout: Fraction
    margin: Count | None = None
    storage: Literal["float32", "int8"] = "float32"
    slim: bool = False


class ContextBiLSTM(nn.Module):
    """Scores each position from its own vector and from a BiLSTM over its window."""

    def __init__(self, input_width: int, num_states: int, settings: ModelSettings) -> None:
        super().__init__()
        state_width = 2 * settings.hidden
        self.dropout = nn.Dropout(settings.dropout)
        self.project = nn.Linear(input_width, settings.width)
        self.layers = nn.ModuleList([BiLSTM(settings.width, settings.hidden)])
        for _ in range(settings.layers - 1):
            self.layers.append(BiLSTM(state_width, settings.hidden))
        self.head = nn.Linear(settings.width + state_width, num_states)

    def forward(self, vectors: list[Tensor], windows: list[int]) -> Tensor:
        """From vectors, each of shape (positions, width), to scores (positions, states)."""
        return self.head(self.embed(vectors, windows))

    def embed(self, vectors: list[Tensor], windows: list[int]) -> Tensor:
        """What the last layer reads: each position's fused vector, and its state in context."""
        fused = nn.functional.gelu(self.project(torch.cat(vectors, dim=1)))
        states = fused
        for layer in self.layers:
            states = self.dropout(layer(states, windows))
        return torch.cat([fused, states], dim=1)


class Head(nn.Module):
    """Fuses the vectors of words, of prosody and of the task's cues, and scores each state."""

    def __init__(
        self,
        word_width: int,
        prosody_width: int,
        cue_width: int,
        num_states: int,
        settings: ModelSettings,
    ) -> None:
        super().__init__()
        self.fusion = settings.fusion if word_width and prosody_width else "concat"
        if self.fusion == "interpolate":
            self.context = ContextBiLSTM(word_width + cue_width, num_states, settings)
            self.prosody_context = ContextBiLSTM(prosody_width + cue_width, num_states, settings)
            self.mixture = nn.Parameter(torch.zeros(2))
        else:
            total_width = word_width + prosody_width + cue_width
            self.context = ContextBiLSTM(total_width, num_states, settings)
        if self.fusion == "gate":
            self.gate = nn.Linear(word_width + prosody_width, prosody_width)
        num_branches = 2 if self.fusion == "interpolate" else 1
        self.embedding_width = num_branches * self.context.head.in_features

    def forward(
        self, words: list[Tensor], prosody: list[Tensor], cues: list[Tensor], windows: list[int]
    ) -> Tensor:
        """The scores, of shape (positions, states).

        Args:
            words: A tensor (positions, width) from each lexical encoder, if there is any.
            prosody: The same from each prosody encoder.
            cues: The same from the encoder of the task's cues.
            windows: The number of positions in each window.
        """
        scores = [branch(inputs, windows) for branch, inputs in self._fuse(words, prosody, cues)]
        return self._interpolate(*scores) if self.fusion == "interpolate" else scores[0]

    def embed(
        self, words: list[Tensor], prosody: list[Tensor], cues: list[Tensor], windows: list[int]
    ) -> Tensor:
        """The vectors that `forward` makes its scores from: (positions, `embedding_width`)."""
        branches = self._fuse(words, prosody, cues)
        return torch.cat([branch.embed(inputs, windows) for branch, inputs in branches], dim=1)

    def _fuse(
        self, words: list[Tensor], prosody: list[Tensor], cues: list[Tensor]
    ) -> list[tuple[ContextBiLSTM, list[Tensor]]]:
        """Each BiLSTM, with the vectors that it reads."""
        if self.fusion == "interpolate":
            return [(self.context, words + cues), (self.prosody_context, prosody + cues)]
        if self.fusion == "gate":
            gate = self.gate(torch.cat(words + prosody, dim=1)).sigmoid()
            prosody = [torch.cat(prosody, dim=1) * gate]
        return [(self.context, words + prosody + cues)]

    def _interpolate(self, word_scores: Tensor, prosody_scores: Tensor) -> Tensor:
        """Shriberg et al. (2000), equation 4, with the weight learned."""
        scores = torch.stack([word_scores, prosody_scores], dim=2)
        at_least_float32 = torch.promote_types(scores.dtype, torch.float32)
        log_posteriors = scores.to(at_least_float32).log_softmax(dim=1)
        log_weights = self.mixture.log_softmax(dim=0)
        return (log_posteriors + log_weights).logsumexp(dim=2)
