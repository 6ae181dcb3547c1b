"""The model that `predict` and `load()` use when none is named."""

from dataclasses import replace

import pytest
from support import ROOT

import prosact
from prosact import Conversation, Word
from prosact.inference.folder import load_system
from prosact.inference.streaming import Stream
from prosact.neural.layers import integer_linear

FOLDER = ROOT / "src" / "prosact" / "pretrained" / "general"
TURNS = [
    ("Ana", "we drove up to the lake on sunday have you ever been there"),
    ("Ben", "no i have never been there"),
]
SENTENCES = [
    ("we drove up to the lake on sunday", "statement"),
    ("have you ever been there", "question"),
    ("no i have never been there", "statement"),
]
WORDS = tuple(Word(text, speaker=speaker) for speaker, turn in TURNS for text in turn.split())


@pytest.fixture(scope="module")
def model():
    return prosact.load()


def labelled_texts(units):
    return [(" ".join(WORDS[index].text for index in unit.words), unit.label) for unit in units]


def test_it_is_general_and_fits_in_25_megabytes(model):
    conversation = Conversation("lake", WORDS)
    assert model.predict(conversation) == prosact.load("general").predict(conversation)
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) <= 25e6


@pytest.mark.parametrize("lost", [{}, {"speaker": None}])
def test_it_finds_a_question_inside_a_turn_from_bare_words(model, lost):
    words = tuple(replace(word, **lost) for word in WORDS)
    assert labelled_texts(model.predict(Conversation("lake", words)).units) == SENTENCES


def test_it_streams(model):
    stream = model.stream(look_ahead=3)
    units = [unit for word in WORDS for unit in stream.push(word)]
    assert labelled_texts([*units, *stream.finish()]) == SENTENCES


def test_a_stream_keeps_to_the_threshold_of_its_model():
    network = load_system(FOLDER)
    network.task.threshold = 0.0
    stream = Stream(network, look_ahead=0)
    assert [len(stream.push(word)) for word in WORDS] == [1] * len(WORDS)


def test_integers_give_the_confidences_of_floats(model, monkeypatch):
    monkeypatch.setattr(integer_linear, "has_fast_integers", lambda: False)
    conversation = Conversation("lake", WORDS)
    in_floats = [unit.confidence for unit in prosact.load().predict(conversation).units]
    in_integers = [unit.confidence for unit in model.predict(conversation).units]
    assert in_integers == pytest.approx(in_floats, abs=0.03)
