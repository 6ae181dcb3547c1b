import pytest

import prosact
from prosact import Word
from prosact.conversation.timeline import Timeline


def test_words_are_ordered_by_time_and_overlap_is_found(call):
    timeline = Timeline.of(call.words)
    assert timeline.order.tolist() == [0, 1, 2, 3, 4, 5, 6]
    assert timeline.overlapped().nonzero()[0].tolist() == [2, 3, 4]
    assert [spurt.tolist() for spurt in timeline.spurts(0.5)] == [[0], [1, 2, 4], [3], [5, 6]]


def test_a_word_without_times_stays_after_its_speakers_last():
    words = [Word("a", "A", 0, 1), Word("b", "A"), Word("c", "A", 5, 6), Word("d", "B", 2, 3)]
    assert Timeline.of(words).order.tolist() == [0, 1, 3, 2]


def test_one_time_for_every_word_counts_as_no_times():
    assert not Timeline.of([Word("a", "B", 0, 0), Word("b", "A", 0, 0)]).timed


def test_unknown_times_are_spread_evenly():
    start, end = Timeline.of([Word("a", "A", 0), Word("b", "A"), Word("c", "A", None, 3)]).spread()
    assert start == pytest.approx([0, 1, 2])
    assert end == pytest.approx([1, 2, 3])


def test_in_a_users_file_a_turn_starts_with_its_first_word_though_that_has_no_time(tmp_path):
    said = [("A", 0, 1), ("A", 1, 2), ("B", 2, 3), ("B", 3, 4), ("A", None, None), ("A", 5, 6)]
    words = tuple(Word("so", *fields) for fields in said)
    prosact.write([prosact.Conversation("a", words)], tmp_path / "a.jsonl")
    [read] = prosact.read(tmp_path / "a.jsonl")
    assert Timeline.of(read.words).order.tolist() == list(range(6))
