"""`predict`, `evaluate` and a stream make each decision alike, also on imperfect input."""

import random
from dataclasses import replace

import pytest

import prosact
from prosact import Conversation, Word
from prosact.conversation.annotations import with_extra
from prosact.evaluation.splits import evaluate_split
from prosact.inference.folder import load_system, model_folders
from prosact.inference.model import Model

LAKE = "we drove up to the lake on sunday"


@pytest.fixture(scope="module")
def general():
    return prosact.load()


def in_order(units):
    """The units by their words. A link becomes its question's words, since the numbers differ."""
    links = [(unit.extra or {}).get("responds_to") for unit in units]
    relinked = (
        unit if link is None else with_extra(unit, responds_to=units[link].words)
        for unit, link in zip(units, links, strict=True)
    )
    return sorted(relinked, key=lambda unit: unit.words)


def streamed(model, words, look_ahead):
    stream = model.stream(look_ahead)
    units = [unit for word in words for unit in stream.push(word)]
    return in_order([*units, *stream.finish()])


def spoiled(conversation, seed):
    """Its opening, in which words lose their speakers, their times or both."""
    draw = random.Random(seed).random
    words = []
    for word in conversation.words[:45]:
        if draw() < 0.2:
            word = replace(word, speaker=None)
        if draw() < 0.1:
            word = replace(word, start=None, end=None)
        words.append(word)
    return Conversation(conversation.id, tuple(words))


@pytest.mark.parametrize("decode", ["posterior", "viterbi"])
@pytest.mark.parametrize("name", ["general", "icsi"])
def test_all_three_agree(demo, name, decode):
    network = load_system(model_folders(name)[0])
    network.task.decode = decode
    model = Model(network)
    for seed, conversation in enumerate(demo["test"][:3]):
        given = spoiled(conversation, seed)
        predicted = model.predict(given)
        assert predicted.words == given.words
        assert evaluate_split(network, [predicted]).predictions == [predicted]
        live = streamed(model, given.words, look_ahead=len(given.words))
        assert live == in_order(predicted.units)


def test_a_live_stream_follows_the_best_path_under_viterbi(demo):
    network = load_system(model_folders("icsi")[0])
    network.task.threshold = 0.0  # which would end a unit at every word
    network.task.decode = "viterbi"
    words = [replace(word, speaker="A") for word in demo["test"][0].words[:30]]
    assert len(streamed(Model(network), words, look_ahead=2)) < len(words) / 2


@pytest.mark.parametrize("look_ahead", [1, 3])
def test_a_stray_word_stays_in_its_sentence(general, caplog, look_ahead):
    words = tuple(Word(text, None if text == "to" else "Ana") for text in LAKE.split())
    [whole] = general.predict(Conversation("lake", words)).units
    [live] = streamed(general, words, look_ahead)
    assert (whole.words, whole.speaker) == (live.words, live.speaker) == (tuple(range(8)), "Ana")
    assert caplog.text.count("stray words without a speaker") == 2


@pytest.mark.parametrize(
    ("speakers", "starts", "expected"),
    [
        ("A-B", [0, 1, 5], "AAB"),
        ("A-B", [0, 4, 5], "ABB"),
        ("A-B", [None] * 3, "A-B"),
        ("A---A", [None] * 5, "AAAAA"),
        ("A----A", [None] * 6, "A----A"),
        ("A-----A-A", [None] * 9, "A-----AAA"),
        ("-A-", [0, 1, 2], "-A-"),
    ],
)
def test_whose_unit_a_stray_word_joins(general, speakers, starts, expected):
    words = tuple(
        Word("so", None if name == "-" else name, start, None if start is None else start + 1)
        for name, start in zip(speakers, starts, strict=True)
    )
    for units in (general.predict(Conversation("stray", words)).units, streamed(general, words, 0)):
        found = {index: unit.speaker or "-" for unit in units for index in unit.words}
        assert "".join(found[index] for index in range(len(words))) == expected
