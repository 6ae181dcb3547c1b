"""`task.links_answers`: links each answer to its question.

The candidate is that of `task=link`: another speaker's latest unit. Here only a question counts,
and only while it is still open. Nothing looks ahead, so a stream can link as it goes.
"""

from dataclasses import dataclass, field, replace

from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import LINK, function_of, links_of, with_extra

_QUESTION = "question"
_FILLER = "filler"
_NOT_ASKING_FUNCTIONS = ("feedbackElicitation", "autoPositive")  # "you know?" and "really?"
_OPEN_FOR_UNITS = 2  # not counting fillers


@dataclass
class _Question:
    number: int
    speaker: str | None
    units_left: int = _OPEN_FOR_UNITS
    answered_by: set[str | None] = field(default_factory=set)


class AnswerLinker:
    """Takes a conversation's labelled units in order, and links those that answer a question."""

    def __init__(self) -> None:
        self._num_units = 0
        self._latest: _Question | None = None

    def link(self, unit: Unit, speaker: str | None) -> Unit:
        """The next unit, with the number of its question if it answers one."""
        number = self._num_units
        self._num_units += 1
        if unit.label == _QUESTION:
            function, _ = function_of(unit)
            if function not in _NOT_ASKING_FUNCTIONS:
                self._latest = _Question(number, speaker)
            return unit

        question = self._latest
        if question is None or not question.units_left or unit.label in (None, _FILLER):
            return unit
        question.units_left -= 1
        is_own = speaker is not None and speaker == question.speaker
        if is_own or speaker in question.answered_by:
            return unit
        question.answered_by.add(speaker)
        return with_extra(unit, **{LINK: question.number})


def with_answers_linked(conversation: Conversation) -> Conversation:
    """The conversation with its answers linked. One that has links of its own keeps those."""
    if any(link is not None for link in links_of(conversation)):
        return conversation
    linker = AnswerLinker()
    units = (linker.link(unit, conversation.speaker_of(unit)) for unit in conversation.units)
    return replace(conversation, units=tuple(units))
