"""A conversation as a list of moves: who did what kind of thing, and when."""

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from prosact.conversation import Conversation, Seconds
from prosact.formats.turns import in_reading_order
from prosact.labels import LabelNames
from prosact.report.summary.times import Precision, Times


class Role(Enum):
    """What an act does in taking turns."""

    QUESTION = auto()
    BACKCHANNEL = auto()
    FILLER = auto()
    OTHER = auto()


# By the function in ISO 24617-2, which every known label has.
_ROLES = {
    "question": Role.QUESTION,
    "propositionalQuestion": Role.QUESTION,
    "checkQuestion": Role.QUESTION,
    "setQuestion": Role.QUESTION,
    "choiceQuestion": Role.QUESTION,
    "feedbackElicitation": Role.QUESTION,
    "autoPositive": Role.BACKCHANNEL,
    "stalling": Role.FILLER,
    "turnTake": Role.FILLER,
    "turnKeep": Role.FILLER,
}
_PLAIN_LABELS = {"question": Role.QUESTION, "backchannel": Role.BACKCHANNEL, "filler": Role.FILLER}


@dataclass(frozen=True)
class Move:
    """A unit that has words, or a run of words that are in no unit. Unknown times are NaN."""

    speaker: str | None
    role: Role
    num_words: int
    start: Seconds
    end: Seconds
    last_word_start: Seconds


def role_of(label: str | None, names: LabelNames) -> Role | None:
    """The role of a label, or None if nothing says what the label does."""
    if label is None:
        return None
    if label in names and names[label].iso:
        return _ROLES.get(names[label].iso, Role.OTHER)
    return _PLAIN_LABELS.get(label.lower())


def can_tell(role: Role, conversation: Conversation, names: LabelNames) -> bool:
    """Whether a count of 0 for this role would mean that there are none."""
    labels = {unit.label for unit in conversation.units if unit.label is not None}
    if not labels:
        return False
    all_are_known = all(role_of(label, names) for label in labels)
    return all_are_known or any(role_of(label, names) == role for label in {*labels, *names})


def moves_of(conversation: Conversation, times: Times, names: LabelNames) -> list[Move]:
    """The moves in the order in which they start."""
    timeline = times.timeline
    is_timed = times.is_timed & (times.precision > Precision.NONE)
    units = [unit for _, unit in in_reading_order(conversation, len(conversation.words))]
    spoken = [unit for unit in units if unit.words]
    moves = []
    for unit in sorted(spoken, key=lambda unit: timeline.rank[unit.words[0]]):
        words = np.array(unit.words)
        starts = timeline.start[words[is_timed[words]]].tolist()
        ends = timeline.end[words[is_timed[words]]].tolist()
        move = Move(
            speaker=conversation.speaker_of(unit),
            role=role_of(unit.label, names) or Role.OTHER,
            num_words=len(words),
            start=min(starts, default=math.nan),
            end=max(ends, default=math.nan),
            last_word_start=max(starts, default=math.nan),
        )
        moves.append(move)
    return moves
