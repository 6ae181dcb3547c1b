"""`task.links_answers`: links each answer to its question.

The candidate is that of `task=link`: another speaker's latest unit. Here only a question counts,
and only while it is still open. Nothing looks ahead, so a stream can link as it goes.
"""

from dataclasses import dataclass, replace

from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import LINK, function_of, links_of, with_extra

_QUESTION = "question"
_ANSWERING_LABELS = ("statement",)
_ANSWERING_FUNCTIONS = ("agreement", "disagreement")
_NOT_ANSWERING_FUNCTIONS = ("autoPositive", "stalling")
_NOT_ASKING_FUNCTIONS = ("feedbackElicitation", "autoPositive")  # "you know?" and "really?"
_MOST_UNITS_BETWEEN = 3


@dataclass
class _Question:
    number: int
    speaker: str | None


class AnswerLinker:
    """Takes a conversation's labelled units in order, and links those that answer a question."""

    def __init__(self) -> None:
        self._num_units = 0
        self._open: _Question | None = None

    def link(self, unit: Unit, speaker: str | None) -> Unit:
        """The next unit, with the number of its question if it answers one."""
        number = self._num_units
        self._num_units += 1
        function, _ = function_of(unit)
        if unit.label == _QUESTION:
            if function not in _NOT_ASKING_FUNCTIONS:
                self._open = _Question(number, speaker)
            return unit

        question = self._open
        if question is None or number - question.number - 1 > _MOST_UNITS_BETWEEN:
            return unit
        is_own = speaker is not None and speaker == question.speaker
        if is_own or not _can_answer(unit.label, function):
            return unit
        self._open = None
        return with_extra(unit, **{LINK: question.number})


def with_answers_linked(conversation: Conversation) -> Conversation:
    """The conversation with its answers linked. One that has links of its own keeps those."""
    if any(link is not None for link in links_of(conversation)):
        return conversation
    linker = AnswerLinker()
    units = (linker.link(unit, conversation.speaker_of(unit)) for unit in conversation.units)
    return replace(conversation, units=tuple(units))


def _can_answer(label: str | None, function: str | None) -> bool:
    if function in _ANSWERING_FUNCTIONS:
        return True
    return label in _ANSWERING_LABELS and function not in _NOT_ANSWERING_FUNCTIONS
