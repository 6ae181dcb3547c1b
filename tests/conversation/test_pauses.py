import numpy as np
import pytest

from prosact import Conversation, Word
from prosact.conversation.pauses import timeline_for_timing
from prosact.conversation.timeline import Timeline
from prosact.prosody.timing import fit_word_durations
from prosact.tasks.prosodic import timing_table
from prosact.tasks.segment import BoundaryTask


def timeline_of(words):
    return timeline_for_timing(words, Timeline.of(words))


def test_untimed_words_are_laid_out_with_their_pauses_between_them():
    timeline = timeline_of([Word("so", extra={"pause_after": 0.5}), Word("we"), Word("left")])
    assert timeline.timed
    np.testing.assert_allclose(timeline.start[1:] - timeline.end[:-1], [0.5, 0], atol=1e-9)


def test_a_rare_or_malformed_pause_gives_no_times():
    assert not timeline_of([Word("so", extra={"pause_after": 3}), *[Word("we")] * 60]).timed
    assert not timeline_of([Word("so", extra={"pause_after": "long"}), Word("we")]).timed


@pytest.mark.parametrize(("start", "end"), [(None, None), (1.0, 3.0)])
def test_a_pause_reaches_the_timing_features(start, end):
    words = (Word("so", "A", start, extra={"pause_after": 0.5}), Word("we", "A", None, end))
    positions = BoundaryTask().positions(Conversation("a", words))
    table = timing_table(positions, fit_word_durations([]), per_word=True)
    assert table.select(["pause_after"])[0, 0] == pytest.approx(np.arcsinh(10 * 0.5))
