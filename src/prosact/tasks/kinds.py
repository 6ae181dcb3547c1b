"""The kinds of task: by what a position is, and by what the answer is."""

from dataclasses import dataclass, replace

import numpy as np

from prosact.base.spans import Spans, shifted
from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import LINK, with_extra
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.tasks.base import LabelPairs, Positions, Task
from prosact.tasks.stray_words import with_speakers_filled

_NEIGHBOURS = (-3, -2, -1, 1, 2, 3)  # the units whose speaker is compared with a unit's own


@dataclass
class UnitTask(Task):
    """A position is a given unit, and all of them form one chain."""

    num_contexts = 2  # the speaker stays, or changes

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation with its units, but without their labels and links, or its topics."""
        unlinked = (with_extra(unit, **{LINK: None}) for unit in conversation.units)
        units = tuple(Unit(unit.words, unit.speaker, extra=unit.extra) for unit in unlinked)
        return replace(conversation, units=units, topics=())

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each unit, in the order of the file."""
        if conversation.words and not conversation.units:
            raise ProsactError(
                f"{conversation.id} has no units, and this model tags units that are given. "
                "Add --segments, or run a boundary model first, or use one trained with task=joint."
            )
        words = Spans.of([unit.words for unit in conversation.units])
        names = [conversation.speaker_of(unit) for unit in conversation.units]
        numbers = {name: number for number, name in enumerate(dict.fromkeys(names))}
        speakers = np.array([numbers[name] for name in names])

        nan_without_speakers = np.nan if set(names) == {None} else 1.0
        cues = {
            f"same_speaker{step:+d}": (shifted(speakers, step) == speakers) * nan_without_speakers
            for step in _NEIGHBOURS
        }
        cues["log_words"] = np.log1p(words.lengths)
        speaker_changes = np.diff(speakers, prepend=0) != 0
        return Positions(
            conversation,
            Timeline.of(conversation.words),
            words,
            chains=np.array([0, len(words)]),
            contexts=speaker_changes.astype(np.int64),
            cues=cues,
        )


@dataclass
class WordTask(Task):
    """A position is a word, and each speaker's words form a chain."""

    @property
    def per_word(self) -> bool:
        """True: each position is one word."""
        return True

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without units, and without topics, which start where units do."""
        return replace(conversation, units=(), topics=())

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each word, speaker by speaker. A stray word goes with its neighbours."""
        timeline = Timeline.of(with_speakers_filled(conversation.words))
        by_speaker = Spans.of(timeline.streams)
        num_words = len(by_speaker.values)
        return Positions(
            conversation,
            timeline,
            words=Spans(by_speaker.values, np.arange(num_words + 1)),
            chains=by_speaker.offsets,
            contexts=np.zeros(num_words, dtype=np.int64),
            cues={},
        )


@dataclass
class AudioTask(Task):
    """A position is a stretch of sound. The task always reads audio, and needs no transcript."""


@dataclass
class StructureTask(Task):
    """The answer is the conversation's units, their labels or its topics.

    So the formats for transcripts can hold it, and a teacher's answer can stand in for a
    reference. The answer of any other task is written as JSON Lines alone.
    """


def labels_unit_by_unit(reference: Conversation, prediction: Conversation) -> LabelPairs:
    """The true and the predicted label of each given unit."""
    units = zip(reference.units, prediction.units, strict=True)
    return [(true.label, predicted.label) for true, predicted in units]
