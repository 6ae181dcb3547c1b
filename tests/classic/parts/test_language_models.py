"""The n-gram parts, against values worked out on paper."""

from dataclasses import replace

import numpy as np
import pytest
from support.classic import Given, fitted, normalised, observed, posteriors, probability, said

from prosact import Word
from prosact.conversation.annotations import LOG_PROBABILITY, NBest, records_of, with_extra
from prosact.errors import ProsactError
from prosact.ngram.backoff import ABSENT
from prosact.ngram.sentences import END, RESERVED
from prosact.tasks.language import LanguageTask
from prosact.tasks.tag import TagTask

TRAIN = [said(("A", "x", "a a"), ("A", "y", "b"))]
UNIGRAMS = {"name": "act_ngrams", "order": 1, "smoothing": "witten_bell", "prior": "uniform"}
# There are four tokens. x saw a, a and an end, so P(a) = (2 + 2/4) / 5. y saw b and an end.
OF_A = np.array([2.5 / 5, 0.5 / 4])
OF_B = np.array([0.5 / 5, 1.5 / 4])
OF_END = np.array([1.5 / 5, 1.5 / 4])
NBEST = {"words": [0], "hypotheses": [{"text": "a", "acoustic": -8}, {"text": "b", "acoustic": 0}]}


def timed(conversation, starts):
    pairs = zip(conversation.words, starts, strict=True)
    words = tuple(Word(word.text, word.speaker, start, start + 1) for word, start in pairs)
    return replace(conversation, words=words)


def amended(system, conversation):
    return system.decode(observed(system, conversation)).amend(conversation)


def word_probabilities(system, conversation):
    return np.exp([word.extra[LOG_PROBABILITY] for word in amended(system, conversation).words])


@pytest.mark.parametrize(
    ("settings", "likelihoods"),
    [
        ({}, OF_A * OF_B * OF_B * OF_END),
        ({"per_word": True}, (OF_A * OF_B * OF_B * OF_END) ** (1 / 3)),
        ({"first_words": 1}, [1.5 / 4, 0.5 / 4]),  # Training too hears only the first "a".
        ({"first_seconds": 2}, OF_A * OF_B),
    ],
)
def test_act_likelihoods_worked_out_on_paper(settings, likelihoods):
    system = fitted(TagTask(), {"words": UNIGRAMS | settings}, TRAIN)
    talk = timed(said(("A", "x", "a b b")), [5, 6, 7])
    assert posteriors(system, talk)[0] == pytest.approx(normalised(likelihoods))


def test_the_prior_of_the_train_split_is_applied():
    train = [*TRAIN, said(("A", "x", ""))]
    talk = said(("A", "x", "a"))
    uniform = posteriors(fitted(TagTask(), {"words": UNIGRAMS}, train), talk)
    system = fitted(TagTask(), {"words": UNIGRAMS | {"prior": "train"}}, train)
    assert posteriors(system, talk) == pytest.approx(normalised(uniform * [2.5, 1.5]))


def test_an_act_bigram_backs_off_within_its_own_act():
    system = fitted(TagTask(), {"words": UNIGRAMS | {"order": 2}}, TRAIN)
    a_at_start = np.array([1 + OF_A[0], OF_A[1]]) / 2
    end_after_a = np.array([(1 + 2 * OF_END[0]) / 4, OF_END[1]])
    expected = normalised(a_at_start * end_after_a)
    assert posteriors(system, said(("A", "x", "a")))[0] == pytest.approx(expected)


@pytest.mark.parametrize(("nbest", "of_words"), [(5, 0.1 * OF_A + OF_B), (1, OF_A)])
def test_an_n_best_list_is_summed_over(nbest, of_words):
    system = fitted(TagTask(), {"words": UNIGRAMS | {"nbest": nbest}}, TRAIN)
    talk = with_extra(said(("A", "x", "a")), nbest=[NBEST])
    assert posteriors(system, talk)[0] == pytest.approx(normalised(of_words * OF_END))


def test_rare_words_become_their_part_of_speech():
    talk = said(("A", "x", "go go go run"), ("A", "y", "cat"), ("A", "x", "hop"))
    tags = {"cat": "N"}
    words = tuple(with_extra(word, pos=tags.get(word.text, "V")) for word in talk.words)
    system = fitted(TagTask(), {"words": UNIGRAMS | {"top_words": 1}}, [replace(talk, words=words)])
    # The five tokens are unknown, the end, "go", N and V. x has 7 of 3 kinds, and y has 2 of 2.
    of_verb = np.array([(2 + 3 / 5) / 10, (2 / 5) / 4])
    of_end = np.array([(2 + 3 / 5) / 10, (1 + 2 / 5) / 4])
    assert posteriors(system, said(("A", "x", "run")))[0] == pytest.approx(
        normalised(of_verb * of_end)
    )


def test_sources_are_interpolated_by_their_fit_to_dev():
    inside, outside = {"source": "inside"}, {"source": "outside"}
    train = [
        said(("A", "x", "a a", inside), ("A", "y", "b", inside)),
        said(("A", "x", "b", outside), ("A", "y", "a a", outside)),
    ]
    talk = said(("A", "x", "a"))
    alone = fitted(TagTask(), {"words": UNIGRAMS | {"sources": ["inside", "other"]}}, train)
    assert posteriors(alone, talk)[0] == pytest.approx(normalised(OF_A * OF_END))

    dev = [said(*[("A", "x", "a a a"), ("A", "y", "a a a")] * 20)]
    both = fitted(TagTask(), {"words": UNIGRAMS | {"sources": ["inside", "outside"]}}, train, dev)
    weights = both.parts["words"].weights
    assert weights[0, 0] > 0.9 and weights[1, 1] > 0.9
    of_a, of_end = (weights[0] * own + weights[1] * own[::-1] for own in (OF_A, OF_END))
    assert posteriors(both, talk)[0] == pytest.approx(normalised(of_a * of_end))

    with pytest.raises(ProsactError, match="has the source 'other'"):
        fitted(TagTask(), {"words": UNIGRAMS | {"sources": ["other"]}}, train)


def test_keywords_are_frequent_and_particular_to_a_label():
    units = [("x", "so a")] * 6 + [("x", "so no")] + [("y", "no so")] * 2 + [("z", "yes")] * 2
    train = [said(*(("A", *unit) for unit in [*units, ("z", "rare"), (None, "yes no")]))]
    settings = {"name": "keywords", "min_count": 2, "precedence": ["y", "absent", "z"]}
    system = fitted(TagTask(), {"keywords": settings}, train)
    assert system.task.labels == ["x", "z", "y"]
    talk = said(*(("A", None, text) for text in ("b no b", "b yes no b", "yes b", "b so rare b")))
    table = system.parts["keywords"].table(observed(system, talk))
    assert table["count_2"].tolist() == [1, 1, 0, 0]
    assert table["count_1"].tolist() == [0, 1, 2, 0]  # "yes" at the start is a keyword pair too.
    assert table["first_1"].tolist() == [0, 0, 2, 0]
    assert table["count_0"].tolist() == [0, 0, 0, 0]
    assert posteriors(system, talk) == pytest.approx(0.9 * np.eye(3)[[2, 2, 1, 0]] + 0.1 / 3)


def test_clustering_ignores_the_labels_and_moves_units_to_their_like():
    # Only "no" is a keyword. The last unit has the label x and no keyword, but the words of y.
    units = [("x", "a a a")] * 8 + [("y", "no b c")] * 3 + [("x", "b c b c b c b c")]
    parts = {
        "keywords": {"name": "keywords", "min_count": 2, "precedence": ["y"], "ratio": 0.9},
        "words": UNIGRAMS | {"cluster_from": "keywords"},
    }
    train = [said(*(("A", *unit) for unit in units))]
    assert observed(fitted(TagTask(), parts, train), train[0]).scores("keywords")[-1].argmax() == 0
    regrouped = [said(*(("A", *unit) for unit in [*units[:-1], ("y", units[-1][1])]))]
    expected = posteriors(fitted(TagTask(), {"words": UNIGRAMS}, regrouped), train[0])
    assert posteriors(fitted(TagTask(), parts, train), train[0]) == pytest.approx(expected)


def mixture_system(use, acts):
    mixture = {"name": "act_mixture", "acts": "acts", "order": 1, "smoothing": "witten_bell"}
    system = fitted(TagTask(), {"acts": UNIGRAMS, "mixture": mixture | {"use": use}}, TRAIN)
    system.parts["acts"] = Given(values=acts)
    return system


@pytest.mark.parametrize(
    ("use", "weights"), [("mixture", [0.3, 0.7]), ("best_act", [0, 1]), ("general", [0.5, 0.5])]
)
def test_the_mixture_of_act_models_worked_out_on_paper(use, weights):
    system = mixture_system(use, acts=[[0.9, 0.1], [0.3, 0.7]])
    share = system.parts["mixture"].own_share
    assert (share == 0).all() if use == "general" else (share > 0.5).all()
    # The general model saw five tokens of three kinds.
    of_a = share * OF_A + (1 - share) * (2 + 3 / 4) / 8
    of_b = share * OF_B + (1 - share) * (1 + 3 / 4) / 8
    found = word_probabilities(system, said(("A", None, "b"), ("A", None, "a b")))
    expected = [of_a @ weights, (of_a * of_b) @ weights / (of_a @ weights)]
    assert found[1:] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    ("acts", "acoustic", "best"),
    [([0.99, 0.01], 0, "a"), ([0.01, 0.99], 0, "b"), ([0.99, 0.01], -16, "b")],
)
def test_rescoring_weighs_the_act_against_the_sound(acts, acoustic, best):
    system = mixture_system("mixture", acts=[acts[::-1], acts])
    hypotheses = [{"text": "a", "acoustic": acoustic}, {"text": "b", "acoustic": 0}]
    talk = said(("A", None, "a"), ("A", None, "a"))
    talk = with_extra(talk, nbest=[{"words": [1], "hypotheses": hypotheses}])
    assert records_of(amended(system, talk), NBest)[0].rescored == best


@pytest.mark.parametrize(("ends_given", "total"), [(False, 8), (True, 8 - 2.75)])
def test_a_word_unigram_worked_out_on_paper(ends_given, total):
    part = {"name": "word_ngram", "order": 1, "smoothing": "witten_bell", "ends_given": ends_given}
    found = word_probabilities(
        fitted(LanguageTask(), {"lm": part}, TRAIN), said(("A", None, "a b z"))
    )
    assert found == pytest.approx(np.array([2.75, 1.75, 0.75]) / total, rel=1e-3)


@pytest.mark.parametrize("classes", [None, 2])
def test_a_reply_is_predicted_from_the_other_speakers_word(classes):
    exchanges = [("A", None, "a"), ("B", None, "b"), ("A", None, "c"), ("B", None, "d")]
    part = {"name": "word_ngram", "order": 2, "others": True, "classes": classes}
    system = fitted(LanguageTask(), {"lm": part}, [said(*exchanges * 20)])
    lm = system.parts["lm"]
    a, b = RESERVED, RESERVED + 1
    start = lm.model.size
    alone = probability(lm.model, [start, ABSENT], b)
    by_model = [probability(model, [start, lm.class_of[a]], b) for model in (lm.reply, lm.model)]
    as_reply = lm.reply_share * by_model[0] + (1 - lm.reply_share) * by_model[1]
    assert as_reply > 1.5 * alone and lm.class_of[END] == ABSENT

    def of_second_word(talk):
        return pytest.approx(word_probabilities(system, talk)[1], rel=1e-3)

    assert of_second_word(said(*exchanges[:2])) == as_reply
    assert of_second_word(timed(said(*exchanges[:2]), [0, 0.5])) == as_reply
    assert of_second_word(timed(said(*exchanges[:2]), [0, 0])) == alone
    assert of_second_word(timed(said(*exchanges[:2]), [1, 0])) == alone
    assert of_second_word(said(("A", None, "a"), ("A", None, "b"))) == alone


def test_a_keyword_may_count_only_when_it_stands_alone():
    train = [said(*[("A", "other", "so a")] * 3, *[("A", "nod", "yeah")] * 2)]
    part = {"name": "keywords", "min_count": 2, "precedence": ["nod"], "only_alone": ["nod"]}
    talk = said(("A", None, "yeah"), ("A", None, "yeah so"), ("A", None, "so"))
    found = posteriors(fitted(TagTask(), {"keywords": part}, train), talk)
    assert found.argmax(axis=1).tolist() == [1, 0, 0]


def test_each_act_weighs_its_own_model_by_its_own_units_on_dev():
    mixture = {"name": "act_mixture", "acts": "acts", "order": 1, "smoothing": "witten_bell"}
    dev = [said(*[("A", "x", "a a a"), ("A", "y", "a a a")] * 20)]
    system = fitted(TagTask(), {"acts": UNIGRAMS, "mixture": mixture}, TRAIN, dev)
    share_of_x, share_of_y = system.parts["mixture"].own_share
    assert share_of_x > 0.9 and share_of_y < 0.1


def test_aligned_ends_tell_the_model_that_a_unit_goes_on():
    # After "a", half of the units end and the others go on with "b".
    train = [said(*[("A", None, "a"), ("A", None, "a b")] * 50)]
    for aligned_ends, of_b in ((False, 0.5), (True, 1)):
        part = {"name": "word_ngram", "order": 2, "others": True, "aligned_ends": aligned_ends}
        system = fitted(LanguageTask(), {"lm": part}, train)
        found = word_probabilities(system, said(("A", None, "a b")))
        assert found[1] == pytest.approx(of_b, abs=0.05)
