"""A system falls back on its other inputs when times, speakers or audio are missing."""

from dataclasses import replace

import numpy as np
import pytest
from support.classic import fitted, observed, posteriors, said

from prosact import Word
from prosact.augmentation import without
from prosact.classic.parts.tree import Sample, grow_tree
from prosact.classic.system import ClassicSystem
from prosact.tasks.tag import TagTask

DURATION = {"prosody": ["span_duration"]}


def timed_talk(num_timed=None):
    """Units of x are quick and frequent, and those of y are slow. Their word is the same."""
    talk = said(*[("A", "x", "a"), ("A", "x", "a"), ("A", "x", "a"), ("A", "y", "a")] * 30)
    words = [
        Word("a", "A", 2.0 * number, 2.0 * number + (0.1 if unit.label == "x" else 0.9))
        for number, unit in enumerate(talk.units)
    ]
    return replace(talk, words=(*words[:num_timed], *talk.words[len(words[:num_timed]) :]))


@pytest.mark.parametrize("kind", ["tree", "network", "mixture"])
def test_a_prosodic_classifier_without_times_gives_the_prior(kind):
    parts = {"prosody": {"name": kind, "features": DURATION}}
    system = fitted(TagTask(), parts, [timed_talk()], prosody="timing")
    prior = np.array([90.5, 30.5]) / 121
    with_times = posteriors(system, timed_talk())
    assert not np.allclose(with_times[3], prior, atol=0.02)
    assert posteriors(system, timed_talk(0))[3] == pytest.approx(prior, abs=0.01)

    half_timed = posteriors(system, timed_talk(60))
    assert half_timed[:60] == pytest.approx(with_times[:60])
    assert half_timed[-1] == pytest.approx(prior, abs=0.01)


def test_a_model_that_stored_no_share_of_untimed_words_falls_back_for_a_whole_file():
    parts = {"tree": {"name": "tree", "features": DURATION}}
    stored, arrays = fitted(TagTask(), parts, [timed_talk()], prosody="timing").stored()
    del stored["shared"]["untimed_share"]
    system = ClassicSystem.restore(stored, arrays)
    assert posteriors(system, timed_talk(0))[3] == pytest.approx([0.75, 0.25], abs=0.01)


@pytest.mark.parametrize(
    ("timed_in_training", "timed_now", "is_missing"),
    [(120, 119, False), (120, 110, True), (60, 59, False), (60, 50, True)],
)
def test_untimed_words_are_missing_only_if_training_had_fewer(
    timed_in_training, timed_now, is_missing
):
    parts = {"words": {"name": "act_ngrams"}}
    system = fitted(TagTask(), parts, [timed_talk(timed_in_training)], prosody="timing")
    missing = observed(system, timed_talk(timed_now)).missing(np.array([[np.nan], [1.0]]))
    assert missing.tolist() == [[is_missing], [False]]


def test_without_speakers_only_the_features_that_have_no_value_are_missing():
    system = fitted(TagTask(), {"words": {"name": "act_ngrams"}}, [timed_talk()])
    values = np.array([[np.nan, np.nan], [np.nan, 1]])
    anonymous = observed(system, without(timed_talk(), ["speakers"]))
    assert anonymous.missing(values).tolist() == [[True, False], [True, False]]
    assert not observed(system, timed_talk()).missing(values).any()


def test_a_tree_averages_over_the_question_that_it_cannot_answer():
    # The first feature parts 3,000 rows from 1,000, and the second tells the classes in each.
    counts = [2700, 300, 800, 200]
    rows = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], counts, axis=0).astype(float)
    classes = np.repeat([0, 1, 2, 3], counts)
    tree = grow_tree(Sample(rows, classes, np.ones(4000)), np.arange(2), 4, 1, seed=0)
    asked = np.array([[np.nan, 1], [1, np.nan], [np.nan, np.nan], [0, 1]])
    expected = [[0, 0.75, 0, 0.25], [0, 0, 0.8, 0.2], np.divide(counts, 4000), [0, 1, 0, 0]]
    np.testing.assert_allclose(tree.predict_marginal(asked, np.isnan(asked)), expected, atol=0.01)


@pytest.mark.parametrize("kind", ["maxent", "crf"])
def test_a_linear_model_without_times_gives_its_mean_logits(kind):
    parts = {"linear": {"name": kind, "features": {"ngrams": {"words": 1}, **DURATION}}}
    system = fitted(TagTask(), parts, [timed_talk()], prosody="timing")
    with_times = system.parts["linear"].logits(observed(system, timed_talk()))
    assert not np.allclose(with_times[0], with_times[3], atol=0.1)
    half_timed = system.parts["linear"].logits(observed(system, timed_talk(60)))
    np.testing.assert_allclose(half_timed[:60], with_times[:60], atol=1e-5)
    np.testing.assert_allclose(half_timed[-1], with_times.mean(axis=0), atol=1e-5)


def test_without_speakers_the_discourse_model_is_one_that_never_had_them():
    talk = said(*[("A", "ask", "so"), ("B", "agree", "yeah"), ("B", "stall", "yeah")] * 10)
    anonymous = without(talk, ["speakers"])
    parts = {
        "words": {"name": "act_ngrams"},
        "hmm": {"name": "discourse", "evidence": {"words": 1}},
    }
    expected = posteriors(fitted(TagTask(), parts, [anonymous]), anonymous)
    system = fitted(TagTask(), parts, [talk])
    assert posteriors(system, anonymous) == pytest.approx(expected)
    only_units_have_speakers = replace(anonymous, units=talk.units)
    assert posteriors(system, only_units_have_speakers) == pytest.approx(posteriors(system, talk))


def test_a_feature_is_kept_if_any_training_conversation_has_it():
    parts = {"tree": {"name": "tree", "features": DURATION}}
    system = fitted(TagTask(), parts, [timed_talk(), timed_talk(0)], prosody="timing")
    assert system.parts["tree"].names == ["span_duration"]


def test_calls_without_times_do_not_dilute_a_prosodic_tree():
    parts = {"tree": {"name": "tree", "features": DURATION}}
    alone = fitted(TagTask(), parts, [timed_talk()], prosody="timing")
    mixed = fitted(TagTask(), parts, [timed_talk(), *[timed_talk(0)] * 30], prosody="timing")
    assert mixed.shared.untimed_share == 0
    np.testing.assert_equal(
        mixed.parts["tree"].trees[0].posteriors, alone.parts["tree"].trees[0].posteriors
    )


def test_pitch_is_missing_where_one_speaker_has_none():
    talk = timed_talk()
    words = tuple(
        replace(word, speaker="AB"[number % 2], extra={"f0_mean": 100})
        for number, word in enumerate(talk.words)
    )
    both = replace(talk, words=words)
    only_a = replace(
        talk,
        words=tuple(replace(word, extra=None) if word.speaker == "B" else word for word in words),
    )
    system = fitted(TagTask(), {"words": {"name": "act_ngrams"}}, [both], prosody="features")
    assert not observed(system, both).missing(np.array([[np.nan]])).any()
    assert observed(system, only_a).missing(np.array([[np.nan]])).all()
