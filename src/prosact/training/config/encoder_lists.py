"""`prosody=[features,frames]`: Hydra merges a list of choices into one, and this parts them."""

import logging
from collections.abc import Collection
from typing import Any

from hydra.conf import HydraConf
from hydra.core.global_hydra import GlobalHydra
from hydra.types import RunMode
from omegaconf import OmegaConf

from prosact.base.plugins import SEVERAL

log = logging.getLogger(__name__)

_ENCODER_GROUPS = ("lexical", "prosody")
_SINGLE_GROUPS = ("data", "task", "model", "decoder", "trainer", "logger")

Settings = dict[str, Any]


def with_lists_apart(values: Settings, state: HydraConf, typed_keys: Collection[str]) -> Settings:
    """The config, in which a group that chose several encoders has the settings of each."""
    # Hydra records every choice that is not a list.
    groups = (*_ENCODER_GROUPS, *_SINGLE_GROUPS)
    unrecorded = [name for name in groups if values.get(name) and name not in state.runtime.choices]
    if not unrecorded:
        return values

    loader = GlobalHydra.instance().config_loader()
    searching = [item for item in state.overrides.hydra if item.startswith("hydra.searchpath")]
    overrides = [*state.overrides.task, *searching]
    defaults = loader.compute_defaults_list(state.job.config_name, overrides, RunMode.RUN).defaults
    parted = dict(values)
    for group in unrecorded:
        paths = [str(entry.config_path) for entry in defaults]
        chosen = [path for path in paths if path.rpartition("/")[0] == group]
        if len(chosen) < 2:
            continue
        if group in _SINGLE_GROUPS:
            log.warning("%s= takes one choice. The list is merged, and the last one wins.", group)
            continue
        files: list[Any] = [
            loader.load_configuration(path, searching, RunMode.RUN) for path in chosen
        ]
        defaults_of_each: list[Any] = [OmegaConf.to_container(file[group]) for file in files]
        typed = {key.partition(".")[2] for key in typed_keys if key.startswith(f"{group}.")}
        parted[group] = _apart(values[group], defaults_of_each, typed)
    return parted


def _apart(merged: Settings, files: list[Settings], typed: Collection[str]) -> Settings:
    """A key that was set goes to each encoder that has it, and `NAME.KEY` to that one alone."""
    last_defaults = {key: value for file in files for key, value in file.items()}
    changes = {
        key: value
        for key, value in merged.items()
        if key in typed or key not in last_defaults or value != last_defaults[key]
    }
    encoders = {}
    for file in files:
        shared = {key: value for key, value in changes.items() if key in file}
        encoders[file["name"]] = file | shared | changes.get(file["name"], {})
    unread = {
        key: value
        for key, value in changes.items()
        if key not in last_defaults and key not in encoders
    }
    return {"name": "+".join(encoders), SEVERAL: encoders, **unread}
