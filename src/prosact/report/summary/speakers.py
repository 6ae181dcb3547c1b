"""Measures the speakers of one conversation, and says what its input cannot support."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.labels import LabelNames
from prosact.report.summary.measures import MEASURES, Values
from prosact.report.summary.moves import Role, can_tell, moves_of, role_of
from prosact.report.summary.times import Precision, Times, overlap_measures, talk_measures
from prosact.report.summary.turn_taking import answer_measures, interruption_measures, turn_measures

_DECIMALS = 4

_PITCH = ("median_pitch_hz", "pitch_range_semitones")
_TURNS = ("turns", "mean_turn_words", "mean_turn_seconds", "median_gap_seconds")
_OVERLAP = ("overlapped_words", "overlapped_spurts")
_INTERRUPTIONS = ("interruptions", "overlapping_backchannels")
_ANSWERS = ("questions_answered", "median_answer_seconds")
_FROM_LINE_TIMES = ("seconds_spoken", "share_of_time", "words_per_minute", "mean_turn_seconds")
_FROM_WORD_TIMES = ("median_gap_seconds", "median_answer_seconds", "spurts")


class Note(NamedTuple):
    """Something that the input lacks, and the columns that are left empty for it."""

    lack: str  # follows "The conversation has"
    empty: tuple[str, ...] = ()
    remedy: str = ""

    def __str__(self) -> str:
        return self._naming(self.empty)

    def in_plain_words(self) -> str:
        """The note with the measures' titles, in place of their columns."""
        return self._naming([MEASURES[column].title for column in self.empty])

    def _naming(self, measures: Sequence[str]) -> str:
        result = f", so these are left empty: {', '.join(measures)}" if measures else ""
        return f"{self.lack}{result}. {self.remedy}".strip()


@dataclass(frozen=True)
class Summary:
    """What each speaker of one conversation does. The speakers are in the order of their names.

    Attributes:
        conversation: The conversation's id.
        measures: For each speaker, the value of every column of `MEASURES`.
        labels: For each speaker, the number of units with each label.
        notes: What is left empty or is rough, and why.
    """

    conversation: str
    measures: dict[str | None, Values]
    labels: dict[str | None, Counter[str]]
    notes: list[Note]

    @classmethod
    def of(cls, conversation: Conversation, names: LabelNames) -> "Summary":
        """Measures a conversation. `names` says which labels are questions and backchannels."""
        times = Times.of(conversation)
        labels = _label_counts(conversation)
        notes = _notes(conversation, times, names)
        empty = {column for note in notes for column in note.empty}
        moves = moves_of(conversation, times, names)
        has_word_times = times.precision == Precision.WORDS
        parts = [
            _counts(conversation, labels, names),
            talk_measures(times),
            overlap_measures(times),
            turn_measures(moves, labels, has_word_times),
            interruption_measures(moves),
            answer_measures(moves, labels, has_word_times),
        ]
        if empty.isdisjoint(_PITCH):
            pitch, pitch_notes = _pitch(conversation, times)
            parts.append(pitch)
            notes += pitch_notes

        measures: dict[str | None, Values] = {name: dict.fromkeys(MEASURES) for name in labels}
        for part in parts:
            for speaker, values in part.items():
                for column, value in values.items():
                    if value is not None and column not in empty:
                        measures[speaker][column] = round(value, _DECIMALS)
        return cls(conversation.id, measures, labels, notes)

    def labels_by_count(self) -> list[str]:
        """The labels that occur, the most frequent first."""
        return [label for label, _ in sum(self.labels.values(), Counter[str]()).most_common()]

    def has(self, column: str) -> bool:
        """Whether any speaker has a value in this column."""
        return any(values[column] is not None for values in self.measures.values())

    def filled_columns(self) -> dict[str, list[str]]:
        """The columns that have a value, under the headings of their groups."""
        groups: dict[str, list[str]] = {}
        for column in filter(self.has, MEASURES):
            groups.setdefault(MEASURES[column].group, []).append(column)
        return groups

    def shares(self) -> dict[str | None, float]:
        """Each speaker's share of the time spoken, or without times of the words."""
        column = "share_of_time" if self.has("share_of_time") else "words"
        amounts = {speaker: values[column] or 0 for speaker, values in self.measures.items()}
        total = sum(amounts.values()) or 1
        return {speaker: amount / total for speaker, amount in amounts.items()}


def _label_counts(conversation: Conversation) -> dict[str | None, Counter[str]]:
    speakers = {word.speaker for word in conversation.words}
    speakers.update(map(conversation.speaker_of, conversation.units))
    in_order = sorted(speakers, key=lambda name: (name is None, name))
    counts: dict[str | None, Counter[str]] = {speaker: Counter() for speaker in in_order}
    for unit in conversation.units:
        if unit.label is not None:
            counts[conversation.speaker_of(unit)][unit.label] += 1
    return counts


def _counts(
    conversation: Conversation, labels: dict[str | None, Counter[str]], names: LabelNames
) -> dict[str | None, Values]:
    words = Counter(word.speaker for word in conversation.words)
    units = Counter(map(conversation.speaker_of, conversation.units))
    return {
        speaker: {
            "words": words[speaker],
            "units": units[speaker],
            "questions": sum(own[label] for label in own if role_of(label, names) == Role.QUESTION),
        }
        for speaker, own in labels.items()
    }


def _notes(conversation: Conversation, times: Times, names: LabelNames) -> list[Note]:
    """Each empty column is named once, under its first cause."""
    notes = []
    named: set[str] = set()
    for note in (
        *_speaker_notes(conversation),
        *_time_notes(times),
        *_label_notes(conversation, names),
        *_audio_notes(conversation),
    ):
        empty = tuple(column for column in MEASURES if column in note.empty and column not in named)
        named.update(empty)
        if empty or not note.empty:
            notes.append(note._replace(empty=empty))
    return notes


def _speaker_notes(conversation: Conversation) -> list[Note]:
    if any(word.speaker is not None for word in conversation.words):
        return []
    return [Note("no speakers", ("share_of_time", *_TURNS, *_OVERLAP, *_INTERRUPTIONS, *_ANSWERS))]


def _time_notes(times: Times) -> list[Note]:
    from_word_times = (*_FROM_WORD_TIMES, *_OVERLAP, *_INTERRUPTIONS)
    if times.precision == Precision.NONE:
        lack = "too few start and end times" if times.timeline.timed else "no times"
        return [Note(lack, (*from_word_times, *_FROM_LINE_TIMES, *_PITCH))]
    notes = []
    if times.precision == Precision.LINES:
        caution = "Time spoken, the rate and the time of a turn include the pauses within lines."
        notes.append(Note("times for whole lines only", from_word_times, caution))
    if not times.is_timed.all():
        notes.append(Note("some words without times, which the measures of time leave out"))
    return notes


def _label_notes(conversation: Conversation, names: LabelNames) -> list[Note]:
    labelled = [unit for unit in conversation.units if unit.label is not None]
    if not labelled:
        return [Note("no labels", ("questions", *_ANSWERS, *_TURNS, *_INTERRUPTIONS))]
    notes = []
    remedy = "Give your labels' functions in the column iso of --label-names."
    if not can_tell(Role.QUESTION, conversation, names):
        notes.append(Note("no label that is known as a question", ("questions", *_ANSWERS), remedy))
    if not can_tell(Role.BACKCHANNEL, conversation, names):
        caution = f"Any unit can take the turn. {remedy}"
        notes.append(Note("no label that is known as a backchannel", _INTERRUPTIONS, caution))
    if sum(len(unit.words) for unit in labelled) < len(conversation.words):
        notes.append(Note("words without a label, which count as neither question nor backchannel"))
    return notes


def _audio_notes(conversation: Conversation) -> list[Note]:
    if not conversation.audio:
        return [Note("no recording", _PITCH, "Give one with --audio FILE.")]
    for source in conversation.audio:
        if not source.path.exists():
            lack = f"no recording at {source.path}"
            return [Note(lack, _PITCH, "Give its new place with --audio FILE.")]
    return []


def _pitch(conversation: Conversation, times: Times) -> tuple[dict[str | None, Values], list[Note]]:
    from prosact.report.summary.pitch import pitch_measures  # which loads numba

    try:
        measures = pitch_measures(conversation, times)
    except FileError as error:  # One bad recording must not cost the whole table.
        return {}, [Note("a recording that cannot be used", _PITCH, str(error))]
    if len(measures) == len(times.timeline.speakers):
        return measures, []
    return measures, [Note("a speaker with too little voice in the audio to give a pitch")]
