"""Reads the configs, tokenizers and weights of Hugging Face models, and runs none of their code."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import torch
from tokenizers import Tokenizer
from torch import Tensor

from prosact.errors import ProsactError

LOADING_ERRORS = (OSError, ValueError, KeyError, ImportError)

# Keys of a Hugging Face config that name a path, or make transformers import code from elsewhere.
_EXTERNAL_KEYS = (
    "auto_map",
    "name_or_path",
    "attn_implementation",
    "experts_implementation",
    "quantization_config",
)
# A key that says how the model was once trained. Checkpointing would run a layer again in the
# backward pass, without the masks that the forward pass gave it.
_TRAINING_KEY = "gradient_checkpointing"
# What transformers calls the input of such a model.
_TEXT_OR_SPEECH = ("input_ids", "input_values", "input_features")


@contextmanager
def fetching(setting: str, name: str) -> Iterator[None]:
    """Quietens transformers, and turns its failure to load `name` into a message on `setting`."""
    _quieten_transformers()
    try:
        yield
    except LOADING_ERRORS as error:
        cause = " ".join(str(error).split())[:200]
        raise ProsactError(
            f"{setting}={name} cannot be loaded ({cause}). Give a Hugging Face name or a folder."
        ) from None


def _quieten_transformers() -> None:
    import transformers

    transformers.logging.set_verbosity_error()  # or each head that is left out gets a warning
    transformers.logging.disable_progress_bar()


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


def untrained_model(architecture: Mapping[str, Any]) -> Any:
    """A model of this architecture, with random weights."""
    from transformers import AutoModel

    return AutoModel.from_config(
        _plain_config(architecture), dtype=torch.float32, trust_remote_code=False
    )


def trained_model(name: str, **hub_options: Any) -> tuple[Any, list[Tensor]]:
    """A published model, and those of its weights that are random since its files lack them."""
    from transformers import AutoConfig, AutoModel

    _quieten_transformers()
    config = AutoConfig.from_pretrained(name, trust_remote_code=False, **hub_options)
    model, report = AutoModel.from_pretrained(
        name,
        config=_plain_config(config.to_dict()),
        dtype=torch.float32,
        trust_remote_code=False,
        output_loading_info=True,
        **hub_options,
    )
    weights = model.state_dict()
    return model, [weights[key] for key in report["missing_keys"]]


def cached_revision(name: str) -> str | None:
    """The commit of the model's repository that was last downloaded."""
    from huggingface_hub import try_to_load_from_cache

    config_file = try_to_load_from_cache(name, "config.json")
    return Path(config_file).parent.name if isinstance(config_file, str) else None


def _plain_config(architecture: Mapping[str, Any]) -> Any:
    from transformers import AutoConfig

    _check_model_type(architecture["model_type"])
    # The keys are dropped here too, because a stored model may have come from anyone.
    keys = _without_external_keys(architecture)
    keys.pop(_TRAINING_KEY, None)
    return AutoConfig.for_model(**keys)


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
        if not str(key).startswith("_") and key not in _EXTERNAL_KEYS
    }
