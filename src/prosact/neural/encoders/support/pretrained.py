"""The base of encoders that hold a whole Hugging Face model."""

import hashlib
from functools import cached_property
from typing import Any, Self

from torch import Tensor, nn

from prosact.errors import ProsactError
from prosact.neural.hugging_face import untrained_model
from prosact.neural.published_weights import PublishedEncoder

# In the names that peft gives to an adapter's weights, and to the layer that it wraps.
_ADAPTER = ".lora_"
_WRAPPED_LAYER = ".base_layer"


class PretrainedEncoder(PublishedEncoder):
    """An encoder around a Hugging Face model.

    Its settings have `model` (a name or a folder), `architecture` and `frozen`.

    Attributes:
        model: The Hugging Face model.
        is_tuned: Whether training changes that model, in its own weights or through adapters.
    """

    def __init__(self, settings: Any, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.is_tuned = not settings.frozen
        self.model = untrained_model(settings.architecture)
        self.model.requires_grad_(self.is_tuned)
        self.model.train(self.is_tuned)

    def add_lora(self, rank: int) -> None:
        """Freezes the model, and gives each linear layer a low-rank adapter (Hu et al. 2021)."""
        from peft import LoraConfig, inject_adapter_in_model

        config = LoraConfig(r=rank, lora_alpha=rank, target_modules="all-linear")
        inject_adapter_in_model(config, self.model)
        self.is_tuned = True
        self.model.train()

    def freeze_lowest_layers(self, count: int) -> None:
        """Keeps the first layers, and all that comes before them, as they were published.

        Raises:
            ProsactError: The model has fewer layers, or shares their weights.
        """
        depth = self.model.config.num_hidden_layers
        stacks = [part for part in self.model.modules() if isinstance(part, nn.ModuleList)]
        layers = next((stack for stack in stacks if len(stack) == depth), nn.ModuleList())
        if count >= len(layers):
            raise ProsactError(
                f"{self.group}.frozen_layers={count} leaves no layer of {self.settings.model} to "
                f"train. Use at most {max(len(layers) - 1, 0)}, or {self.group}.frozen=true."
            )
        self.model.get_input_embeddings().requires_grad_(False)
        getattr(self.model, "embeddings", nn.Identity()).requires_grad_(False)
        layers[:count].requires_grad_(False)

    def weights_from(self, published: Any) -> dict[str, Tensor]:
        """All but the adapters. This encoder may have fewer layers than the published model."""
        weights = published.state_dict()
        return {
            f"model.{name}": weights[name.replace(_WRAPPED_LAYER, "")]
            for name in self.model.state_dict()
            if _ADAPTER not in name
        }

    def pretrained_parameters(self) -> list[nn.Parameter]:
        """The parameters of the Hugging Face model. Adapters are new, and so learn faster."""
        return [weight for name, weight in self.model.named_parameters() if _ADAPTER not in name]

    @cached_property
    def weights_digest(self) -> str:
        """Identifies a frozen model's weights in the keys of the cache."""
        digest = hashlib.sha256()
        for name, weights in self.model.state_dict().items():
            if "masked_spec_embed" not in name:  # which is random, and not in use
                digest.update(weights.cpu().float().contiguous().numpy())
        return digest.hexdigest()

    def train(self, mode: bool = True) -> Self:
        """Sets the training mode. A frozen model stays in evaluation mode, without dropout."""
        super().train(mode)
        self.model.train(mode and self.is_tuned)
        return self
