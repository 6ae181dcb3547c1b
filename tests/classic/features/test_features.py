"""The lexicon, the feature templates, and what a system does with its parts."""

import inspect
import zlib
from dataclasses import fields, replace
from itertools import pairwise

import numpy as np
import pytest
from support.classic import Given, fitted, observed, posteriors, said

from prosact import Conversation, Word
from prosact.classic.features import templates
from prosact.classic.features.indicators import IndicatorColumns
from prosact.classic.features.pos import PosTagger
from prosact.classic.features.selection import Features
from prosact.classic.parts import builtin_parts
from prosact.classic.system import ClassicSystem
from prosact.errors import ProsactError
from prosact.ngram.backoff import ABSENT
from prosact.ngram.sentences import END, RESERVED, UNKNOWN
from prosact.prosody.table import FeatureTable
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.speech import SpeechTask
from prosact.tasks.tag import TagTask

TALK = said(("A", "x", "a a a b"), ("B", "y", "b"), ("B", "x", "c"))
A, B, C = RESERVED + np.arange(3)
START = RESERVED + 3


def tag_observations(talk=TALK):
    return observed(fitted(TagTask(), {"words": {"name": "act_ngrams"}}, [TALK]), talk)


def keys_at(position, indicators):
    return {key for rows, keys in indicators for key in keys[rows == position].tolist()}


def keys(*features):
    return {
        int(templates.keys_of(name, *np.array(values)[:, None])[0]) for name, *values in features
    }


def test_the_hash_of_a_feature_is_what_stored_models_hold():
    expected = zlib.crc32(b"words1")
    for value in (7, 2):
        expected = ((expected ^ expected >> 29) * 0xBF58476D1CE4E5B9 + value) % 2**64
    assert [key % 2**64 for key in keys(("words1", 7, 2))] == [expected]


def test_the_ngrams_of_a_unit():
    found = keys_at(1, Features(ngrams={"words": 3}).indicators(tag_observations()))
    unigrams = [("words0", B), ("words0", END)]
    bigrams = [("words1", B, START), ("words1", END, B)]
    assert found == keys(*unigrams, *bigrams, ("words2", END, B, START))


def test_the_ngrams_around_a_gap_stay_within_the_speaker():
    system = fitted(BoundaryTask(), {"hmm": {"name": "hidden_event"}}, [TALK])
    found = keys_at(3, Features(ngrams={"words": 3}).indicators(observed(system, TALK)))
    gone = ABSENT
    assert found == keys(
        *[("words@0", B), ("words@1", gone)],
        *[("words@-1", A, B), ("words@0", B, gone), ("words@1", gone, gone)],
        *[("words@-2", A, A, B), ("words@-1", A, B, gone), ("words@0", B, gone, gone)],
        ("words@1", gone, gone, gone),
    )


def test_the_features_of_neighbouring_units():
    def of_neighbour(position, offset):
        return keys_at(position, Features(context=[offset]).indicators(tag_observations()))

    # The last value says whether the speaker is the same.
    assert of_neighbour(2, -2) == keys(
        *[("opens-2", A, 0), ("opens-2", A, A, 0), ("closes-2", B, 0), ("closes-2", B, A, 0)],
        ("length-2", 2, 0),
    )
    assert of_neighbour(1, 1) == keys(
        *[("opens1", C, 1), ("opens1", C, ABSENT, 1), ("closes1", C, 1), ("closes1", C, ABSENT, 1)],
        *[("word1", C, 1), ("length1", 1, 1)],
    )
    assert of_neighbour(0, -1) == of_neighbour(2, 1) == set()


def test_units_with_the_same_field_share_a_feature():
    talk = said(*(("A", None, "a", {"request": value}) for value in ("spell", "confirm", "spell")))
    found = list(Features(fields=["request"]).indicators(tag_observations(talk)))
    assert keys_at(0, found) == keys_at(2, found) != keys_at(1, found)


def test_the_table_has_the_chosen_cues_word_lists_and_parts():
    observations = tag_observations(said(("A", None, "No, a b not"), ("A", None, "")))
    observations.parts["words"] = Given(values=[[0.25, 0.75], [0.5, 0.5]])
    features = Features(cues=["log_w*"], word_lists={"denial": "no not"}, parts=["words"])
    table = features.table(observations)
    assert table.names == ("log_words", "denial_count", "denial_share", "words:0", "words:1")
    np.testing.assert_allclose(table.values, [[np.log(5), 2, 0.5, 0.25, 0.75], [0, 0, 0, 0.5, 0.5]])


def test_numbers_are_binned_cumulatively():
    def numbers(**columns):
        return iter(()), FeatureTable.of(columns, len(columns["size"]))

    columns = IndicatorColumns()
    size = np.append(np.arange(201), np.nan)
    train = numbers(size=size, flag=size % 2, never=size * np.nan)
    columns.fit([train], lambda features: features, min_count=1)
    # The range runs from 1 to 199, and eight thresholds cut it in nine.
    assert columns.thresholds["size"] == pytest.approx(1 + 22 * np.arange(1, 9))
    assert len(columns.thresholds["flag"]) == 1 and "never" not in columns.thresholds
    matrix = columns.matrix(*numbers(size=np.array([23, 50, 500, np.nan]), flag=np.zeros(4)))
    assert matrix.sum(axis=1).tolist() == [0, 2, 8, 1]
    assert (matrix.toarray()[2] * matrix.toarray()[3]).sum() == 0


@pytest.mark.parametrize(
    ("min_count", "most", "kept"), [(1, None, [5, 7, 9]), (2, None, [7, 9]), (1, 1, [9])]
)
def test_frequent_indicators_get_columns(min_count, most, kept):
    indicators = [(np.array([0, 0, 1, 0, 1, 1]), np.array([9, 9, 9, 7, 7, 5]))]
    columns = IndicatorColumns()
    matrix = columns.fit([None], lambda _: (indicators, FeatureTable.of({}, 2)), min_count, most)
    assert columns.keys.tolist() == kept
    assert matrix.toarray()[0].tolist() == [key != 5 for key in kept]


def test_the_lexicon_numbers_frequent_words_as_spoken():
    talk = said(("A", "x", "Walked, so walking so walked SO once"))
    system = fitted(TagTask(), {"words": {"name": "act_ngrams"}}, [talk], min_count=2)
    observations = observed(system, talk)
    assert system.shared.lexicon.vocabulary == ["so", "walked"]
    assert observations.tokens("words").tolist() == [B, A, UNKNOWN, A, B, A, UNKNOWN]
    stems = observations.tokens("stems").tolist()
    assert [stems.index(stem) for stem in stems] == [0, 1, 0, 1, 0, 1, 6]
    assert RESERVED <= min(stems) <= max(stems) < system.shared.lexicon.size("stems")


def test_induced_classes_stand_in_for_parts_of_speech(caplog):
    talk = said(("A", "x", "der Hund ein Bär der Bär ein Hund " * 5))
    maxent = {"name": "maxent", "features": {"ngrams": {"pos": 1}}}
    system = fitted(TagTask(), {"maxent": maxent}, [talk], classes=2)
    the, cat, a, dog = observed(system, talk).tokens("pos")[:4]
    assert the == a and cat == dog and {the, cat} == {RESERVED, RESERVED + 1}
    assert system.shared.lexicon.size("pos") == RESERVED + 2
    assert "induced word classes stand in" in caplog.text


def tagged_positions(text):
    pairs = (token.partition("/") for token in text.split())
    words = tuple(Word(word, extra={"pos": tag} if tag else None) for word, _, tag in pairs)
    return BoundaryTask().positions(Conversation("a", words))


def test_the_tagger_uses_context_and_endings():
    text = "we/PRP can/MD go/VB the/DT can/NN is/VBZ " * 5 + "rusting/VBG"
    tagger = PosTagger.fit([tagged_positions(text)])
    numbers = tagger.tag(tagged_positions("we can go the can is leaking"))
    assert [tagger.tags[n] for n in numbers] == ["PRP", "MD", "VB", "DT", "NN", "VBZ", "VBG"]


def test_the_taggers_counts_worked_out_on_paper():
    tagger = PosTagger.fit([tagged_positions("the/D dogs/N the/D dogs/N the/D")])
    assert tagger.forms == ["-ogs", "-s", "dogs", "the"]
    assert tagger.counts.tolist() == [[0, 2], [0, 2], [0, 2], [3, 0]]
    np.testing.assert_allclose(tagger.transitions, np.array([[0.1, 2.1], [2.1, 0.1]]) / 2.2)
    assert tagger.tag(tagged_positions("the xyz")).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("share", "num_train", "expected"),
    [
        ("all", 5, "abcde"),
        ("most", 8, "abcefg"),
        ("rest", 8, "dh"),
        ("rest", 4, "d"),
        ("rest", 3, "abc"),
    ],
)
def test_a_part_trains_on_its_share_of_the_conversations(share, num_train, expected):
    words = "abcdefgh"[:num_train]
    train = [said(("A", "x", word)) for word in words]
    keywords = {"name": "keywords", "min_count": 1, "trains_on": share}
    system = fitted(TagTask(), {"keywords": keywords}, train)
    # Each word that it has seen is a keyword, alone and at the start of a unit.
    table = system.parts["keywords"].table(observed(system, said(*(("A", "x", w) for w in words))))
    assert [word for word, seen in zip(words, table["first_0"], strict=True) if seen] == [*expected]


def test_a_stored_system_has_only_the_parts_that_its_output_needs():
    parts = {
        "words": {"name": "act_ngrams"},
        "dropped": None,
        "aside": {"name": "act_ngrams", "order": 1},
        "beside": {"name": "discourse", "evidence": {"aside": 1}},
        "hmm": {"name": "discourse", "evidence": {"words": 1}},
    }
    system = fitted(TagTask(), parts, [TALK])
    restored = ClassicSystem.restore(*system.stored())
    assert list(restored.parts) == ["words", "hmm"]
    assert posteriors(restored, TALK) == pytest.approx(posteriors(system, TALK))
    assert system.with_output("beside").summary()["parts"] == "aside, beside"
    assert system.summary()["parts"] == "words, hmm"
    assert posteriors(system, said()).shape == (0, 2)


def test_every_setting_of_every_part_is_described():
    for kind in [*builtin_parts().values(), Features]:
        described = "".join(inspect.getdoc(base) or "" for base in kind.__mro__)
        assert [item.name for item in fields(kind) if f"    {item.name}: " not in described] == []


def test_spellings_and_disfluencies_become_tokens():
    talk = said(("A", None, "um K. India lima b- c"), ("A", None, "a b"), ("A", None, "c a b"))
    observations = tag_observations(talk)
    spell, disfluency = START, START + 1
    features = Features(ngrams={"words": 2}, spelling=True)
    start = START + 2
    for position, tokens in enumerate([[disfluency, spell, disfluency, C], [A, B], [spell]]):
        bigrams = list(pairwise([start, *tokens, END]))
        expected = keys(*(("words0", token) for _, token in bigrams))
        expected |= keys(*(("words1", token, before) for before, token in bigrams))
        assert keys_at(position, features.indicators(observations)) == expected
    assert features.table(observations)["letters_spelled"].tolist() == [3, 0, 3]


def test_a_speaker_has_the_same_feature_in_every_conversation():
    def of_units(*units):
        talk = said(*((speaker, None, text) for speaker, text in units))
        found = list(Features(speaker=True).indicators(tag_observations(talk)))
        return [keys_at(position, found) for position in range(len(units))]

    giver, follower, wordless = of_units(("g", "a"), ("f", "a b"), ("g", ""))
    assert [giver] == of_units(("g", "c"))
    assert len(giver | follower) == 2 and not wordless


def test_a_part_with_nothing_to_learn_is_left_out_unless_the_output_needs_it(caplog):
    parts = {
        "tree": {"name": "tree", "features": {"prosody": ["*"]}},
        "both": {"name": "discourse", "evidence": {"tree": 1}},
    }
    system = fitted(TagTask(), parts | {"words": {"name": "act_ngrams"}}, [TALK])
    assert list(system.parts) == ["words"]
    assert "Left out the part tree" in caplog.text and "Left out the part both" in caplog.text
    with pytest.raises(ProsactError, match="has no features"):
        fitted(TagTask(), parts, [TALK])


def test_lengths_are_grouped_by_powers_of_two():
    assert templates.length_class(np.arange(8)).tolist() == [0, 1, 1, 2, 2, 2, 2, 3]


def test_contours_are_quantised_over_each_units_last_second(monkeypatch):
    class Voice:
        # The first unit's last second is low, and the second's is high, with an unvoiced gap.
        pitch = np.repeat([500.0, 100, 200, np.nan, 200], [100, 150, 100, 10, 140])
        loudness = np.full(500, np.nan)

        def __len__(self):
            return 500

    monkeypatch.setattr(templates, "voices", lambda *_: [(0, Voice())])
    words = (Word("a", "A", 0.0, 2.2), Word("b", "A", 3.0, 4.0))
    talk = replace(said(("A", None, "a"), ("A", None, "b")), words=words)
    found = list(templates.contour_ngrams(tag_observations(talk)))
    # They lie just under a deviation from the mean, and a level is half a deviation wide.
    for position, level in enumerate([3, 6]):
        expected = keys(("pitch", level), ("pitch", level, ABSENT), ("pitch", level, level))
        assert keys_at(position, found) == expected


@pytest.mark.parametrize(
    ("task", "prosody", "expected"),
    [(TagTask, "timing", False), (TagTask, "features", True), (SpeechTask, "none", True)],
)
def test_a_system_reads_audio_for_its_prosody_or_for_its_task(task, prosody, expected):
    shared = {"title": "", "output": "tree", "prosody": prosody, "lexicon": {}}
    assert ClassicSystem(task(), shared, {"tree": {"name": "tree"}}).uses_audio == expected


def test_posteriors_within_the_allowed_states():
    decoded = tag_observations().decoded(np.log([[0.5, 0.3, 0.2]]))
    np.testing.assert_allclose(
        decoded.posteriors_given(np.array([[False, True, True]])), [[0, 0.6, 0.4]]
    )
