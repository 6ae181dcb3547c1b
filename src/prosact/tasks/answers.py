"""`task.links_answers`: links each answer to its question.

The candidate is that of `task=link`: another speaker's latest unit. Here only a question counts,
and only while it is still open. Nothing looks ahead, so a stream can link as it goes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.annotations import LINK, function_of, links_of, with_extra
from prosact.conversation.timeline import Timeline

_QUESTION = "question"
_FILLER = "filler"
_NOT_ASKING_FUNCTIONS = ("feedbackElicitation", "autoPositive")  # "you know?" and "really?"
_OPEN_FOR_UNITS = 2  # not counting fillers


@dataclass
class _Question:
    number: int
    speaker: str | None
    start: int
    units_left: int = _OPEN_FOR_UNITS
    answered_by: set[str | None] = field(default_factory=set)


class AnswerLinker:
    """Takes labelled units in the order in which they end, and links those that answer."""

    def __init__(self) -> None:
        self._latest: _Question | None = None

    def link(self, unit: Unit, speaker: str | None, number: int, start: int) -> Unit:
        """The next unit, with the `number` of its question if it answers one.

        `start` ranks the units by when they began. What began before a question does not answer it.
        """
        if unit.label == _QUESTION:
            function, _ = function_of(unit)
            if function not in _NOT_ASKING_FUNCTIONS:
                self._latest = _Question(number, speaker, start)
            return unit

        question = self._latest
        if question is None or not question.units_left:
            return unit
        if start < question.start or unit.label == _FILLER:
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
    ranks = _ranks_in_time(conversation.words)
    units = list(conversation.units)
    with_words = [number for number, unit in enumerate(units) if unit.words]
    linker = AnswerLinker()
    for number in sorted(with_words, key=lambda number: ranks[units[number].words[-1]]):
        unit = units[number]
        start = ranks[unit.words[0]]
        units[number] = linker.link(unit, conversation.speaker_of(unit), number, start)
    return replace(conversation, units=tuple(units))


def _ranks_in_time(words: Sequence[Word]) -> list[int]:
    """Words that are listed in order of time keep their places, as they do in a stream."""
    starts = [word.start for word in words if word.start is not None]
    if starts == sorted(starts):
        return list(range(len(words)))
    return Timeline.of(words).rank.tolist()
