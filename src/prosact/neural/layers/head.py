"""From the encoders' vectors to scores for the labels: fusion, then context across positions."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import torch
from torch import Tensor, nn

from prosact.base.plugins import find_class
from prosact.base.settings import Count, Fraction
from prosact.errors import ProsactError
from prosact.neural.layers.recurrent import BiLSTM

ENTRY_POINT_GROUP = "prosact.models"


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


class ContextModel(nn.Module, ABC):
    """Reads the positions of a window together, and scores each. `model._target_` names one.

    A subclass builds its layers from the arguments alone, sets `head`, and defines `embed`.

    Args:
        input_width: The size of all the encoders' vectors for a position, joined.
        num_states: The number of scores for each position.
        settings: The `model` group, as an instance of `settings_type`.

    Attributes:
        settings_type: The dataclass of the `model` keys. Derive from `ModelSettings` to add keys.
        head: The last layer, from the vectors of `embed` to `num_states` scores.
    """

    settings_type: ClassVar[type[ModelSettings]] = ModelSettings
    head: nn.Linear

    def __init__(self, input_width: int, num_states: int, settings: ModelSettings) -> None:
        super().__init__()

    def forward(self, vectors: Tensor, windows: list[int]) -> Tensor:
        """The scores, of shape (positions, states). The arguments are those of `embed`."""
        return self.head(self.embed(vectors, windows))

    @abstractmethod
    def embed(self, vectors: Tensor, windows: list[int]) -> Tensor:
        """What `head` reads, with a row for each position.

        Args:
            vectors: Of shape (positions, input_width). The windows lie end to end.
            windows: The number of positions in each window.
        """


class ContextBiLSTM(ContextModel):
    """Scores each position from its own vector and from a BiLSTM over its window."""

    def __init__(self, input_width: int, num_states: int, settings: ModelSettings) -> None:
        super().__init__(input_width, num_states, settings)
        state_width = 2 * settings.hidden
        self.dropout = nn.Dropout(settings.dropout)
        self.project = nn.Linear(input_width, settings.width)
        self.layers = nn.ModuleList([BiLSTM(settings.width, settings.hidden)])
        for _ in range(settings.layers - 1):
            self.layers.append(BiLSTM(state_width, settings.hidden))
        self.head = nn.Linear(settings.width + state_width, num_states)

    def embed(self, vectors: Tensor, windows: list[int]) -> Tensor:
        """Each position's fused vector, and its state in context."""
        fused = nn.functional.gelu(self.project(vectors))
        states = fused
        for layer in self.layers:
            states = self.dropout(layer(states, windows))
        return torch.cat([fused, states], dim=1)


def context_class(settings: Mapping[str, Any], *, trust_code: bool = False) -> type[ContextModel]:
    """The class that the `model` group of a config, or of a stored network, chooses.

    Raises:
        UntrustedCodeError: The class is not trusted.
        ProsactError: There is no such class, or it is not a complete context model.
    """
    return find_class(
        settings,
        "model",
        {"neural": ContextBiLSTM},
        ENTRY_POINT_GROUP,
        ContextModel,
        "ContextModel",
        trust_code=trust_code,
    )


class Head(nn.Module):
    """Fuses the vectors of words, of prosody and of the task's cues, and scores each state."""

    def __init__(
        self,
        word_width: int,
        prosody_width: int,
        cue_width: int,
        num_states: int,
        settings: ModelSettings,
        context: type[ContextModel] = ContextBiLSTM,
    ) -> None:
        super().__init__()
        self.fusion = settings.fusion if word_width and prosody_width else "concat"
        if self.fusion == "interpolate":
            self.context = context(word_width + cue_width, num_states, settings)
            self.prosody_context = context(prosody_width + cue_width, num_states, settings)
            self.mixture = nn.Parameter(torch.zeros(2))
        else:
            total_width = word_width + prosody_width + cue_width
            self.context = context(total_width, num_states, settings)
        if self.fusion == "gate":
            self.gate = nn.Linear(word_width + prosody_width, prosody_width)
        if not isinstance(getattr(self.context, "head", None), nn.Linear):
            raise ProsactError(f"{context.__name__} must set self.head to its last nn.Linear.")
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
    ) -> list[tuple[ContextModel, Tensor]]:
        """Each context model, with the vectors that it reads."""
        if self.fusion == "interpolate":
            return [
                (self.context, torch.cat(words + cues, dim=1)),
                (self.prosody_context, torch.cat(prosody + cues, dim=1)),
            ]
        if self.fusion == "gate":
            gate = self.gate(torch.cat(words + prosody, dim=1)).sigmoid()
            prosody = [torch.cat(prosody, dim=1) * gate]
        return [(self.context, torch.cat(words + prosody + cues, dim=1))]

    def _interpolate(self, word_scores: Tensor, prosody_scores: Tensor) -> Tensor:
        """Shriberg et al. (2000), equation 4, with the weight learned."""
        scores = torch.stack([word_scores, prosody_scores], dim=2)
        at_least_float32 = torch.promote_types(scores.dtype, torch.float32)
        log_posteriors = scores.to(at_least_float32).log_softmax(dim=1)
        log_weights = self.mixture.log_softmax(dim=0)
        return (log_posteriors + log_weights).logsumexp(dim=2)
