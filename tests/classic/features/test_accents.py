"""The English tagger, the accent labeller and the model of pitch slopes."""

from dataclasses import replace

import numpy as np
import pytest
from support.classic import fitted, observed, posteriors, said

from prosact import Conversation, Word
from prosact.classic.features.accents import measured_labels
from prosact.classic.parts.slopes import fitted_slopes
from prosact.classic.system import ClassicSystem
from prosact.ngram.sentences import RESERVED
from prosact.prosody.table import FeatureTable
from prosact.tasks.tag import TagTask


def classifier_of(stream):
    return {"maxent": {"name": "maxent", "features": {"ngrams": {stream: 1}}}}


def test_english_without_parts_of_speech_gets_the_shipped_tagger():
    talk = said(("A", "x", "i don't like the work"), ("B", "y", "we can work blorpingly"))
    system = ClassicSystem.restore(*fitted(TagTask(), classifier_of("pos"), [talk] * 2).stored())
    tags = system.shared.lexicon.tagger.tags
    found = [tags[token - RESERVED] for token in observed(system, talk).tokens("pos")]
    assert found == ["PRP", "VBP+RB", "VB", "DT", "NN", "PRP", "MD", "VB", "RB"]


def test_another_language_gets_induced_classes():
    talk = said(("A", "x", "wir fahren morgen nach hause"), ("B", "y", "gute reise"))
    assert fitted(TagTask(), classifier_of("pos"), [talk] * 2).shared.lexicon.tagger is None


def test_the_labeller_learns_given_labels_and_needs_only_text_in_use():
    plain = said(*[("A", "x", "the red house"), ("A", "y", "a door")] * 20)
    accented = ("red", "door")
    final = ("house", "door")
    words = tuple(
        replace(word, extra={"accent": word.text in accented, "btone": word.text in final})
        for word in plain.words
    )
    trained = fitted(TagTask(), classifier_of("accents"), [replace(plain, words=words)])
    system = ClassicSystem.restore(*trained.stored())
    classes = observed(system, plain).tokens("accents") - RESERVED
    assert classes[5:10].tolist() == [0, 1, 2, 0, 3]


def test_measured_accents_worked_out_on_paper():
    times = [(0, 0.1), (0.1, 0.5), (0.8, 0.9), (0.9, 1.3), (None, None)]
    talk = Conversation("talk", tuple(Word("a", "A", start, end) for start, end in times))
    positions = TagTask().positions(replace(said(("A", "x", "a a a a a")), words=talk.words))
    by_length = measured_labels(positions, FeatureTable.of({}, 5))
    np.testing.assert_equal(by_length.T, [[0, 1, 0, 1, np.nan], [0, 1, 0, np.nan, np.nan]])
    # Pitch and energy together outweigh the length.
    loud = np.array([1, 0, 1, 0, np.nan])
    acoustics = FeatureTable.of({"f0_max": loud, "energy_mean": loud}, 5)
    assert measured_labels(positions, acoustics)[:4, 0].tolist() == [1, 0, 1, 0]


def test_a_slope_is_that_of_a_line_through_the_voiced_frames():
    pitch = np.random.default_rng(0).normal(size=100)
    pitch[12:15] = np.nan
    pitch[50:69] = np.nan
    slopes = fitted_slopes(pitch, np.array([0.1, 0.5, np.nan]), np.array([0.3, 0.7, np.nan]))
    voiced = np.array([10, 11, *range(15, 30)])
    assert slopes[0] == pytest.approx(np.polyfit(voiced, pitch[voiced], 1)[0])
    assert np.isnan(slopes[1:]).all()


def test_the_slope_model_worked_out_on_paper():
    # The pitch steps up to each y and down to each x. The first word has no step.
    talk = said(*[("A", "x", "a"), ("A", "y", "a")] * 3, ("A", "x", "a"))
    words = tuple(
        Word("a", "A", number, number + 0.5, extra={"f0_mean": 100 + 20 * (number % 2)})
        for number in range(7)
    )
    talk = replace(talk, words=words)
    system = fitted(
        TagTask(), {"slopes": {"name": "slopes", "bins": 2}}, [talk], prosody="features"
    )
    # P(up | y) = 4/5 and P(up | x) = 1/5, and the prior is 4.5 to 3.5.
    of_y = posteriors(system, talk)[:3, 1]
    assert of_y == pytest.approx([3.5 / 8, 14 / 18.5, 3.5 / 21.5])
