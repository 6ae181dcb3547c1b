"""The acts that a report offers to the person who corrects it."""

from collections.abc import Sequence

from prosact.conversation import Conversation
from prosact.labels import LabelName, LabelNames, names_for
from prosact.labels.known_sets import label_set
from prosact.labels.names import labels_in_order, with_own_names

OFFERED = "offered_labels"  # of a conversation: the acts of the report that it was saved from

_FIVE_ACTS = ("statement", "question", "backchannel", "filler", "disruption")
_CLOSED_SETS = ("ami", "maptask", "swda", "iso")  # the other tables hold several schemes each


def offered_acts(conversations: Sequence[Conversation], names: LabelNames) -> dict[str, LabelName]:
    """Those of an earlier report, those in `names`, and any others that a unit has.

    Their order gives them their keys and colours, so it does not depend on what a file holds.
    """
    earlier = [label for item in conversations for label in _offered_earlier(item)]
    used = {unit.label for item in conversations for unit in item.units if unit.label is not None}
    own = labels_in_order([*names, *sorted(used)])
    in_order_of_scheme = [label for label in with_rest_of_scheme(own) if label in own]
    labels = labels_in_order([*earlier, *in_order_of_scheme])
    known = with_own_names(names_for(labels), names)
    return {label: known.get(label, LabelName(label)) for label in labels}


def with_rest_of_scheme(labels: Sequence[str]) -> list[str]:
    """All the labels of the one known scheme that these are from, or else these alone."""
    recognised = names_for(labels)
    if labels and len(recognised) == len(labels):
        for scheme in (_FIVE_ACTS, *map(label_set, _CLOSED_SETS)):
            if all(label in scheme for label in labels):
                return list(scheme)
    return list(labels)


def _offered_earlier(conversation: Conversation) -> list[str]:
    stored = (conversation.extra or {}).get(OFFERED)
    return [label for label in stored if isinstance(label, str)] if isinstance(stored, list) else []
