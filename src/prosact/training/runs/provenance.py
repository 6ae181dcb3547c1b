"""What a model remembers of its run. Paths stay out, since a model is passed on."""

from collections.abc import Mapping
from typing import Any

from prosact.corpora.loading import reader_of
from prosact.corpora.readers.mix import members_of
from prosact.labels.names import STORED_KEY, read_label_names
from prosact.training.config.schema import TrainConfig
from prosact.training.data.distillation import Distillation


def provenance_of_run(config: TrainConfig) -> dict[str, Any]:
    """The corpora with their licences, the data's settings, the seed and the labels' names."""
    sources = [member.source for member in members_of(config.data)]
    source, *further_sources = sources or [reader_of(config.data, trust_code=True).SOURCE]
    provenance = {
        "corpus": source.title,
        "licence": source.licence,
        "data": _without_paths(config.data),
        "seed": config.seed,
    }
    if config.label_names is not None:
        names = read_label_names(config.label_names)
        provenance[STORED_KEY] = {label: list(entry) for label, entry in names.items()}
    if further_sources:
        provenance["mixed"] = [
            {"corpus": further.title, "licence": further.licence}
            for further in dict.fromkeys(further_sources)
            if further != source
        ]
    distillation = Distillation.from_config(config.distil)
    if distillation is not None:
        provenance["distilled"] = distillation.credit()
    return provenance


def _without_paths(data: Mapping[str, Any]) -> dict[str, Any]:
    """The `data` group without its roots, and without those of the corpora in a mix."""
    kept = {}
    for key, value in data.items():
        if isinstance(value, dict):
            kept[key] = _without_paths(value)
        elif not str(key).endswith("root"):
            kept[key] = value
    return kept
