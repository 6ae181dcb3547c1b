"""Taking things away from conversations."""

from dataclasses import fields, replace
from pathlib import Path

import pytest
from support import acts_of

from prosact import Conversation, Topic, Unit, Word
from prosact.augmentation import Augmentation, augment, without
from prosact.conversation import AudioSource

MIX = AudioSource(Path("mix.wav"))


def settings(**changes):
    unchanged = {field.name: 0 for field in fields(Augmentation)}
    return Augmentation(**unchanged | {"copies": 1, "audio_copies": 1} | changes)


def monologue(length):
    """Numbered words with no pause, in units of five."""
    words = tuple(Word(f"w{n}", "A", n, n + 1) for n in range(length))
    units = tuple(Unit(tuple(range(n, n + 5)), "A", f"u{n // 5}") for n in range(0, length, 5))
    return Conversation("talk", words, units, (Topic(0), Topic(length // 2)))


def test_without_times_the_words_go_unit_by_unit(call):
    plain = without(call, ["times"])
    assert [word.text for word in plain.words[:5]] == ["Ready?", "Yes,", "I", "am.", "Good."]
    assert {(word.start, word.end) for word in plain.words} == {(None, None)}
    assert acts_of(plain) == acts_of(call) and plain.topics == call.topics


def test_without_speakers_only_the_mix_is_left(call):
    plain = without(replace(call, audio=(AudioSource(Path("a.wav"), "A"), MIX)), ["speakers"])
    assert acts_of(plain) == [(None, label, text) for _, label, text in acts_of(call)]
    assert plain.audio == (MIX,) and plain.words[4] == Word("Good.", None, 1.05, 1.5)


def test_without_audio_the_supplied_pitch_goes_too():
    heard = Conversation("a", (Word("hm", "A", 0, 1, extra={"f0_mean": 90}),), audio=(MIX,))
    assert without(heard, ["audio"]) == Conversation("a", (Word("hm", "A", 0, 1),))


def test_a_subtitle_ends_at_a_pause_or_after_twelve_words(call):
    words = without(call, ["word_times"]).words
    assert [word.start for word in words] == [0, 0.6, None, 1.05, None, 2.5, None]
    assert [word.end for word in words] == [0.4, None, None, 1.5, 1.4, None, 3.25]
    words = without(monologue(30), ["word_times"]).words
    assert [word.end for word in words if word.end] == [12, 24, 30]


def test_copies_are_unchanged_unless_asked(call):
    heard = replace(call, id="heard", audio=(MIX,))
    assert augment([call, heard], settings(), 0) == [call, heard]
    copies = augment([call, heard], settings(copies=2, audio_copies=3), 0)
    assert (copies.count(call), copies.count(heard)) == (2, 6)


def test_each_change_has_its_own_probability_and_follows_the_seed(call):
    chances = settings(copies=400, times=0.25, punctuation=0.75)
    copies = augment([call], chances, 0)
    assert sum(copy.words[0].start is None for copy in copies) == pytest.approx(100, abs=30)
    assert sum(copy.words[0].text == "ready" for copy in copies) == pytest.approx(300, abs=30)
    assert copies == augment([call], chances, 0) != augment([call], chances, 1)


def test_mishearing_has_a_recognisers_mix_of_errors():
    talk = monologue(6000)
    [heard] = augment([talk], settings(misheard=1, word_error_rate=0.3), 0)
    kept_times = {word.start for word in heard.words}
    deleted = len(talk.words) - len(kept_times)
    inserted = len(heard.words) - len(kept_times)
    substituted = sum(word.text != f"w{word.start}" for word in heard.words) - inserted
    assert (substituted, deleted, inserted) == pytest.approx((900, 600, 300), rel=0.15)
    owners = [unit.label for unit in heard.units for _ in unit.words]
    assert owners == [f"u{word.start // 5}" for word in heard.words]
    second_topic = heard.topics[1].first_word
    assert heard.words[second_topic - 1].start < 3000 <= heard.words[second_topic].start


def test_excerpts_keep_every_word_and_mark_the_units_that_they_cut():
    talk = monologue(300)
    excerpts = augment([talk], settings(excerpts=1), 0)
    assert tuple(word for excerpt in excerpts for word in excerpt.words) == talk.words
    assert all(10 <= len(excerpt.words) < 50 for excerpt in excerpts[:-1])
    for excerpt in excerpts:
        for unit in excerpt.units:
            last_word = excerpt.words[unit.words[-1]]
            assert unit.label == f"u{last_word.start // 5}"
            assert unit.unfinished == (last_word.end % 5 != 0)
