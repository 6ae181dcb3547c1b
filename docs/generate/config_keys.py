"""The config reference, from the typed config and from `conf/`.

A key that a YAML file sets, and that no docstring describes, is an error.
"""

import dataclasses
import inspect
import json
from collections.abc import Container, Iterator, Mapping
from typing import Any

import griffe
import yaml

from prosact.augmentation import Augmentation
from prosact.base.plugins import module_names
from prosact.classic.parts import builtin_parts
from prosact.corpora import readers
from prosact.corpora.loading import reader_of
from prosact.corpora.source import SPLITTING_DEFAULTS, Splitting
from prosact.neural.encoder import builtin_encoders
from prosact.neural.layers.head import ModelSettings
from prosact.neural.objective import LossSettings
from prosact.tasks import TASKS
from prosact.training import loggers
from prosact.training.config import schema as config
from prosact.training.config.command_line import config_folder

NOT_KEYS = ("arguments", "composed", "kind")  # fields that the code fills in
CHOOSING_KEYS = ("name", "kind", "defaults", "hydra")


def sections() -> Iterator[str]:
    """The headings and tables of the page, in order."""
    train = read_yaml("train")
    yield "## `prosact train`"
    yield table(config.TrainConfig, "", train)
    yield "## `prosact evaluate`"
    yield table(config.EvaluateConfig, "", read_yaml("evaluate"))

    for group, kind, defaults in (
        ("optimizer", config.OptimizerConfig, train.get("optimizer", {})),
        ("scheduler", config.SchedulerConfig, {}),
        ("trainer", config.TrainerConfig, read_yaml("trainer/cpu")),
        ("loss", LossSettings, train["loss"]),
        ("augment", Augmentation, train["augment"]),
        ("distil", config.DistillationConfig, train["distil"]),
    ):
        yield f"## `{group}`"
        yield table(kind, f"{group}.", defaults)

    yield "## `data`"
    yield "Every corpus takes `data.root`, the folder that holds it. The default is `data/NAME`."
    yield "Every corpus also takes these keys, which split it anew."
    yield table(Splitting, "data.", SPLITTING_DEFAULTS)
    for name in module_names(readers):
        defaults = read_yaml(f"data/{name}")["data"]
        del defaults["root"]
        yield f"### `data={name}`"
        yield table(reader_of(name).Options, "data.", defaults, leave_out=SPLITTING_DEFAULTS)

    encoders = {name: kind.settings_type for name, kind in builtin_encoders().items()}
    logger_settings = {
        "wandb": loggers.WandbSettings,
        "tensorboard": loggers.TensorBoardSettings,
    }
    yield from choices("task", TASKS)
    yield from choices("lexical", encoders)
    yield from choices("prosody", encoders)
    yield from choices("logger", logger_settings)
    yield from choices("model", {"neural": ModelSettings})

    yield "### The parts of classic systems"
    yield "A [classic system](../systems/building.md) lists its parts under `model.parts`."
    for name, part in builtin_parts().items():
        yield f"#### `name: {name}`"
        yield table(part, "model.parts.PART.", {})


def choices(group: str, kinds: Mapping[str, type]) -> Iterator[str]:
    """A section for each of the kinds that has a YAML file in the group."""
    yield f"## `{group}`"
    for name, kind in kinds.items():
        if (config_folder() / group / f"{name}.yaml").is_file():
            yield f"### `{group}={name}`"
            yield table(kind, f"{group}.", read_yaml(f"{group}/{name}"))


def read_yaml(name: str) -> dict[str, Any]:
    """A file of `conf/`, with the values of the files beside it that it builds on."""
    path = config_folder() / f"{name}.yaml"
    own = yaml.safe_load(path.read_text(encoding="utf-8"))
    inherited: dict[str, Any] = {}
    for entry in own.get("defaults", ()):
        if isinstance(entry, str) and entry != "_self_" and "/" in name:
            inherited |= read_yaml(f"{path.parent.name}/{entry}")
    return inherited | own


def table(
    kind: type, prefix: str, defaults: Mapping[str, Any], leave_out: Container[str] = NOT_KEYS
) -> str:
    """A row for each field of the dataclass that its docstring describes."""
    meanings = descriptions(kind)
    undescribed = sorted(defaults.keys() - meanings.keys() - set(CHOOSING_KEYS))
    if undescribed:
        keys = ", ".join(prefix + key for key in undescribed)
        raise SystemExit(f"No docstring of {kind.__name__} describes {keys}.")
    rows = []
    for field in dataclasses.fields(kind):
        meaning = meanings.get(field.name, "")
        if not meaning or field.name in leave_out or meaning.startswith("Learned"):
            continue
        has_default = field.name in defaults and not isinstance(defaults[field.name], dict)
        default = f"`{json.dumps(defaults[field.name])}`".replace('"', "") if has_default else ""
        rows.append(f"| `{prefix}{field.name}` | {default} | {meaning} |")
    if not rows:
        return "This has no keys."
    return "\n".join(["| key | default | meaning |", "|---|---|---|", *rows])


def descriptions(kind: type) -> dict[str, str]:
    """What the `Attributes:` sections of a class and of its bases say of each field."""
    found = {}
    for base in reversed(kind.__mro__):
        docstring = griffe.Docstring(inspect.cleandoc(base.__doc__ or ""))
        for section in docstring.parse("google", warnings=False):
            if section.kind is griffe.DocstringSectionKind.attributes:
                found |= {item.name: " ".join(item.description.split()) for item in section.value}
    return found
