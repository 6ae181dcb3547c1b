"""The model card: the README in a model's folder, which says what it is and how it was made."""

from collections.abc import Iterable, Mapping
from typing import Any

from prosact.tasks.system import System

_CARD = """\
# prosact `{task}` model

| | |
|---|---|
{rows}

Run it with `prosact predict FILE --model THIS_FOLDER`, or with
`prosact.load(folder).predict(conversation)`.

The dev split chose the checkpoint, so its figures flatter the model. Expect more errors on speech
that differs from the training data in language, setting or transcription.
{share_alike}"""
_SHARE_ALIKE = """
Some of the training data is under a share-alike licence. Take the weights to be under that licence
too: if you pass them on, or a model made from them, keep these credits and that licence.
"""


def model_card(
    system: System, provenance: Mapping[str, Any], left_out: Iterable[Mapping[str, str]] = ()
) -> str:
    """The card of a trained model, in Markdown.

    Args:
        system: The model.
        provenance: What it remembers of its run.
        left_out: The origin of any published weights that its folder does not hold.
    """
    facts = {
        "task": system.task.name,
        "labels": " ".join(f"`{label}`" for label in system.task.labels) or "none",
        **system.summary(),
        "trained on": provenance["corpus"],
        "licence of that data": provenance["licence"],
    }
    for origin in left_out:
        facts[f"fetches {origin['name']}"] = f"at revision {origin['revision']}"
    for number, mixed in enumerate(provenance.get("mixed", []), 2):
        facts[f"corpus {number}"] = f"{mixed['corpus']}; {mixed['licence']}"
    distilled = provenance.get("distilled")
    if distilled:
        facts["and, model-labelled"] = f"{distilled['corpus']}; {distilled['licence']}"
    facts["seed"] = provenance["seed"]
    for metric, score in provenance.get("dev", {}).items():
        facts[f"dev {metric}"] = f"{score:.4f}"

    rows = [f"| {name} | {_as_table_cell(value)} |" for name, value in facts.items()]
    share_alike = _SHARE_ALIKE if _has_share_alike_data(provenance) else ""
    return _CARD.format(task=system.task.name, rows="\n".join(rows), share_alike=share_alike)


def _has_share_alike_data(provenance: Mapping[str, Any]) -> bool:
    sources = [provenance, *provenance.get("mixed", []), provenance.get("distilled") or {}]
    return any("-SA " in str(source.get("licence", "")) for source in sources)


def _as_table_cell(value: Any) -> str:
    return str(value).replace("|", "&#124;")
