"""Reads the positions of a window with a convolution, in place of a BiLSTM."""

from dataclasses import dataclass

import torch
from torch import Tensor, nn

from prosact.parts import ContextModel, ModelSettings


@dataclass(frozen=True)
class ConvolutionSettings(ModelSettings):
    """`reach` is the number of neighbours that a position sees on each side."""

    reach: int = 1


class Convolution(ContextModel):
    """One convolution over the positions."""

    settings_type = ConvolutionSettings

    def __init__(self, input_width: int, num_states: int, settings: ConvolutionSettings) -> None:
        super().__init__(input_width, num_states, settings)
        size = 2 * settings.reach + 1
        self.convolution = nn.Conv1d(input_width, settings.width, size, padding="same")
        self.head = nn.Linear(settings.width, num_states)

    def embed(self, vectors: Tensor, windows: list[int]) -> Tensor:
        """The windows lie end to end, and none may see into the next."""
        states = [self.convolution(window.T).T for window in vectors.split(windows)]
        return torch.cat(states).relu()
