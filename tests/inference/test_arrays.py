"""`Model.posteriors`, `Model.embed`, and prediction of many conversations."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from support import QUICK, ROOT

import prosact
from prosact import Conversation, ProsactError, Unit

RELEASED = ROOT / "tests" / "fixtures" / "release_06ff6fb" / "models"


@pytest.fixture(scope="module")
def joint():
    return prosact.load("icsi")


@pytest.mark.parametrize("keeps_units", [False, True])
@pytest.mark.parametrize("name", ["general", "ami"])
def test_the_likeliest_label_is_the_predicted_one(demo, name, keeps_units):
    model = prosact.load(name)
    call = demo["test"][0]
    tagged = model.predict(call if keeps_units else replace(call, units=()))
    posteriors = model.posteriors(tagged)
    assert posteriors.shape == (len(tagged.units), len(model.labels))
    np.testing.assert_allclose(posteriors.sum(axis=1), 1, atol=1e-4)
    likeliest = [model.labels[column] for column in posteriors.argmax(axis=1)]
    assert likeliest == [unit.label for unit in tagged.units]


def test_a_classic_tagger_has_posteriors_and_no_vectors(demo):
    model = prosact.load(RELEASED / "stolcke2000")
    tagged = model.predict(demo["test"][0])
    likeliest = [model.labels[column] for column in model.posteriors(tagged).argmax(axis=1)]
    assert likeliest == [unit.label for unit in tagged.units]
    with pytest.raises(ProsactError, match="Only a neural model"):
        model.embed(tagged)


def test_a_taggers_vectors_are_what_its_last_layer_reads(trained, demo):
    model = prosact.load(trained(*QUICK, "prosody=timing", "decoder=softmax"))
    vectors = model.embed(demo["test"][0])
    last_layer = model._systems[0].scorer.context.head
    with torch.no_grad():
        expected = last_layer(torch.from_numpy(vectors)).softmax(dim=1)
    np.testing.assert_allclose(model.posteriors(demo["test"][0]), expected, atol=1e-5)


def test_a_units_vector_is_the_mean_of_its_words(joint, call):
    single_words = replace(call, units=tuple(Unit((index,)) for index in range(len(call.words))))
    by_word = joint.embed(single_words)
    expected = [by_word[list(unit.words)].mean(axis=0) for unit in call.units]
    np.testing.assert_allclose(joint.embed(call), expected, atol=1e-6)
    assert len(np.unique(by_word, axis=0)) == len(call.words)


def test_rows_follow_the_units_and_a_laugh_has_none(joint, call):
    reordered = replace(call, units=(Unit((), "A"), *reversed(call.units)))
    for method in (joint.posteriors, joint.embed):
        laugh, *others = method(reordered)
        assert np.isnan(laugh).all()
        np.testing.assert_allclose(others, method(call)[::-1], atol=1e-6)
        assert method(Conversation("empty", ())).shape == (0, len(laugh))


def test_what_has_no_rows_is_refused(joint, call):
    with pytest.raises(ProsactError, match="has no units"):
        joint.embed(replace(call, units=()))
    with pytest.raises(ProsactError, match="task=topic model has no posteriors"):
        prosact.load("ami_topics").posteriors(call)
    with pytest.raises(TypeError, match="one Conversation"):
        joint.posteriors([call])
    for wrong in ("call.vtt", [call, None], 3):
        with pytest.raises(TypeError, match="a Conversation or a list"):
            joint.predict(wrong)


def test_many_conversations_share_a_batch_and_get_their_own_answers(joint, demo, call):
    many = [
        Conversation("empty", ()),
        *(replace(item, units=()) for item in demo["test"][:3]),
        call,
    ]
    alone = [joint.predict(conversation) for conversation in many]
    passes = []
    with joint._systems[0].register_forward_hook(lambda *_: passes.append(1)):
        together = joint.predict(iter(many))
    assert len(passes) == 1 and joint.predict([]) == []
    for one, other in zip(alone, together, strict=True):
        assert [(unit.words, unit.label) for unit in one.units] == [
            (unit.words, unit.label) for unit in other.units
        ]
        confidences = [unit.confidence for unit in one.units]
        assert [unit.confidence for unit in other.units] == pytest.approx(confidences, abs=2e-4)
