"""Where each word stands in its turn. Turns come from the timeline, never from the units."""

from dataclasses import dataclass

import numpy as np

from prosact.base.spans import shifted
from prosact.conversation.timeline import Timeline


@dataclass(frozen=True)
class TurnCues:
    """What the turns say about some words, in the form that `Positions` takes.

    Attributes:
        cues: Features by name, with a value for each word. All are NaN if no speaker is named.
        other_speakers_words: Of shape (words, 2): the words before and after the turn, or -1.
    """

    cues: dict[str, np.ndarray]
    other_speakers_words: np.ndarray


def turn_cues(timeline: Timeline, words: np.ndarray) -> TurnCues:
    """The cues of the given word indices, which are listed speaker by speaker."""
    speakers_in_order = timeline.speaker[timeline.order]
    opens_turn = np.diff(speakers_in_order, prepend=-1) != 0
    turn_edges = np.append(np.flatnonzero(opens_turn), len(speakers_in_order))

    rank = timeline.rank[words]
    turn = (np.cumsum(opens_turn) - 1)[rank]
    turn_start = turn_edges[turn]
    next_turn_start = turn_edges[turn + 1]

    speaker = timeline.speaker[words]
    speaks_again = shifted(speaker, 1) == speaker
    others_words_after = np.where(speaks_again, shifted(rank, 1) - rank - 1, np.nan)
    cues = {
        "turn_starts": rank == turn_start,
        "turn_ends": rank == next_turn_start - 1,
        "log_words_into_turn": np.log1p(rank - turn_start),
        "log_words_left_in_turn": np.log1p(next_turn_start - 1 - rank),
        "log_others_words_after": np.log1p(others_words_after),
        "log_others_words_before": np.log1p(shifted(others_words_after, -1)),
    }
    nan_without_speakers = np.nan if timeline.speakers == (None,) else 1.0
    cues = {name: values * nan_without_speakers for name, values in cues.items()}

    # The appended -1 is found both before the first word and after the last.
    order = np.append(timeline.order, -1)
    return TurnCues(cues, np.column_stack([order[turn_start - 1], order[next_turn_start]]))
