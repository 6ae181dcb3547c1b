"""A recogniser's punctuation in place of a person's, and times that are partly lost."""

from dataclasses import fields, replace

import numpy as np
import pytest

from prosact import Conversation, Unit, Word
from prosact.augmentation import Augmentation, augment, machine_punctuation, without_times_of
from prosact.augmentation.machine_punctuation import MARKS, as_a_machine_writes, persons_marks
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline
from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.earnings21 import RECOGNISERS
from prosact.corpora.support.sentences import with_sentences_as_units
from prosact.metrics import score

TEXTS = ["Mr.", "Roe", "left...", "Did", "he,", "Ann?", "I", "think", "so", "NASA", "knows."]
SAID = Conversation(
    "said",
    tuple(Word(text, "A") for text in TEXTS),
    (Unit((0, 1, 2)), Unit((3, 4, 5)), Unit((6, 7, 8)), Unit((9, 10))),
)


def settings(**changes):
    unchanged = {field.name: 0 for field in fields(Augmentation)}
    return Augmentation(**unchanged | {"copies": 1, "audio_copies": 1} | changes)


def test_a_persons_sentence_marks_stand_at_the_ends_of_units():
    marks = [MARKS[mark] for mark in persons_marks(SAID)]
    assert marks == [",", "", ".", "", ",", "?", "", "", ".", "", "."]


def test_capitals_follow_the_machines_marks(monkeypatch):
    weights = {f"word={spoken(text)}": [99, 0, 0, 0] for text in TEXTS}
    weights["word=think"] = [0, 0, 999, 0]
    monkeypatch.setattr(machine_punctuation, "_recognisers", lambda: [weights])
    monkeypatch.setattr(machine_punctuation, "_MOST_MARKS_KEPT", 0)
    texts = as_a_machine_writes(SAID, np.random.default_rng(0))
    assert " ".join(texts) == "Mr Roe left did he Ann I think. So NASA knows"


def test_a_copy_and_its_excerpts_say_that_a_machine_punctuated_them(demo):
    [original] = demo["train"][:1]
    copies = augment([original], settings(machine_punctuation=1, excerpts=1), 0)
    assert {copy.extra["punctuation"] for copy in copies} == {"machine"} and len(copies) > 1
    heard = [word.text for copy in copies for word in copy.words]
    said = [original.words[index].text for index in Timeline.of(original.words).order]
    assert heard != said and list(map(spoken, heard)) == list(map(spoken, said))


def test_the_spoiled_marks_are_about_as_wrong_as_real_ones(corpora, monkeypatch):
    monkeypatch.setattr(machine_punctuation, "_MOST_MARKS_KEPT", 0)
    corpus = {"name": "earnings21", "root": corpora / "earnings21", "text": "written"}
    human = load_corpus(corpus)["dev"][:3]
    for recogniser, weights in zip(RECOGNISERS, machine_punctuation._recognisers(), strict=True):
        real = load_corpus(corpus | {"words": recogniser})["dev"][:3]
        monkeypatch.setattr(machine_punctuation, "_recognisers", lambda own=weights: [own])
        spoiled = augment(human, settings(machine_punctuation=1), 0)
        real_f1, spoiled_f1 = (
            score(human, list(map(with_sentences_as_units, calls)))["within_turn_f1"]
            for calls in (real, spoiled)
        )
        assert spoiled_f1 == pytest.approx(real_f1, abs=0.08)


def exchange(num_turns):
    """Turns of ten words, from two speakers in turn, at a word a second."""
    words = (Word(f"w{n}", "AB"[n // 10 % 2], n, n + 1) for n in range(10 * num_turns))
    return Conversation("exchange", tuple(words))


@pytest.mark.parametrize("lost", [slice(0, 60), slice(25, 85), slice(55, 120)])
def test_a_long_exchange_without_times_keeps_its_order(lost):
    is_lost = np.zeros(120, dtype=bool)
    is_lost[lost] = True
    timeline = Timeline.of(without_times_of(exchange(12), is_lost).words)
    assert timeline.order.tolist() == list(range(120))
    assert np.array_equal(np.isnan(timeline.start), is_lost)


def test_some_times_go_and_the_words_stay():
    original = exchange(30)
    for copy in augment([original], settings(copies=8, some_times=1), 0):
        assert 0 < sum(word.start is None for word in copy.words) < len(copy.words)
        pairs = zip(copy.words, original.words, strict=True)
        assert all(word in (old, replace(old, start=None, end=None)) for word, old in pairs)
