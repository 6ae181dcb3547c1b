"""One table of a corpus's prosodic features and labels. The first row is the header."""

from collections.abc import Iterator, Mapping, Sequence

from prosact.alignment.projection import unit_numbers
from prosact.base.progress import with_progress
from prosact.base.spans import Spans
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.prosody.export import cells_of
from prosact.prosody.features import word_features
from prosact.prosody.lengthening import fit_phone_durations
from prosact.prosody.table import FeatureTable
from prosact.prosody.timing import fit_word_durations, span_timing, word_timing
from prosact.prosody.tracker_versions import TrackerVersion
from prosact.prosody.tracks import check_coverage, compute_tracks

Row = Sequence[object]

_WORD_HEADER = ("unit", "label", "ends_unit", "word", "speaker", "start", "end")
_UNIT_HEADER = ("unit", "label", "text", "speaker", "start", "end")


def corpus_rows(
    splits: Mapping[str | None, Sequence[Conversation]], tracker: TrackerVersion, by_unit: bool
) -> Iterator[Row]:
    """A row for each word or each unit. A feature that a conversation lacks is None there.

    Args:
        splits: The conversations of each split. Those that belong to none are under None.
        tracker: The version of the pitch tracker.
        by_unit: Whether a row is a unit, with the features of its words summarised.
    """
    members = [(split, item) for split, conversations in splits.items() for item in conversations]
    tables = _feature_tables([conversation for _, conversation in members], tracker, by_unit)
    names = list(dict.fromkeys(name for table in tables for name in table.names))
    header, describe = (_UNIT_HEADER, _units) if by_unit else (_WORD_HEADER, _words)
    yield ["split", "conversation", *header, *names]
    for (split, conversation), table in zip(members, tables, strict=True):
        all_cells = cells_of(FeatureTable(tuple(names), table.select(names)))
        for description, cells in zip(describe(conversation), all_cells, strict=True):
            yield [split, conversation.id, *description, *cells]


def _feature_tables(
    conversations: Sequence[Conversation], tracker: TrackerVersion, by_unit: bool
) -> list[FeatureTable]:
    """Durations are set against those of the whole corpus."""
    timed = [(item, Timeline.of(item.words)) for item in conversations]
    durations = fit_word_durations((item.words, timeline) for item, timeline in timed)
    phones = fit_phone_durations(item.words for item in conversations)
    recorded = [item for item, timeline in timed if item.audio and timeline.timed]
    for conversation in recorded:
        check_coverage(conversation)
    compute_tracks(recorded, tracker)

    tables = []
    for conversation, timeline in with_progress(timed, "Measuring"):
        table = word_features(conversation, timeline, phones, tracker)
        if timeline.timed:
            table = word_timing(conversation.words, timeline, durations) | table
        if by_unit:
            units = Spans.of([unit.words for unit in conversation.units])
            table = table.summarise(units, extremes=True) | span_timing(units, timeline)
        tables.append(table)
    return tables


def _words(conversation: Conversation) -> Iterator[Row]:
    numbers = unit_numbers(conversation).tolist()
    for index, (word, number) in enumerate(zip(conversation.words, numbers, strict=True)):
        of_unit: Row = (None, None, None)
        if number >= 0:
            unit = conversation.units[number]
            of_unit = (number, unit.label, int(index == unit.words[-1]))
        yield *of_unit, word.text, word.speaker, word.start, word.end


def _units(conversation: Conversation) -> Iterator[Row]:
    for number, unit in enumerate(conversation.units):
        span = conversation.span_of(unit) or (None, None)
        yield number, unit.label, conversation.text_of(unit), conversation.speaker_of(unit), *span
