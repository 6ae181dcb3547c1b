"""The types that every part of prosact passes around: words, units, topics and conversations."""

import html
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from prosact.conversation.text import joined

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

Seconds = float

# The columns of a table of units, and the type that each has in a DataFrame.
_UNIT_COLUMNS = {
    "speaker": object,
    "start": float,
    "end": float,
    "label": object,
    "confidence": float,
    "text": object,
}
_OPTIONAL_COLUMNS = ("function", "function_confidence")  # keys of a unit's `extra`
_UNITS_SHOWN = 10  # in a notebook
_WORDS_SHOWN = 50  # there, of a conversation without units
_CHARACTERS_SHOWN = 300  # of a cell


class Phone(NamedTuple):
    """One speech sound of a word, as a forced aligner found it."""

    text: str
    start: Seconds
    end: Seconds


@dataclass(frozen=True, slots=True)
class Word:
    """One word, as somebody said it. Only its text is required.

    Attributes:
        text: The word as the transcript spells it, with any capitals and punctuation.
        speaker: Who said it, if the transcript says.
        start: When it starts, in seconds from the start of the recording.
        end: When it ends. A word may have one of the two times without the other.
        phones: Its speech sounds, if an aligner gave them.
        extra: Any other keys that the file had for this word. They are written out unchanged.
        order_time: The time at which it stands among the words, where its own times would break
            the order of the user's file. Reading sets this, and files do not store it.
    """

    text: str
    speaker: str | None = None
    start: Seconds | None = None
    end: Seconds | None = None
    phones: tuple[Phone, ...] = ()
    extra: Mapping[str, Any] | None = field(default=None, hash=False)
    order_time: Seconds | None = field(default=None, compare=False, repr=False)


@dataclass(frozen=True, slots=True)
class Unit:
    """A stretch of one speaker's talk that does one thing, such as asking a question.

    A unit is to speech what a sentence is to writing. What it does is its dialog act.

    Attributes:
        words: Indices into the conversation's words. They need not be consecutive, since another
            speaker may cut in. A unit with no words, such as a laugh, has none.
        speaker: Who said it. If this is None, `Conversation.speaker_of` asks the first word.
        label: Its dialog act, or any other label, such as an intent.
        confidence: A model's probability, from 0 to 1, that the unit is right.
        extra: Any other keys that the file had for this unit. They are written out unchanged.
        unfinished: Whether the unit goes on after the conversation's last word. Training sets
            this when it cuts a conversation into excerpts. Files do not store it.
    """

    words: tuple[int, ...]
    speaker: str | None = None
    label: str | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] | None = field(default=None, hash=False)
    unfinished: bool = False


@dataclass(frozen=True, slots=True)
class Topic:
    """A part of a conversation that is about one subject.

    It runs, in order of time, from its first word to the first word of the next topic.

    Attributes:
        first_word: An index into the conversation's words.
        label: What the topic is about, if the file says.
        confidence: A model's probability, from 0 to 1, that a topic starts near this word.
        extra: Any other keys that the file had for this topic. They are written out unchanged.
    """

    first_word: int
    label: str | None = None
    confidence: float | None = None
    extra: Mapping[str, Any] | None = field(default=None, hash=False)


@dataclass(frozen=True, slots=True)
class AudioSource:
    """The sound file, and the channel in it, on which a speaker is heard.

    Attributes:
        path: The sound file.
        speaker: Whose voice it holds. None stands for everyone who has no source of their own.
        channel: The channel, counted from 0. None stands for the mean of all channels.
    """

    path: Path
    speaker: str | None = None
    channel: int | None = None


@dataclass(frozen=True, slots=True)
class Conversation:
    """A call, a meeting or any other recording: its words, and what is known of its structure.

    Every reader returns conversations, and every model takes one and returns another. The words
    are the fixed part: nothing changes their text or their order. Units and topics are layers on
    top, which point at words by index. So a reference and a prediction are two conversations with
    the same words and different layers, and scoring, reports and writers treat them alike.

    ```python
    call = Conversation(
        "call-1",
        words=(Word("Ready?", "A", 0.0, 0.4), Word("Yes.", "B", 0.6, 0.9)),
        units=(Unit((0,), label="question"), Unit((1,), label="statement")),
    )
    call.text_of(call.units[0])  # "Ready?"
    call.speaker_of(call.units[1])  # "B"
    ```

    A conversation cannot be changed. Use `dataclasses.replace` to make a changed copy.

    Attributes:
        id: Its name, by which scoring matches a prediction with its reference.
        words: All its words, in the order of the file. Each speaker's words are in the order in
            which they were said, but the speakers may be interleaved in any way.
        units: Its units, if they are known. A word belongs to at most one.
        topics: Its topics, if they are known.
        audio: Where its speakers are heard, if there is a recording.
        extra: Any other keys that the file had. They are written out unchanged.
    """

    id: str
    words: tuple[Word, ...]
    units: tuple[Unit, ...] = ()
    topics: tuple[Topic, ...] = ()
    audio: tuple[AudioSource, ...] = ()
    extra: Mapping[str, Any] | None = field(default=None, hash=False)

    def speaker_of(self, unit: Unit) -> str | None:
        """The unit's own speaker, or else that of its first word."""
        if unit.speaker is None and unit.words:
            return self.words[unit.words[0]].speaker
        return unit.speaker

    def text_of(self, unit: Unit) -> str:
        """The unit's words, joined by spaces where their script has them."""
        return joined(self.words[index].text for index in unit.words)

    def span_of(self, unit: Unit) -> tuple[Seconds, Seconds] | None:
        """The earliest and the latest time among the unit's words, or None if they have none."""
        words = [self.words[index] for index in unit.words]
        times = [time for word in words for time in (word.start, word.end) if time is not None]
        return (min(times), max(times)) if times else None

    def to_dataframe(self) -> "pd.DataFrame":
        """A pandas table with a row for each unit, in the order of `units`.

        Its columns are `conversation`, `speaker`, `start`, `end`, `label`, `confidence` and `text`.
        `function` and `function_confidence` follow if any unit has them. `prosact.read` takes such
        a table. Words that are in no unit get a warning, and no row.
        """
        import pandas as pd  # slow to import

        num_left_out = len(self.words) - sum(len(unit.words) for unit in self.units)
        if num_left_out:
            log.warning(
                "%s has %d words in no unit, which the table leaves out. A model's predict finds "
                "units, and so does reading the file with segments=True.",
                self.id,
                num_left_out,
            )
        table = pd.DataFrame(map(self._row_of, self.units), columns=list(_UNIT_COLUMNS))
        table.insert(0, "conversation", self.id)
        for key in _OPTIONAL_COLUMNS:
            values = [(unit.extra or {}).get(key) for unit in self.units]
            if any(value is not None for value in values):
                table[key] = values
        return table.astype(_UNIT_COLUMNS).infer_objects()

    def _row_of(self, unit: Unit) -> tuple[Any, ...]:
        start, end = self.span_of(unit) or (None, None)
        return self.speaker_of(unit), start, end, unit.label, unit.confidence, self.text_of(unit)

    def __repr__(self) -> str:
        speakers = {word.speaker for word in self.words} - {None}
        layers = {"unit": self.units, "topic": self.topics, "speaker": tuple(speakers)}
        facts = [_counted(len(self.words), "word")]
        facts += [_counted(len(items), noun) for noun, items in layers.items() if items]
        ends = [word.end for word in self.words if word.end is not None]
        if ends:
            facts.append(f"{max(ends):,.1f} s")
        if self.audio:
            facts.append("audio")
        return f"<Conversation {self.id!r}: {', '.join(facts)}>"

    def _repr_html_(self) -> str:
        """What a notebook shows: the first units, or without any, the first words."""
        opening = Unit(tuple(range(min(len(self.words), _WORDS_SHOWN))), speaker="")
        rows = [self._row_of(unit) for unit in self.units[:_UNITS_SHOWN] or [opening]]
        header = "".join(f"<th>{name}</th>" for name in _UNIT_COLUMNS)
        body = "".join(f"<tr>{''.join(map(_html_cell, row))}</tr>" for row in rows)
        caption = f"<caption>{html.escape(repr(self))}</caption>"
        # The classes keep a notebook from reading a user's dollar signs as mathematics.
        table = '<table class="tex2jax_ignore mathjax_ignore">'
        return f"{table}{caption}<tr>{header}</tr>{body}</table>"


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _html_cell(value: object) -> str:
    if isinstance(value, float):
        value = f"{value:.2f}"
    text = "" if value is None else str(value)
    if len(text) > _CHARACTERS_SHOWN:
        text = text[:_CHARACTERS_SHOWN] + "..."
    return f'<td style="text-align: left">{html.escape(text)}</td>'
