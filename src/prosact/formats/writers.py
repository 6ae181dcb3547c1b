"""The writers, and what each one's format cannot hold."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import Flag, auto

from prosact.conversation import Conversation, Topic, Unit, Word
from prosact.conversation.annotations import FUNCTION, LINK, function_of
from prosact.formats import jsonl
from prosact.formats.captions import writing as captions
from prosact.formats.nist import rttm
from prosact.formats.tables import writing as tables
from prosact.formats.tables.unit_columns import UNIT_COLUMNS, cell_of
from prosact.formats.tiers import elan, textgrid
from prosact.formats.tiers.reading import TIER_SILENCES


class Detail(Flag):
    """What a format may hold beside words, speakers and units."""

    WORD_TIMES = auto()  # of the words inside a unit
    LOOSE_WORD_TIMES = auto()  # of the words in no unit
    LABELS = auto()  # of units
    CONFIDENCES = auto()  # of units
    TOPICS = auto()
    WORDLESS_UNITS = auto()
    SILENCE_WORDS = auto()  # words such as "sp", which a reader of tiers takes for silence
    SPACES = auto()  # within a word, a label or a name
    FUNCTIONS = auto()  # of units
    LINKS = auto()  # between units
    ANNOTATIONS = auto()  # phones, audio, the confidences of topics, and every other extra key


@dataclass(frozen=True)
class Writer:
    """A format that can be written: its name, its content, and the details that it loses."""

    title: str
    render: Callable[[Sequence[Conversation]], str | bytes]
    loses: Detail


_TABLES_LOSE = Detail.WORD_TIMES | Detail.ANNOTATIONS
_TIERS_LOSE = (
    Detail.CONFIDENCES
    | Detail.WORDLESS_UNITS
    | Detail.SILENCE_WORDS
    | Detail.LINKS
    | Detail.ANNOTATIONS
)
_LINES_LOSE = (
    Detail.TOPICS | Detail.WORDLESS_UNITS | Detail.FUNCTIONS | Detail.LINKS | Detail.ANNOTATIONS
)
_CAPTIONS_LOSE = _LINES_LOSE | Detail.WORD_TIMES | Detail.LOOSE_WORD_TIMES

WRITERS = {
    ".jsonl": Writer("JSON Lines", jsonl.render, Detail(0)),
    ".csv": Writer("CSV", tables.render_csv, _TABLES_LOSE),
    ".xlsx": Writer("an Excel table", tables.render_workbook, _TABLES_LOSE),
    ".textgrid": Writer("a TextGrid", textgrid.render, _TIERS_LOSE),
    ".eaf": Writer("ELAN", elan.render, _TIERS_LOSE),
    ".rttm": Writer("RTTM", rttm.render, _LINES_LOSE | Detail.SPACES),
    ".vtt": Writer("WebVTT", captions.render_webvtt, _CAPTIONS_LOSE),
    ".srt": Writer("SRT", captions.render_srt, _CAPTIONS_LOSE | Detail.LABELS | Detail.CONFIDENCES),
}


def lost_details(conversation: Conversation, writer: Writer) -> list[str]:
    """What a conversation has and a writer loses, in words for the user."""
    return [name for detail in writer.loses for name in _DETAILS_IN[detail](conversation)]


def _word_times(conversation: Conversation) -> Iterator[str]:
    for unit in conversation.units:
        words = [conversation.words[index] for index in unit.words]
        inner_times = [word.start for word in words[1:]] + [word.end for word in words[:-1]]
        if any(time is not None for time in inner_times):
            yield "word times within units"
            return


def _loose_word_times(conversation: Conversation) -> Iterator[str]:
    in_units = {index for unit in conversation.units for index in unit.words}
    loose = [word for index, word in enumerate(conversation.words) if index not in in_units]
    if sum(word.start is not None for word in loose) * 2 > len(loose) > 1:
        yield "word times"


def _labels(conversation: Conversation) -> Iterator[str]:
    if any(unit.label for unit in conversation.units):
        yield "labels"


def _confidences(conversation: Conversation) -> Iterator[str]:
    confidences = [(unit.confidence, function_of(unit)[1]) for unit in conversation.units]
    if any(pair != (None, None) for pair in confidences):
        yield "confidences of units"


def _functions(conversation: Conversation) -> Iterator[str]:
    if any(cell_of(unit, FUNCTION) is not None for unit in conversation.units):
        yield "functions of units"


def _links(conversation: Conversation) -> Iterator[str]:
    if any(cell_of(unit, LINK) is not None for unit in conversation.units):
        yield "links between units"


def _topics(conversation: Conversation) -> Iterator[str]:
    if conversation.topics:
        yield "topics"


def _wordless_units(conversation: Conversation) -> Iterator[str]:
    if any(not unit.words for unit in conversation.units):
        yield "units without words"


def _silence_words(conversation: Conversation) -> Iterator[str]:
    for text in sorted(TIER_SILENCES & {word.text for word in conversation.words}):
        yield f"the word {text!r} (it is read back as silence)"


def _spaces(conversation: Conversation) -> Iterator[str]:
    texts = [conversation.id, *(unit.label for unit in conversation.units)]
    texts += [text for word in conversation.words for text in (word.text, word.speaker)]
    if any(text and len(text.split()) > 1 for text in texts):
        yield "spaces within words, labels or names (they become _)"


def _annotations(conversation: Conversation) -> Iterator[str]:
    if any(word.phones for word in conversation.words):
        yield "phones"
    if any(topic.confidence is not None for topic in conversation.topics):
        yield "confidences of topics"
    if conversation.audio:
        yield "the path of a recording"
    owners: dict[str, Sequence[Word | Unit | Topic | Conversation]] = {
        "words": conversation.words,
        "units": conversation.units,
        "topics": conversation.topics,
        "the conversation": [conversation],
    }
    for owner, items in owners.items():
        keys = sorted({key for item in items for key in item.extra or () if _is_other(item, key)})
        if keys:
            yield f"the {', '.join(map(repr, keys))} of {owner}"


def _is_other(item: Word | Unit | Topic | Conversation, key: str) -> bool:
    """Whether an extra key holds something else than a unit's function or link."""
    return not (isinstance(item, Unit) and key in UNIT_COLUMNS and cell_of(item, key) is not None)


_DETAILS_IN: dict[Detail, Callable[[Conversation], Iterator[str]]] = {
    Detail.WORD_TIMES: _word_times,
    Detail.LOOSE_WORD_TIMES: _loose_word_times,
    Detail.LABELS: _labels,
    Detail.CONFIDENCES: _confidences,
    Detail.TOPICS: _topics,
    Detail.WORDLESS_UNITS: _wordless_units,
    Detail.SILENCE_WORDS: _silence_words,
    Detail.SPACES: _spaces,
    Detail.FUNCTIONS: _functions,
    Detail.LINKS: _links,
    Detail.ANNOTATIONS: _annotations,
}
