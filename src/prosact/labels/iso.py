"""Replaces labels with the communicative functions of ISO 24617-2. The maps are our own."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace

from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import FUNCTION, FUNCTION_CONFIDENCE, function_of, with_extra
from prosact.errors import ProsactError
from prosact.labels.known_sets import label_set, look_up
from prosact.labels.names import LabelNames, labels_in_order
from prosact.labels.recognition import names_for

_MOST_LABELS_NAMED = 8


def to_iso(conversation: Conversation, names: LabelNames | None = None) -> Conversation:
    """The conversation with each unit's label replaced by its function in ISO 24617-2.

    A unit that has a `function`, as `general` gives, takes that and its confidence. Any other takes
    the function of its label, and keeps the label's confidence.

    Args:
        conversation: Its units have the labels of a corpus or of a model.
        names: What the labels are, such as a model's `label_names`. By default their set is
            recognised from the labels in this conversation.

    Raises:
        ProsactError: A label has no known function.

    Example:
        >>> from prosact import Conversation, Unit, Word
        >>> asked = Conversation("call", (Word("when?"),), (Unit((0,), label="el.inf"),))
        >>> to_iso(asked).units[0].label
        'question'
    """
    labels = labels_in_order(unit.label for unit in conversation.units)
    if names is None:
        names = names_for(labels)
    require_functions(labels, names)
    units = tuple(unit_to_iso(unit, names) for unit in conversation.units)
    return replace(conversation, units=units)


def corpus_to_iso(
    splits: Mapping[str, Iterable[Conversation]], set_name: str
) -> dict[str, list[Conversation]]:
    """The splits of a corpus whose label set is known, with functions in place of its labels."""

    def convert(conversation: Conversation) -> Conversation:
        labels = labels_in_order(unit.label for unit in conversation.units)
        names = {label: entry for label in labels if (entry := look_up(label, set_name))}
        return to_iso(conversation, names)

    return {split: list(map(convert, conversations)) for split, conversations in splits.items()}


def require_functions(labels: Collection[str], names: LabelNames) -> None:
    """Raises a `ProsactError` that names the labels with no function, if there are any."""
    unmapped = [label for label in labels if label not in names or not names[label].iso]
    if unmapped:
        listed = ", ".join(map(repr, unmapped[:_MOST_LABELS_NAMED]))
        raise ProsactError(
            f"No ISO 24617-2 function is known for the labels {listed}. "
            "Give --label-names a table with the columns label and iso."
        )


def unit_to_iso(unit: Unit, names: LabelNames) -> Unit:
    """What `to_iso` makes of one unit, whose label `names` must give a function."""
    if unit.label is None:
        return unit
    function, confidence = function_of(unit)
    if function is not None and function in label_set("iso"):
        finer = replace(unit, label=function, confidence=confidence)
        return with_extra(finer, **{FUNCTION: None, FUNCTION_CONFIDENCE: None})
    functions = {label: entry.iso for label, entry in names.items() if entry.iso}
    mapped = replace(unit, label=functions[unit.label])
    top = (unit.extra or {}).get("top")
    if not isinstance(top, dict) or not all(isinstance(p, int | float) for p in top.values()):
        return mapped
    totals: Counter[str] = Counter()
    for label, probability in top.items():
        totals[functions.get(label) or label] += probability
    return with_extra(mapped, top={name: round(total, 4) for name, total in totals.most_common()})
