"""Which units a person has checked, and how to learn from those alone.

The report marks such a unit with `"checked": true`, which is a key of its `extra`.
"""

from dataclasses import replace

from prosact.conversation.annotations import FUNCTION, FUNCTION_CONFIDENCE, LINK, with_extra
from prosact.conversation.records import Conversation, Unit

CHECKED = "checked"  # of a unit: a person has confirmed its words and its label


def is_checked(unit: Unit) -> bool:
    """Whether a person has confirmed the unit."""
    return (unit.extra or {}).get(CHECKED) is True


def unchecked(unit: Unit) -> Unit:
    """The unit without its mark, for a model to give it a label that nobody has seen.

    A function that a model gave it goes too, since it went with the old label.
    """
    return with_extra(_without_predicted_function(unit), **{CHECKED: None})


def with_checked_labels_only(conversation: Conversation) -> Conversation:
    """The conversation without what a model said of it and nobody confirmed.

    An unchecked unit becomes a placeholder: it has no label, and `"checked": false`. A tagger
    still reads it, as the context of the others. A model's topics, known by their confidence, go.
    """
    units = tuple(unit if is_checked(unit) else _placeholder(unit) for unit in conversation.units)
    topics = tuple(topic for topic in conversation.topics if topic.confidence is None)
    return replace(conversation, units=units, topics=topics)


def without_placeholders(conversation: Conversation) -> Conversation:
    """The conversation without its placeholders, whose boundaries are not to be learned either."""
    units = tuple(unit for unit in conversation.units if not _is_placeholder(unit))
    if len(units) == len(conversation.units):
        return conversation
    # A link is the number of a unit, and the numbers have moved.
    return replace(conversation, units=tuple(with_extra(unit, **{LINK: None}) for unit in units))


def _placeholder(unit: Unit) -> Unit:
    unlabelled = replace(_without_predicted_function(unit), label=None, confidence=None)
    return with_extra(unlabelled, **{CHECKED: False, LINK: None})


def _without_predicted_function(unit: Unit) -> Unit:
    if FUNCTION_CONFIDENCE not in (unit.extra or {}):
        return unit
    return with_extra(unit, **{FUNCTION: None, FUNCTION_CONFIDENCE: None})


def _is_placeholder(unit: Unit) -> bool:
    return unit.label is None and (unit.extra or {}).get(CHECKED) is False
