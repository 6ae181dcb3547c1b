"""The prosodic features of words, gathered into a row for each position."""

import re
from dataclasses import replace

import numpy as np

from prosact.conversation.pauses import timeline_for_timing
from prosact.prosody.durations import DurationModel
from prosact.prosody.features import word_features
from prosact.prosody.groups import CueGroup, Shuffle, group_of
from prosact.prosody.supplied import has_supplied_prosody
from prosact.prosody.table import FeatureTable
from prosact.prosody.timing import compressed, span_timing, word_timing
from prosact.prosody.tracker_versions import FIRST_TRACKER, TrackerVersion
from prosact.tasks.base import Positions

NEEDS_FOR_FEATURES = "audio with word times, or per-word pitch and energy"

# The timing features that are known when a pause begins. They are listed by name, so that a new
# feature stays out of a causal model until someone has checked it.
_PAST_TIMING = re.compile(
    r"((first|last|mean)_)?"
    r"(duration|duration_by_word|pause_before|time_into_spurt|overlap|others_in_\ws_before)"
    r"|span_duration"
)
_NEEDS_NEXT_WORD = re.compile("reset|slope_change|slope_continues")
_USUAL_SLOPE = 10


def has_audio(positions: Positions) -> bool:
    """Whether the conversation has a recording, and word times that point into it."""
    return bool(positions.conversation.audio) and positions.timeline.timed


def has_features(positions: Positions) -> bool:
    """Whether pitch and energy can be had, from audio or from values that came with the words."""
    return has_audio(positions) or has_supplied_prosody(positions.conversation.words)


def timing_table(
    positions: Positions, durations: DurationModel | None, per_word: bool
) -> FeatureTable:
    """The pauses, durations and overlap at each position. Without times it has no columns.

    Args:
        positions: The positions of a conversation.
        durations: How long words usually last, or None if the training data had no times.
        per_word: Whether a position is one word. If not, its words' features are summarised.
    """
    words = positions.conversation.words
    timeline = timeline_for_timing(words, positions.timeline)
    if durations is None or not timeline.timed:
        return FeatureTable.of({}, len(positions))
    by_word = compressed(word_timing(words, timeline, durations))
    if per_word:
        return _of_words(by_word, positions)
    by_span = compressed(span_timing(positions.words, timeline))
    table = by_word.summarise(positions.words) | by_span
    return _shuffled(table.only(_PAST_TIMING.fullmatch) if positions.causal else table, positions)


def feature_table(
    positions: Positions,
    phones: DurationModel | None,
    per_word: bool,
    tracker: TrackerVersion = FIRST_TRACKER,
) -> FeatureTable:
    """The pitch, energy and lengthening at each position, as far as the conversation gives them.

    Args:
        positions: The positions of a conversation.
        phones: How long phones usually last, or None if the training data had no phones.
        per_word: Whether a position is one word. If not, its words' features are summarised.
        tracker: The version of the pitch tracker that the model was trained with.
    """
    raw = word_features(positions.conversation, positions.timeline, phones, tracker)
    # Slopes have long tails, from short pieces at the edges of voicing.
    is_slope = np.array(["slope" in name for name in raw.names], dtype=bool)
    values = np.where(is_slope, np.arcsinh(raw.values / _USUAL_SLOPE), raw.values)
    by_word = FeatureTable(raw.names, values)
    if per_word:
        return _of_words(by_word, positions)
    if positions.causal:
        by_word = by_word.only(lambda name: not _NEEDS_NEXT_WORD.search(name))
    return _shuffled(by_word.summarise(positions.words, extremes=True), positions)


def with_group_shuffled(
    positions: Positions, group: CueGroup, random: np.random.Generator
) -> Positions:
    """The positions with one group shuffled among them, in the task's cues and in the tables."""
    donors = random.permutation(len(positions))
    cues = {
        name: values[donors] if group_of(name) == group else values
        for name, values in positions.cues.items()
    }
    others_words = positions.other_speakers_words
    if group == "turn" and others_words is not None:  # they change where a turn does
        others_words = others_words[donors]
    return replace(positions, cues=cues, heard=others_words, shuffle=Shuffle(group, donors))


def _of_words(by_word: FeatureTable, positions: Positions) -> FeatureTable:
    """The rows of positions that are one word each."""
    return _shuffled(FeatureTable(by_word.names, by_word.values[positions.words.values]), positions)


def _shuffled(table: FeatureTable, positions: Positions) -> FeatureTable:
    return positions.shuffle.applied_to(table) if positions.shuffle else table
