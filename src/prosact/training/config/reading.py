"""Turns the values that Hydra composed into a typed config.

A key that nothing reads is left out, with a warning that names the nearest key. It is never
refused, since scripts attach keys of their own to a run.
"""

import dataclasses
import logging
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import SequenceMatcher
from typing import Any

from pytorch_lightning import Trainer

from prosact.augmentation import INPUTS, Augmentation
from prosact.base.plugins import SEVERAL, TARGET, plugin_name
from prosact.base.settings import parse_settings
from prosact.chain import BACKENDS
from prosact.corpora.loading import reader_of
from prosact.errors import ProsactError, require_choice
from prosact.neural.decoders import decoder_class
from prosact.neural.encoder import encoder_class
from prosact.neural.layers.head import context_class
from prosact.neural.objective import LossSettings
from prosact.tasks import task_class
from prosact.training.config.schema import (
    DEFAULT_CALLBACK_TARGETS,
    DEFAULT_OPTIMIZER,
    DEFAULT_SCHEDULER,
    ClassicSettings,
    DistillationConfig,
    EvaluateConfig,
    OptimizerConfig,
    PluginConfig,
    SchedulerConfig,
    TrainConfig,
    TrainerConfig,
)
from prosact.training.config.targets import find_target, parameter_names, takes_any_argument

log = logging.getLogger(__name__)

_NOT_KEYS = ("arguments", "composed")
# Configs from other projects tell Hydra with these how to call a `_target_`. Here that is known.
_HYDRA_DIRECTIVES = ("_partial_", "_convert_", "_recursive_")
_ARGUMENTS_FROM_TASK = ("num_labels", "num_contexts", "allowed", "prior")


class KeyCheck:
    """Collects the keys that are read and those that are not, to warn of the second kind."""

    def __init__(self) -> None:
        self._known: list[str] = []
        self._unread: list[str] = []

    def keep(self, values: Mapping[str, Any], group: str, known: Iterable[str]) -> dict[str, Any]:
        """The entries of `values` whose keys are `known`. The others are noted as unread."""
        known = list(known)
        prefix = f"{group}." if group else ""
        self._known += [prefix + key for key in known]
        kept = {}
        for key, value in values.items():
            if key in known:
                kept[key] = value
            else:
                self._unread += _leaf_keys(f"{prefix}{key}", value)
        return kept

    def warn(self) -> None:
        """Logs a warning for each unread key."""
        for key in self._unread:
            nearest = max(self._known, key=lambda known: _similarity(key, known))
            log.warning(
                "%s is not a setting, so nothing reads it. The nearest key is %s.", key, nearest
            )


def read_train_config(composed: Mapping[str, Any], referenced: Collection[str] = ()) -> TrainConfig:
    """Checks the config of `prosact train`.

    Args:
        composed: The config, with its interpolations resolved.
        referenced: The top-level keys that interpolations read.

    Raises:
        ProsactError: A value is not valid, or a plug-in that the config names cannot be found.
    """
    check = KeyCheck()
    values = _top_level(check, composed, TrainConfig, referenced)
    values["data"] = read_data(check, _group(values, "data"), trust_code=True)
    values["task"] = _read_task(check, _group(values, "task"))
    values["model"] = _read_model(check, _group(values, "model"))
    for role in ("lexical", "prosody"):
        values[role] = _read_encoder(check, _group(values, role), role)
    values["decoder"] = _read_decoder(check, _group(values, "decoder"))
    values["loss"] = check.keep(_optional_group(values, "loss"), "loss", _keys(LossSettings))
    values["augment"] = check.keep(_group(values, "augment"), "augment", _keys(Augmentation))
    values["distil"] = check.keep(_group(values, "distil"), "distil", _keys(DistillationConfig))
    values["trainer"] = _read_trainer(check, _group(values, "trainer"))
    values |= _read_optimization(check, values)
    values["callbacks"] = _read_callbacks(check, _optional_group(values, "callbacks"))
    values["composed"] = _with_plugin_names(composed, values)
    check.warn()
    return parse_settings(TrainConfig, values, "")


def read_optimization(groups: Mapping[str, Any]) -> tuple[OptimizerConfig, SchedulerConfig]:
    """The `optimizer` and `scheduler` of a config whose keys have been checked before."""
    values = _read_optimization(KeyCheck(), groups)
    optimizer = parse_settings(OptimizerConfig, values["optimizer"], "optimizer")
    return optimizer, parse_settings(SchedulerConfig, values["scheduler"], "scheduler")


def read_evaluate_config(
    composed: Mapping[str, Any], referenced: Collection[str], typed_keys: Collection[str]
) -> EvaluateConfig:
    """Checks the config of `prosact evaluate`, but for `data`, which the model completes.

    Args:
        composed: The config, with its interpolations resolved.
        referenced: The top-level keys that interpolations read.
        typed_keys: The dotted keys on the command line.

    Raises:
        ProsactError: A value is not valid.
    """
    # A corpus's config also sets defaults for training, which the user need not hear about.
    typed_groups = {key.partition(".")[0] for key in typed_keys}
    for_training = set(_keys(TrainConfig)) - set(_keys(EvaluateConfig)) - typed_groups
    relevant = {key: value for key, value in composed.items() if key not in for_training}

    check = KeyCheck()
    values = _top_level(check, relevant, EvaluateConfig, referenced)
    values["trainer"] = _read_trainer(check, _group(values, "trainer"))
    hidden = values.get("without") or []
    values["without"] = [hidden] if isinstance(hidden, str) else hidden
    values["composed"] = relevant
    check.warn()

    config = parse_settings(EvaluateConfig, values, "")
    for hidden_input in config.without:
        require_choice("without", hidden_input, INPUTS)
    return config


def read_data(check: KeyCheck, data: Mapping[str, Any], *, trust_code: bool) -> PluginConfig:
    """The `data` group, with the keys that its reader takes."""
    reader = reader_of(data, trust_code=trust_code)
    kept = check.keep(data, "data", ["name", TARGET, "root", *_keys(reader.Options)])
    return kept | {"name": plugin_name(data)}


def _top_level(
    check: KeyCheck, composed: Mapping[str, Any], schema: type, referenced: Collection[str]
) -> dict[str, Any]:
    keys = _keys(schema)
    variables = set(referenced) - set(keys)
    values = {key: value for key, value in composed.items() if key not in variables}
    return check.keep(values, "", keys)


def _group(values: Mapping[str, Any], name: str) -> dict[str, Any]:
    group = values.get(name)
    if not isinstance(group, dict):
        raise ProsactError(f"{name} must be a group of settings, and is {group}. Set {name}.KEY=.")
    return group


def _optional_group(values: Mapping[str, Any], name: str) -> dict[str, Any]:
    group = values.get(name)
    if isinstance(group, dict):
        return group
    if group:
        log.warning("%s=%s is not a group of settings, so nothing reads it.", name, group)
    return {}


def _read_task(check: KeyCheck, task: Mapping[str, Any]) -> PluginConfig:
    kind = task_class(task, trust_code=True)
    return check.keep(task, "task", ["name", TARGET, *_keys(kind)])


def _read_model(check: KeyCheck, model: Mapping[str, Any]) -> PluginConfig:
    if model.get("name") == "neural":
        settings_type = context_class(model, trust_code=True).settings_type
        return check.keep(model, "model", ["name", TARGET, *_keys(settings_type)])
    return check.keep(model, "model", ["name", TARGET, *_keys(ClassicSettings)])


def _read_encoder(check: KeyCheck, encoder: Mapping[str, Any], group: str) -> PluginConfig:
    if SEVERAL in encoder:
        kept = check.keep(encoder, group, ["name", SEVERAL])
        several = encoder[SEVERAL]
        kept[SEVERAL] = {
            name: _read_encoder(check, several[name], f"{group}.{name}") for name in several
        }
        return kept
    name = plugin_name(encoder)
    known = ["name", TARGET]
    if name != "none":
        known += _keys(encoder_class(encoder, group, trust_code=True).settings_type)
    return check.keep(encoder, group, known) | {"name": name}


def _read_decoder(check: KeyCheck, decoder: Mapping[str, Any]) -> PluginConfig:
    """The arguments that the task decides are no keys."""
    require_choice("decoder.backend", decoder.get("backend", "auto"), BACKENDS)
    kind = decoder_class(decoder, trust_code=True)
    arguments = [name for name in parameter_names(kind) if name not in _ARGUMENTS_FROM_TASK]
    return check.keep(decoder, "decoder", ["name", TARGET, "backend", *arguments])


def _read_optimization(check: KeyCheck, values: Mapping[str, Any]) -> dict[str, Any]:
    optimizer = _group(values, "optimizer")
    scheduler = _optional_group(values, "scheduler")
    return {
        "optimizer": _read_built_group(
            check, optimizer, "optimizer", OptimizerConfig, DEFAULT_OPTIMIZER
        ),
        "scheduler": _read_built_group(
            check, scheduler, "scheduler", SchedulerConfig, DEFAULT_SCHEDULER
        ),
    }


def _read_trainer(check: KeyCheck, trainer: Mapping[str, Any]) -> dict[str, Any]:
    kept = check.keep(trainer, "trainer", parameter_names(Trainer))
    if not isinstance(kept.get("logger"), bool | None):
        raise ProsactError("trainer.logger is true or false. Choose a logger with logger=.")
    return _with_arguments_apart(kept, TrainerConfig)


def _read_built_group(
    check: KeyCheck, values: Mapping[str, Any], group: str, schema: type, default_target: str
) -> dict[str, Any]:
    """A group with keys of its own, whose other keys go to its `_target_`."""
    target = values.get(TARGET) or default_target
    factory = find_target(target, group)
    kept = _keep_arguments(check, values, group, factory, _keys(schema))
    return _with_arguments_apart(kept | {TARGET: target}, schema)


def _read_callbacks(
    check: KeyCheck, callbacks: Mapping[str, Any]
) -> dict[str, PluginConfig | None]:
    kept: dict[str, PluginConfig | None] = {}
    for name, settings in callbacks.items():
        group = f"callbacks.{name}"
        if not settings:
            kept[name] = None
            continue
        if not isinstance(settings, dict):
            log.warning("Nothing reads %s. A callback is set as callbacks.NAME._target_=.", group)
            continue
        target = settings.get(TARGET) or DEFAULT_CALLBACK_TARGETS.get(name)
        if target is None:
            check.keep(settings, group, [TARGET])
            continue
        factory = find_target(target, group)
        kept[name] = _keep_arguments(check, settings, group, factory, [TARGET]) | {TARGET: target}
    return kept


def _keep_arguments(
    check: KeyCheck,
    values: Mapping[str, Any],
    group: str,
    factory: Callable[..., Any],
    own_keys: list[str],
) -> dict[str, Any]:
    values = {key: value for key, value in values.items() if key not in _HYDRA_DIRECTIVES}
    known = own_keys + parameter_names(factory)
    if takes_any_argument(factory):
        known += values
    return check.keep(values, group, known)


def _with_arguments_apart(values: Mapping[str, Any], schema: type) -> dict[str, Any]:
    keys = _keys(schema)
    own = {key: value for key, value in values.items() if key in keys}
    arguments = {key: value for key, value in values.items() if key not in keys}
    return own | {"arguments": arguments}


def _with_plugin_names(composed: Mapping[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """Reports and comparisons call a plug-in by its name, which a `_target_` may leave out."""
    named = dict(composed)
    for group in ("data", "lexical", "prosody"):
        named[group] = composed[group] | {"name": values[group]["name"]}
    return named


def _keys(schema: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(schema) if field.name not in _NOT_KEYS]


def _leaf_keys(key: str, value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        for inner_key, inner_value in value.items():
            yield from _leaf_keys(f"{key}.{inner_key}", inner_value)
    else:
        yield key


def _similarity(key: str, known: str) -> float:
    """The last word counts most, so that `lr` finds `optimizer.lr`."""
    last_words = SequenceMatcher(None, key.rpartition(".")[2], known.rpartition(".")[2])
    whole_keys = SequenceMatcher(None, key, known)
    return 2 * last_words.ratio() + whole_keys.ratio()
