"""Keeps frozen published weights out of stored models, by name and checksum.

`without_published_weights` puts one plain entry in their place in a state dict. An encoder's
`load_state_dict` finds that entry, fetches the weights, and checks that they are the same.
"""

import hashlib
import logging
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn

from prosact.errors import ProsactError
from prosact.neural.encoder import BaseEncoder
from prosact.neural.hugging_face import LOADING_ERRORS, cached_revision, fetching, trained_model

log = logging.getLogger(__name__)

_ENTRY = "published_weights"  # after the encoder's prefix in a state dict


class PublishedWeightsError(ProsactError):
    """The published weights that a stored model leaves out cannot be had."""


@dataclass(frozen=True)
class Origin:
    """Where some weights can be fetched again.

    Attributes:
        name: The model's name on the Hugging Face Hub.
        revision: The commit of its repository.
        sha256: The checksum of the weights that are left out.
    """

    name: str
    revision: str
    sha256: str


class PublishedEncoder(BaseEncoder):
    """An encoder that starts from a Hugging Face model, which its setting `model` names."""

    group: str  # the config group that chooses the encoder, for messages

    def __init__(self, settings: Any, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self._origin: Origin | None = None
        self._published_names: list[str] = []
        self.register_load_state_dict_pre_hook(_fill_in_published_weights)

    @abstractmethod
    def weights_from(self, published: Any) -> dict[str, Tensor]:
        """The weights that it takes from the Hugging Face model, under its own names for them."""

    @property
    def published_model(self) -> str:
        """The name of the Hugging Face model."""
        return self.settings.model

    def load_pretrained(self, configured: Any) -> None:
        """Loads the published weights, and notes those that are frozen and can be fetched again."""
        with fetching(f"{self.group}.model", configured.model):
            published, random_weights = trained_model(configured.model)
            weights = self.weights_from(published)
        self.load_state_dict(weights, strict=False)

        # A folder may move, and a stored model holds no path.
        revision = None if Path(configured.model).exists() else cached_revision(configured.model)
        random_addresses = {weight.data_ptr() for weight in random_weights}
        frozen = {
            name: weights[name]
            for name, parameter in self.named_parameters(remove_duplicate=False)
            if name in weights
            and not parameter.requires_grad
            and weights[name].data_ptr() not in random_addresses
        }
        if revision and frozen:
            self._origin = Origin(configured.model, revision, _checksum(frozen))
            self._published_names = list(frozen)


def without_published_weights(module: nn.Module, state: Mapping[str, Any]) -> dict[str, Any]:
    """A state dict of `module`, with each encoder's `Origin` in place of its published weights.

    Weights that are no longer as published, as after a callback has unfrozen them, stay in.
    """
    kept = dict(state)
    for path, encoder in module.named_modules():
        if not isinstance(encoder, PublishedEncoder) or encoder._origin is None:
            continue
        prefix = f"{path}." if path else ""
        weights = {name: state.get(prefix + name) for name in encoder._published_names}
        present = {name: weight for name, weight in weights.items() if weight is not None}
        if _checksum(present) == encoder._origin.sha256:
            for name in present:
                del kept[prefix + name]
            kept[prefix + _ENTRY] = asdict(encoder._origin)
    return kept


def _fill_in_published_weights(
    encoder: PublishedEncoder, state: dict[str, Any], prefix: str, *_: Any
) -> None:
    """Undoes `without_published_weights`, in the copy that `load_state_dict` works on."""
    if prefix + _ENTRY not in state:
        return
    origin = Origin(**state.pop(prefix + _ENTRY))
    own_weights = encoder.state_dict()
    weights = {name: weight for name, weight in own_weights.items() if prefix + name not in state}
    if origin != encoder._origin or _checksum(weights) != origin.sha256:
        published = encoder.weights_from(_fetch(origin))
        weights = {name: published[name] for name in weights if name in published}
        if _checksum(weights) != origin.sha256:
            raise PublishedWeightsError(
                f"The weights of {origin.name} are not those that this model was trained with: "
                "their checksum differs. Delete them from the Hugging Face cache and try again, "
                "or use a whole copy of the model."
            )
    state.update({prefix + name: weight for name, weight in weights.items()})
    encoder._origin = origin
    encoder._published_names = list(weights)


def _fetch(origin: Origin) -> Any:
    """The Hugging Face model, from the cache if it is there."""
    from huggingface_hub.utils import validate_repo_id

    try:
        validate_repo_id(origin.name)  # a stored model may not point at files on this machine
        try:
            return trained_model(origin.name, revision=origin.revision, local_files_only=True)[0]
        except LOADING_ERRORS:
            log.info("Downloading %s, whose weights this model leaves out.", origin.name)
            return trained_model(origin.name, revision=origin.revision)[0]
    except LOADING_ERRORS as error:
        cause = " ".join(str(error).split())[:200]
        raise PublishedWeightsError(
            f"This model leaves out the weights of {origin.name}, and they cannot be fetched "
            f"({cause}). Go online once, or use a whole copy of the model."
        ) from None


def _checksum(weights: Mapping[str, Tensor]) -> str:
    digest = hashlib.sha256()
    for name in sorted(weights):
        values = weights[name].detach().to("cpu", torch.float32).contiguous().numpy()
        digest.update(values.data)
    return digest.hexdigest()
