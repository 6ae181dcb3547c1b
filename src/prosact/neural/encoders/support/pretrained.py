"""Hugging Face models. Each is stored whole in a prosact model, which so needs no download."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Self

import torch
from tokenizers import Tokenizer
from torch import nn

from prosact.errors import ProsactError
from prosact.neural.encoder import BaseEncoder

# Keys of a Hugging Face config that name a path, or make transformers import code from elsewhere.
_EXTERNAL_KEYS = (
    "auto_map",
    "name_or_path",
    "attn_implementation",
    "experts_implementation",
    "quantization_config",
)
# What transformers calls the input of such a model.
_TEXT_OR_SPEECH = ("input_ids", "input_values", "input_features")


class PretrainedEncoder(BaseEncoder):
    """An encoder around a Hugging Face model.

    Its settings have `model` (a name or a folder), `architecture` and `frozen`.

    Attributes:
        group: The config group that chooses the encoder, for messages.
        model: The Hugging Face model.
    """

    group: ClassVar[str]

    def __init__(self, settings: Any, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.model = _untrained_model(settings.architecture)
        self.model.requires_grad_(not settings.frozen)
        self.model.train(not settings.frozen)

    def load_pretrained(self, configured: Any) -> None:
        """Loads the published weights. This encoder may have fewer layers than they do."""
        from transformers import AutoModel

        with fetching(f"{self.group}.model", configured.model):
            published = AutoModel.from_pretrained(
                configured.model, dtype=torch.float32, trust_remote_code=False
            )
            weights = published.state_dict()
            self.model.load_state_dict({name: weights[name] for name in self.model.state_dict()})

    @property
    def published_model(self) -> str:
        """The name of the Hugging Face model."""
        return self.settings.model

    def pretrained_parameters(self) -> list[nn.Parameter]:
        """The parameters of the Hugging Face model."""
        return list(self.model.parameters())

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
        self.model.train(mode and not self.settings.frozen)
        return self


@contextmanager
def fetching(setting: str, name: str) -> Iterator[None]:
    """Quietens transformers, and turns its failure to load `name` into a message on `setting`."""
    import transformers

    transformers.logging.set_verbosity_error()  # or each head that is left out gets a warning
    transformers.logging.disable_progress_bar()
    try:
        yield
    except (OSError, ValueError, KeyError, ImportError) as error:
        cause = " ".join(str(error).split())[:200]
        raise ProsactError(
            f"{setting}={name} cannot be loaded ({cause}). Give a Hugging Face name or a folder."
        ) from None


def public_name(name: str) -> str:
    """A model's name on the hub, or the last part of its path. A stored model holds no path."""
    return Path(name).name if Path(name).exists() else name


def read_tokenizer(stored: str) -> Tokenizer:
    """A tokenizer from its JSON, set neither to cut nor to pad. Bad JSON is a `ValueError`."""
    try:
        tokenizer = Tokenizer.from_str(stored)
    except Exception as error:  # the only kind that the library raises
        raise ValueError(f"the tokenizer is damaged: {error}") from None
    tokenizer.no_truncation()
    tokenizer.no_padding()
    return tokenizer


def architecture_of(name: str, **changes: Any) -> dict[str, Any]:
    """The config of a Hugging Face model as plain JSON values, with `changes` applied."""
    from transformers import AutoConfig

    config = AutoConfig.from_pretrained(name, trust_remote_code=False)
    architecture = json.loads(config.to_json_string(use_diff=False))
    return _without_external_keys(architecture) | changes


def _untrained_model(architecture: Mapping[str, Any]) -> Any:
    from transformers import AutoConfig, AutoModel

    _check_model_type(architecture["model_type"])
    # The keys are dropped here too, because a stored model may have come from anyone.
    config = AutoConfig.for_model(**_without_external_keys(architecture))
    return AutoModel.from_config(config, dtype=torch.float32, trust_remote_code=False)


def _check_model_type(model_type: str) -> None:
    """Vision models and wrappers of other models may download a part that their config names."""
    from transformers import CONFIG_MAPPING, MODEL_MAPPING, AutoConfig

    config_class = CONFIG_MAPPING[model_type]
    model_classes = MODEL_MAPPING.get(config_class, None)
    model_class = model_classes[0] if isinstance(model_classes, tuple) else model_classes
    wraps_any_model = AutoConfig in config_class.sub_configs.values()
    if wraps_any_model or getattr(model_class, "main_input_name", None) not in _TEXT_OR_SPEECH:
        raise ProsactError(
            f"A {model_type} model is not a plain encoder of text or speech. "
            "Try a model like BERT or wav2vec 2.0."
        )


def _without_external_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_without_external_keys(item) for item in value]
    if not isinstance(value, Mapping):
        return value
    return {
        key: _without_external_keys(item)
        for key, item in value.items()
        if not key.startswith("_") and key not in _EXTERNAL_KEYS
    }
