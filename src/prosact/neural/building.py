"""Makes the network that a run starts from, out of its config and its training data."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from prosact.base.plugins import SEVERAL, TARGET, own_settings, plugin_name, target_of
from prosact.base.settings import parse_settings
from prosact.errors import ProsactError
from prosact.neural import transfer
from prosact.neural.decoders import describe_decoder
from prosact.neural.encoder import BaseEncoder, encoder_class, encoder_target
from prosact.neural.layers.head import context_class
from prosact.neural.network import ROLES, TIMING, Network
from prosact.tasks.base import Positions, Task
from prosact.tasks.kinds import AudioTask
from prosact.tasks.language import LanguageTask

# The widths of the encoders that a network gets without being asked.
_CUE_WIDTH = 32
_OTHER_SPEAKERS_WIDTH = 12
_TIMING_WIDTH = 64  # beside a prosody encoder that has no `width` setting to follow


@dataclass(frozen=True)
class _ChosenEncoder:
    """An encoder as the config gives it, before it has seen any data."""

    role: str
    name: str
    kind: type[BaseEncoder]
    target: str | None
    settings: Any

    @classmethod
    def from_config(cls, role: str, config: Mapping[str, Any]) -> "_ChosenEncoder":
        """The user wrote the config, so the code that it names is trusted."""
        kind = encoder_class(config, role, trust_code=True)
        settings: Any = parse_settings(kind.settings_type, own_settings(config), role)
        return cls(role, plugin_name(config), kind, encoder_target(config, kind), settings)

    def describe(self, fitted_settings: Any) -> dict[str, Any]:
        """The encoder's entry in the description of a network."""
        description = {"name": self.name, **asdict(fitted_settings)}
        if self.target:
            description[TARGET] = self.target
        try:
            json.dumps(description)
        except TypeError as error:
            raise ProsactError(
                f"The settings of {self.role}={self.name} cannot be stored with the model "
                f"({error}). Keep to numbers, strings, lists and dicts."
            ) from None
        return description


def build_network(
    config: Mapping[str, Any],
    task: Task,
    train: Sequence[Positions],
    targets: Sequence[np.ndarray],
    source: Network | None = None,
    mixed_labels: Mapping[str, Any] | None = None,
) -> Network:
    """A network whose encoders are fitted to the training data, ready to be trained.

    Args:
        config: The run's config. Its groups `model`, `lexical`, `prosody`, `decoder` and `data`
            are read.
        task: The task, already fitted.
        train: The training conversations.
        targets: The reference states of each.
        source: The trained network of `init_from=`. An encoder that it supplies is neither fitted
            nor downloaded.
        mixed_labels: The description of a `MixedLabels`, if the targets come from a mix.

    Raises:
        ProsactError: A setting is wrong, the data lacks what an encoder needs, or the source has
            hardly any weights in common with the new network.
    """
    context = context_class(config["model"], trust_code=True)
    model_settings = own_settings(config["model"])
    parse_settings(context.settings_type, model_settings, "model")  # fails before the slow steps
    if isinstance(task, LanguageTask):
        raise ProsactError(f"task={task.name} has no neural model. Use experiment=ji2004.")
    chosen_encoders = _choose_encoders(config, task, train[0])
    for chosen in chosen_encoders:
        _check_fits_data(chosen, config, train)

    text = config["data"]["text"]
    encoders: dict[str, list[dict[str, Any]]] = {role: [] for role in ROLES}
    inherited_names = []
    for chosen in chosen_encoders:
        if source and transfer.can_inherit(source, chosen.role, chosen.name, chosen.kind, task):
            inherited_names.append(chosen.name)
            trained_settings = source.encoder(chosen.name).settings
            fitted = chosen.kind.inherit(
                chosen.settings, trained_settings, train, text, task.per_word
            )
            for settings in _configured_encoders(config, chosen.role):
                if chosen.name == plugin_name(settings):
                    transfer.report_kept_settings(chosen.role, settings, fitted)
        else:
            chosen.kind.precompute(chosen.settings, train)
            fitted = chosen.kind.fit(chosen.settings, train, text, task.per_word)
        encoders[chosen.role].append(chosen.describe(fitted))

    states = np.concatenate(targets)
    states = states[(states >= 0) & (states < task.num_states)]
    description = {
        "task": task.describe(),
        "text": text,
        "model": {"name": "neural", **target_of(context), **model_settings},
        "encoders": encoders,
        "decoder": describe_decoder(config["decoder"]),
        "state_counts": np.bincount(states, minlength=task.num_states).tolist(),
    }
    if mixed_labels is not None:
        description["mixed_labels"] = mixed_labels
    network = Network(description, trust_code=True)
    if source:
        transfer.copy_weights(source, network, inherited_names)
    for chosen in chosen_encoders:
        if chosen.name not in inherited_names:
            network.encoder(chosen.name).load_pretrained(chosen.settings)
    return network


def _choose_encoders(
    config: Mapping[str, Any], task: Task, example: Positions
) -> list[_ChosenEncoder]:
    """The encoders that the config names, and those that go with them or with the task."""
    lexical = _configured_encoders(config, "lexical")
    prosody = _configured_encoders(config, "prosody")
    if not (lexical or prosody or isinstance(task, AudioTask)):
        raise ProsactError(
            "With lexical=none and prosody=none the model has no input. Choose at least one."
        )

    # A group of cues that is left out is left out of the encoders that come along, too.
    without = [group for settings in prosody for group in settings.get("without", ())]
    if lexical and example.other_speakers_words is not None and "turn" not in without:
        lexical.append({"name": "heard", "width": _OTHER_SPEAKERS_WIDTH})
    if prosody and TIMING not in map(plugin_name, prosody):
        width = prosody[0].get("width", _TIMING_WIDTH)
        prosody.append({"name": TIMING, "width": width, "without": without})
    prosody.sort(key=lambda settings: plugin_name(settings) != TIMING)

    choices = [("lexical", settings) for settings in lexical]
    choices += [("prosody", settings) for settings in prosody]
    if example.cues:
        choices.append(("cues", {"name": "cues", "width": _CUE_WIDTH, "without": without}))
    return [_ChosenEncoder.from_config(role, settings) for role, settings in choices]


def _configured_encoders(config: Mapping[str, Any], role: str) -> list[Mapping[str, Any]]:
    """The settings of each encoder that the config names for a role."""
    if role not in config:
        return []
    group = config[role]
    encoders = group[SEVERAL].values() if SEVERAL in group else [group]
    return [settings for settings in encoders if plugin_name(settings) != "none"]


def _check_fits_data(
    chosen: _ChosenEncoder, config: Mapping[str, Any], train: Sequence[Positions]
) -> None:
    role = chosen.role
    if chosen.kind.hears_ahead and train[0].causal:
        raise ProsactError(
            f"{role}={chosen.name} hears past the end of a position. Use timing or features here."
        )
    if not any(chosen.kind.available(positions) for positions in train):
        raise ProsactError(
            f"{role}={plugin_name(config[role])} needs {chosen.kind.needs}, and the train split of "
            f"data={plugin_name(config['data'])} has none. Supply them (docs/prosody.md), "
            f"or choose another {role}=."
        )
