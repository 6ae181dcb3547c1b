"""Features that need only word times: pauses, durations, rate, overlap and place in the spurt."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from prosact.base.spans import Spans, shifted
from prosact.conversation import Word
from prosact.conversation.pauses import transcribed_pauses
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline
from prosact.prosody.durations import DurationModel
from prosact.prosody.table import Columns, FeatureTable

SPURT_PAUSE = 0.5  # seconds of silence that end a spurt

_RATE_WORDS = 5  # the neighbours on each side over which the speaking rate is taken
_PRIOR_WORDS = 10  # a speaker's durations are pulled towards the corpus's as if by this many words
_NEVER = 60.0  # seconds; stands for an event that does not come, at the edges of a conversation


def fit_word_durations(conversations: Iterable[tuple[Sequence[Word], Timeline]]) -> DurationModel:
    """Learns how long each word usually lasts, from the words and timelines of conversations."""
    return DurationModel.fit(
        ([spoken(word.text) for word in words], timeline.end - timeline.start)
        for words, timeline in conversations
    )


def word_timing(
    words: Sequence[Word], timeline: Timeline, durations: DurationModel
) -> FeatureTable:
    """A row for each word, with times in seconds.

    A word's neighbours are those of the same speaker, whatever the others say in between. If no
    word has a speaker, the features of the others' speech are missing.
    """
    texts = [spoken(word.text) for word in words]
    lengthening = durations.z_scores(texts, timeline.end - timeline.start)
    is_timed = np.isfinite(timeline.start + timeline.end)
    transcribed = transcribed_pauses(words)
    by_speaker = []
    for speaker, stream in enumerate(timeline.streams):
        start = timeline.start[stream]
        end = timeline.end[stream]
        others = (timeline.speaker != speaker) & is_timed
        of_others = _others_speech(start, end, timeline.start[others], timeline.end[others])
        if timeline.speakers == (None,):
            of_others = dict.fromkeys(of_others, np.full(len(stream), np.nan))
        own = _own_speech(start, end, lengthening[stream], transcribed[stream])
        by_speaker.append((stream, own | of_others))
    return FeatureTable.of_parts(by_speaker, len(words))


def span_timing(spans: Spans, timeline: Timeline) -> FeatureTable:
    """A row for each unit or block: its length, and its distance from its neighbours in the list.

    Here the neighbours may be any speaker's.
    """
    start = spans.reduce(np.fmin, timeline.start)
    end = spans.reduce(np.fmax, timeline.end)
    columns = {"span_duration": end - start}
    for step in (1, 2):
        columns[f"gap-{step}"] = start - shifted(end, -step)
        columns[f"gap+{step}"] = shifted(start, step) - end
    columns["onset-1"] = start - shifted(start, -1)
    columns["onset+1"] = shifted(start, 1) - start
    return FeatureTable.of(columns, len(spans))


def compressed(table: FeatureTable) -> FeatureTable:
    """The table with its times on a signed log scale. Its z-scores stay as they are.

    The step from no pause to one of 0.2 s says more than the step from 5 s to 50 s.
    """
    is_z_score = np.array(["_by_" in name or "slowness" in name for name in table.names], bool)
    values = np.where(is_z_score, table.values, np.arcsinh(table.values * 10))
    return FeatureTable(table.names, values)


def _own_speech(
    start: np.ndarray, end: np.ndarray, by_word: np.ndarray, transcribed_pause: np.ndarray
) -> Columns:
    """The features of one speaker's words. `by_word` is each duration's z-score for its word."""
    pause = np.maximum(shifted(start, 1) - end, 0)
    pause = np.where(np.isnan(pause), transcribed_pause, pause)
    by_speaker = _standardised(by_word)
    opens_spurt = np.append(True, pause[:-1] >= SPURT_PAUSE)
    spurts = Spans(np.arange(len(start)), np.append(np.flatnonzero(opens_spurt), len(start)))
    spurt_of_word = np.cumsum(opens_spurt) - 1
    spurt_start = spurts.reduce(np.fmin, start)[spurt_of_word]
    spurt_end = spurts.reduce(np.fmax, end)[spurt_of_word]
    spurt_seconds = np.maximum(spurt_end - spurt_start, 0.05)
    return {
        "duration": end - start,
        "duration_by_word": by_word,
        "duration_by_speaker": by_speaker,
        "pause_before": shifted(pause, -1),
        "pause_after": pause,
        "has_pause_after": np.sign(np.round(pause, 2)),
        "slowness_before": _mean_of_neighbours(by_speaker, -1),
        "slowness_after": _mean_of_neighbours(by_speaker, 1),
        "words_per_second": spurts.lengths[spurt_of_word] / spurt_seconds,
        "time_into_spurt": start - spurt_start,
        "time_left_in_spurt": spurt_end - end,
    }


def _standardised(z_scores: np.ndarray) -> np.ndarray:
    """Standardises for one speaker. The prior lets one who says three words keep a long one."""
    known = z_scores[np.isfinite(z_scores)]
    count = len(known) + _PRIOR_WORDS
    mean = known.sum() / count
    variance = (((known - mean) ** 2).sum() + _PRIOR_WORDS) / count
    return (z_scores - mean) / np.sqrt(variance)


def _mean_of_neighbours(values: np.ndarray, direction: int) -> np.ndarray:
    neighbours = np.array([shifted(values, direction * step) for step in range(1, _RATE_WORDS + 1)])
    count = np.isfinite(neighbours).sum(axis=0)
    return np.nansum(neighbours, axis=0) / np.where(count > 0, count, np.nan)


def _others_speech(
    start: np.ndarray, end: np.ndarray, others_start: np.ndarray, others_end: np.ndarray
) -> Columns:
    """How much the others talk around each of one speaker's words, and when they start and stop."""
    order = np.argsort(others_start)
    others_start = others_start[order]
    others_end = np.maximum.accumulate(others_end[order])
    talk_until = _talk_until(others_start, others_end)

    silence_before = others_start - np.append(-np.inf, others_end)[:-1]
    opens_spurt = silence_before >= SPURT_PAUSE
    closes_spurt = np.roll(opens_spurt, -1)
    until_start, since_start = _time_to_events(others_start[opens_spurt], end)
    until_stop, since_stop = _time_to_events(others_end[closes_spurt], start)

    talk_in_pause = np.maximum(talk_until(shifted(start, 1)) - talk_until(end), 0)
    return {
        "overlap": (talk_until(end) - talk_until(start)) / np.maximum(end - start, 0.01),
        "others_in_pause_before": shifted(talk_in_pause, -1),
        "others_in_pause_after": talk_in_pause,
        "others_in_1s_before": talk_until(start) - talk_until(start - 1),
        "others_in_4s_before": talk_until(start) - talk_until(start - 4),
        "others_in_1s_after": talk_until(end + 1) - talk_until(end),
        "others_in_4s_after": talk_until(end + 4) - talk_until(end),
        "until_others_start": until_start,
        "since_others_started": since_start,
        "until_others_stop": until_stop,
        "since_others_stopped": since_stop,
    }


def _talk_until(starts: np.ndarray, ends: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A function that says for how long, up to each time, any of the sorted intervals ran."""
    if not len(starts):
        return lambda times: times * 0  # NaN stays NaN
    starts = np.maximum(starts, np.append(-np.inf, ends[:-1]))
    talk_at_end = np.cumsum(ends - starts)
    talk_at_start = talk_at_end - (ends - starts)
    knots = np.column_stack([starts, ends]).ravel()
    talk_at_knot = np.column_stack([talk_at_start, talk_at_end]).ravel()
    return lambda times: np.interp(times, knots, talk_at_knot)


def _time_to_events(events: np.ndarray, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The seconds from each time until the next of the sorted events, and since the last one."""
    events = np.concatenate([[-np.inf], events, [np.inf]])
    following = np.clip(np.searchsorted(events, times, "right"), 1, len(events) - 1)
    until_next = np.minimum(events[following] - times, _NEVER)
    since_last = np.minimum(times - events[following - 1], _NEVER)
    return until_next, since_last
