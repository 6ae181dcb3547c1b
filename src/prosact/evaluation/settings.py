"""Which settings make a run's experiment, and in which of them experiments differ."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from prosact.base.plugins import plugin_name
from prosact.base.run_folder import read_config
from prosact.corpora.source import SPLITTING_DEFAULTS
from prosact.errors import FileError

# Runs whose configs differ in these keys alone belong to one experiment.
_INCIDENTAL_KEYS = (
    "seed",
    "data.fold",
    "output_dir",
    "resume",
    "ckpt_path",
    "logger",
    "checkpoint_minutes",
    "trust_code",
    "peer_timeout_seconds",
    "trainer.default_root_dir",
    "decoder.backend",
)
# A run's config has these keys only if the user typed them, or if it is an evaluation.
_UNWRITTEN_DEFAULTS = {f"data.{key}": value for key, value in SPLITTING_DEFAULTS.items()}
_UNWRITTEN_DEFAULTS["given_units"] = False


def with_training_config(config: dict[str, Any]) -> dict[str, Any]:
    """Completes an evaluation's config from its model's run, if that is still there.

    Evaluations of an experiment's seeds and folds are then one experiment too.
    """
    model_dir = config.get("model_dir")
    if not isinstance(model_dir, str):
        return config
    folder = Path(model_dir).parent if Path(model_dir).name == "model" else Path(model_dir)
    with suppress(FileError):
        training = read_config(folder)
        merged = config | training | {"data": config["data"], "model_dir": None}
        if _settings_of_data(training) != _settings_of_data(config):
            merged["trained_on"] = {**training["data"], "fold": None}
        return merged
    return config


def _settings_of_data(config: Mapping[str, Any]) -> dict[str, Any]:
    return experiment_settings({"data": config["data"]})


def experiment_settings(config: Mapping[str, Any]) -> dict[str, Any]:
    """The settings by dotted key, without the incidental ones and those that are null or empty.

    The choice of a group stands under the group's name, as it is typed: `prosody` is "timing".
    """
    settings = dict(_flattened(config))
    for key, value in _flattened(_UNWRITTEN_DEFAULTS):
        settings.setdefault(key, value)
    return settings


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in values.items():
        key = f"{prefix}{name}"
        if key in _INCIDENTAL_KEYS or value in (None, [], ()):
            continue
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{key}.")
        elif prefix and name == "name":
            yield prefix.removesuffix("."), value
        else:
            yield key, value


def differing_keys(experiments: Sequence[Mapping[str, Any]]) -> list[str]:
    """The keys that tell the experiments apart, given the `experiment_settings` of each.

    What comes with a choice is left out. `prosody=frames` brings keys of its own, and they count
    only if they differ between two experiments with that choice.
    """
    keys = dict.fromkeys(key for settings in experiments for key in settings)
    differing = [key for key in keys if _differs(key, experiments)]
    return sorted(differing, key=lambda key: "." in key)  # choices first


def _differs(key: str, experiments: Sequence[Mapping[str, Any]]) -> bool:
    parts = key.split(".")
    groups = [".".join(parts[:depth]) for depth in range(1, len(parts))]
    is_common = key in _UNWRITTEN_DEFAULTS or key == "data.text"  # to every corpus
    first_values: dict[str, Any] = {}
    for settings in experiments:
        choices = "" if is_common else repr([settings.get(group) for group in groups])
        if first_values.setdefault(choices, settings.get(key)) != settings.get(key):
            return True
    return False


def summary(config: Mapping[str, Any]) -> str:
    """The choices that set a run apart, such as "mrda spoken tag bilstm timing crf"."""
    is_neural = config.get("model", {}).get("name") == "neural"
    model_groups = ("lexical", "prosody", "decoder") if is_neural else ("model", "prosody")
    choices = [plugin_name(config["data"]), config["data"].get("text")]
    choices += [plugin_name(config[group]) for group in ("task", *model_groups) if group in config]
    return " ".join(str(choice) for choice in choices if choice)
