"""The HMMs of acts, unit ends and speech, against paper and sums over all of their paths."""

from itertools import groupby, pairwise, product
from types import SimpleNamespace

import numpy as np
import pytest
from support.classic import (
    Given,
    fitted,
    marginals,
    normalised,
    observed,
    posteriors,
    probability,
    random_likelihoods,
    said,
)

from prosact.classic.parts.durations import MinimumDurationHMM
from prosact.classic.parts.support.discourse_grammar import fit_discourse_grammar, transition_table
from prosact.ngram.backoff import ABSENT
from prosact.ngram.sentences import END, RESERVED
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.tag import TagTask


def random_talk(num_units, longest, seed=0):
    """Units of two acts by two speakers. The acts differ in their words, and tend to alternate."""
    random = np.random.default_rng(seed)
    units = []
    for number in range(num_units):
        act = (number + (random.random() < 0.2)) % 2
        words = random.choice(list(("aabc", "bccd")[act]), random.integers(1, longest + 1))
        units.append((str(random.choice(["A", "A", "B"])), "xy"[act], " ".join(words)))
    return said(*units)


def test_the_discourse_grammar_worked_out_on_paper():
    acts = [np.array([0, 1, 0, 0]), np.array([1, -1])]
    changes = [np.array([0, 1, 1, 0]), np.array([0, 1])]
    # Witten-Bell adds as many events from the lower order as a context has kinds of event.
    unigram = (3 + 2 / 2) / (5 + 2)
    after_change = (1 + 2 * unigram) / (2 + 2)
    at_start = (2 + 2 * unigram) / (3 + 2)
    after_1_and_change = (1 + after_change) / 2
    bigram = transition_table(fit_discourse_grammar(acts, changes, 2, 2, "witten_bell"), 1, 1)
    assert bigram[:, 1, 0] == pytest.approx([after_1_and_change] * 3)

    grammar = fit_discourse_grammar(acts, changes, 2, 3, "witten_bell")
    trigram = transition_table(grammar, last_change=1, change=1)
    with_last_change = (1 + after_1_and_change) / 2
    expected = [(1 + with_last_change) / 2, with_last_change, after_1_and_change]
    assert trigram[:, 1, 0] == pytest.approx(expected)
    assert transition_table(grammar, 0, 0)[2, 2, 0] == pytest.approx(at_start)


def discourse_case(**settings):
    system = fitted(TagTask(), {"hmm": {"name": "discourse", **settings}}, [random_talk(80, 2)])
    talk = observed(system, said(*((speaker, None, "a") for speaker in "ABBAB")))
    changes = [0, 1, 0, 1, 1]
    likelihoods = random_likelihoods(5, 2)

    def next_act(acts, act):
        place = len(acts)
        factors = [changes[place], ABSENT, ABSENT, ABSENT]
        if place >= 1:
            factors[1] = acts[-1]
        if place >= 2:
            factors[2:] = [changes[place - 1], acts[-2]]
        return probability(system.parts["hmm"].model, factors, act)

    found = np.exp(system.parts["hmm"].log_posteriors(talk, np.log(likelihoods)))
    return found, likelihoods, next_act


@pytest.mark.parametrize("order", [2, 3])
def test_the_discourse_hmm_equals_enumeration(order):
    found, likelihoods, next_act = discourse_case(order=order)
    paths = [
        (
            acts,
            np.prod([next_act(acts[:n], act) * likelihoods[n, act] for n, act in enumerate(acts)]),
        )
        for acts in product(range(2), repeat=5)
    ]
    np.testing.assert_allclose(found, marginals(paths, 2))


def test_a_predicted_act_has_heard_only_the_units_before():
    found, likelihoods, next_act = discourse_case(search="predict")
    likelihoods[3] = 1
    paths = [
        (
            acts,
            np.prod([next_act(acts[:n], act) * likelihoods[n, act] for n, act in enumerate(acts)]),
        )
        for acts in product(range(2), repeat=4)
    ]
    np.testing.assert_allclose(found[3], marginals(paths, 2)[3])


def test_greedy_search_trusts_its_own_decisions():
    found, likelihoods, next_act = discourse_case(search="greedy")
    decisions = []
    for row, own in zip(found, likelihoods, strict=True):
        expected = normalised([next_act(decisions, act) * own[act] for act in range(2)])
        np.testing.assert_allclose(row, expected)
        decisions.append(expected.argmax())


@pytest.mark.parametrize(("order", "prior"), [(0, [1, 1]), (1, [3.5, 1.5])])
def test_evidence_is_divided_by_the_prior_and_weighted(order, prior):
    parts = {
        "words": {"name": "act_ngrams"},
        "more": {"name": "act_ngrams"},
        "hmm": {"name": "discourse", "order": order, "evidence": {"words": 2, "more": 1}},
    }
    system = fitted(TagTask(), parts, [said(*(("A", label, "a") for label in "xxxy"))])
    system.parts["words"] = Given(values=[[0.4, 0.6]])
    system.parts["more"] = Given(values=[[0.9, 0.1]])
    of_words, of_more = np.array([[0.4, 0.6], [0.9, 0.1]]) / [3.5, 1.5]
    expected = normalised(of_words**2 * of_more * prior)
    np.testing.assert_allclose(posteriors(system, said(("A", None, "a")))[0], expected)


@pytest.mark.parametrize("weights", [[0, 1], [1, 0]])
def test_dev_picks_the_weight_of_the_evidence(weights):
    parts = {
        "words": {"name": "act_ngrams"},
        "hmm": {"name": "discourse", "order": 1, "evidence": {"words": weights}},
    }
    train = [said(*[("A", "x", "a"), ("A", "x", "a"), ("A", "y", "b")] * 3)]
    assert fitted(TagTask(), parts, train).parts["hmm"].evidence == {"words": 1}
    misleading = [said(("A", "x", "b"))]
    assert fitted(TagTask(), parts, train, misleading).parts["hmm"].evidence == {"words": 0}


def test_the_discourse_model_hears_who_speaks():
    turns = [("A", "ask", "so"), ("B", "agree", "yeah"), ("B", "ask", "so"), ("B", "stall", "yeah")]
    parts = {
        "words": {"name": "act_ngrams"},
        "hmm": {"name": "discourse", "order": 2, "evidence": {"words": 1}},
    }
    system = fitted(TagTask(), parts, [said(*turns * 20)])
    talk = said(("B", "", "so"), ("A", "", "yeah"), ("A", "", "so"), ("A", "", "yeah"))
    labels = [system.task.labels[state] for state in posteriors(system, talk).argmax(axis=1)]
    assert labels == ["ask", "agree", "ask", "stall"]


@pytest.mark.parametrize(("order", "with_classes"), [(2, False), (3, False), (4, True)])
def test_hidden_events_equal_enumeration(order, with_classes):
    settings = {"name": "hidden_event", "order": order, "with_classes": with_classes}
    system = fitted(BoundaryTask(), {"hmm": settings}, [random_talk(60, 4)], classes=2)
    part = system.parts["hmm"]
    talk = observed(system, said(("A", None, "a b c c d a")))
    likelihoods = random_likelihoods(6, 2)
    class_of = system.shared.lexicon.class_of

    def next_token(text, token):
        history = text[::-1][: order - 1]
        chance = part.weights[0] * probability(part.models[0], history, token)
        if with_classes:
            *classes, own = (END if item == END else class_of[item] for item in (*history, token))
            of_class = probability(part.models[1], classes, own)
            chance += part.weights[1] * of_class * part.membership[token]
        return chance

    paths = []
    for inner_ends in product(range(2), repeat=5):
        ends = (*inner_ends, 1)
        text = [END] * order
        chance = likelihoods[range(6), ends].prod()
        for word, ends_here in zip(talk.tokens("words"), ends, strict=True):
            for token in [word, END][: 1 + ends_here]:
                chance *= next_token(text, token)
                text.append(token)
        paths.append((ends, chance))
    found = np.exp(part.log_posteriors(talk, np.log(likelihoods)))
    np.testing.assert_allclose(found, marginals(paths, 2), atol=1e-12)


def test_hidden_events_are_counted_within_each_speaker():
    settings = {
        "name": "hidden_event",
        "order": 2,
        "smoothing": "witten_bell",
        "with_classes": True,
    }
    train = [said(("A", None, "a b"), ("B", None, "b"), ("A", None, "a a"))]
    part = fitted(BoundaryTask(), {"hmm": settings}, train, classes=1).parts["hmm"]
    a, b = RESERVED, RESERVED + 1
    # The text is "a b END a a END" and "b END". Of 8 tokens of 3 kinds, 3 are ends.
    unigram = (3 + 3 / 4) / (8 + 3)
    assert probability(part.models[0], [b], END) == pytest.approx((2 + unigram) / (2 + 1))
    assert probability(part.models[0], [a], END) == pytest.approx((1 + 3 * unigram) / (3 + 3))
    assert part.membership == pytest.approx([0.1 / 5.3, 1, 3.1 / 5.3, 2.1 / 5.3])


def test_least_durations_equal_enumeration():
    transitions = np.array([[0.7, 0.3], [0.4, 0.6]])
    likelihoods = random_likelihoods(7, 2)
    paths = []
    for states in product(range(2), repeat=7):
        runs = [(state, len(list(run))) for state, run in groupby(states)]
        chance = 0
        for served in range(3):  # The first state may have begun before the recording.
            lengths = [runs[0][1] + served, *(length for _, length in runs[1:])]
            if all(length >= 3 for length in lengths[:-1]):
                stays = [
                    transitions[state, state] ** max(length - 3, 0)
                    for (state, _), length in zip(runs, lengths, strict=True)
                ]
                switches = [transitions[a[0], b[0]] for a, b in pairwise(runs)]
                chance += np.prod(stays) * np.prod(switches)
        paths.append((states, chance * likelihoods[range(7), states].prod()))
    part = MinimumDurationHMM(least=3, transitions=transitions)
    channel = SimpleNamespace(positions=SimpleNamespace(chains=np.array([0, 7])))
    found = np.exp(part.log_posteriors(channel, np.log(likelihoods)))
    np.testing.assert_allclose(found, marginals(paths, 2))


def test_speech_transitions_are_counted_within_each_channel():
    chains = SimpleNamespace(chain_slices=lambda: [slice(0, 4), slice(4, 6)])
    channels = SimpleNamespace(targets=np.array([0, 0, 0, 1, 0, 0]), positions=chains)
    part = MinimumDurationHMM()
    part.fit(SimpleNamespace(task=SimpleNamespace(num_states=2), train=[channels], dev=[]))
    np.testing.assert_allclose(part.transitions, [[4 / 6, 2 / 6], [1 / 2, 1 / 2]])


@pytest.mark.parametrize("language", ["factored", "interpolated", "hybrid"])
def test_the_switching_dbn_equals_enumeration(language):
    settings = {"name": "switching_dbn", "language": language, "blocks": 2}
    system = fitted(JointTask(), {"dbn": settings}, [random_talk(80, 9)], [random_talk(20, 9, 1)])
    part = system.parts["dbn"]
    talk = observed(system, said(("A", None, "a b c c d a b")))  # It reaches the second block.
    words = talk.tokens("words").tolist()
    likelihoods = random_likelihoods(7, 4)

    def of_unit(first, stop, act):
        chance = 1
        unit = words[first:stop]
        for place, (before, token) in enumerate(pairwise([part.factored.size, *unit, END])):
            block = min(place, len(unit) - 1) // 5
            factored = probability(part.factored, [before, block, act], token)
            if language != "interpolated":
                chance *= factored
            if language != "factored":
                general = probability(part.general, [before, block], token)
                chance *= part.own_share * factored + (1 - part.own_share) * general
        return chance

    units = {
        (first, stop, act): of_unit(first, stop, act)
        for first, stop, act in product(range(7), range(8), range(2))
        if first < stop
    }
    trigram = transition_table(part.discourse, 0, 0)

    def paths_from(states, acts, chance):
        if len(states) == 7:
            yield states, chance * likelihoods[range(7), states].prod()
        for (first, stop, act), of_words in units.items():
            if first == len(states):
                own = [2 * act] * (stop - first - 1) + [2 * act + 1]
                of_act = trigram[acts[-2], acts[-1], act]
                yield from paths_from(states + own, [*acts, act], chance * of_act * of_words)

    found = np.exp(part.log_posteriors(talk, np.log(likelihoods)))
    np.testing.assert_allclose(found, marginals(paths_from([], [-1, -1], 1), 4), atol=1e-12)


def test_the_switching_dbn_counts_by_block_act_and_speaker():
    turn = [("A", "x", "a a a a a b"), ("B", "x", "a a a a a"), ("A", "y", "c")]
    parts = {"dbn": {"name": "switching_dbn", "language": "interpolated"}}
    system = fitted(JointTask(), parts, [said(*turn * 10)])
    part = system.parts["dbn"]
    a, b, c = RESERVED + np.arange(3)
    # In the first block of x, "a" is followed 80 times by "a" and 10 times by the end. Kneser-Ney
    # takes 1.5 from each count, and spreads it by the lower orders.
    assert probability(part.factored, [a, 0, 0], END) == pytest.approx(8.5 / 90, abs=3 / 90)
    assert probability(part.factored, [a, 1, 0], b) > 8.5 / 10
    assert probability(part.factored, [b, 1, 0], END) > 8.5 / 10
    assert probability(part.factored, [part.factored.size, 0, 1], c) > 8.5 / 10
    # A alternates between the acts, and B never does.
    trigram = transition_table(part.discourse, 0, 0)
    assert trigram[0, 0, 0] > 0.9 and trigram[1, 0, 1] > 0.9
    assert part.own_share > 0.9

    other_corpus = [said(*[("A", None, "c b")] * 100)]
    with_more = fitted(JointTask(), parts, [said(*turn * 10)], outside=[other_corpus]).parts["dbn"]
    assert probability(part.general, [c, 0], b) < 0.1
    assert probability(with_more.general, [c, 0], b) > 98.5 / 110


def test_relabelling_keeps_the_units_and_takes_the_acts_of_the_crf():
    tagger = {"features": {"ngrams": {"words": 1}}}
    parts = {
        "dbn": {"name": "switching_dbn"},
        "again": {"name": "relabel", "units": "dbn", "tagger": tagger},
    }
    system = fitted(JointTask(), parts, [said(*[("A", "x", "a a"), ("B", "y", "b")] * 10)])
    # The first pass has the acts the wrong way round. Its positions are B's word after A's two.
    goes_on, ends = [0.1, 0.05, 0.7, 0.15], [0.1, 0.7, 0.1, 0.1]
    system.parts["dbn"] = Given(values=[goes_on, ends[2:] + ends[:2], ends])
    found = posteriors(system, said(("B", None, "b"), ("A", None, "a a"))).reshape(3, 2, 2)
    np.testing.assert_allclose(found.sum(axis=1)[:, 1], [0.2, 0.8, 0.8])
    assert found.sum(axis=2).argmax(axis=1).tolist() == [0, 0, 1]


def test_corpora_that_are_kept_apart_get_their_weights_from_dev():
    parts = {"dbn": {"name": "switching_dbn", "language": "interpolated", "pooling": "apart"}}
    train = [said(*[("A", "x", "a b"), ("A", "y", "c")] * 10)]
    dev = [said(*[("A", "x", "new words")] * 50)]
    outside = [[said(*[("A", None, text)] * 20)] for text in ("other text", "new words")]
    system = fitted(JointTask(), parts, train, dev, outside=outside, outside_words=True)
    assert "new" in system.shared.lexicon.vocabulary
    part = system.parts["dbn"]
    assert part.outside_shares[1] > 0.95
    assert part.own_share + sum(part.outside_shares) == pytest.approx(1)
    ends = posteriors(system, said(("A", None, "new words new words")))[:, 1::2].sum(axis=1)
    assert ends == pytest.approx([0, 1, 0, 1], abs=0.05)


def test_in_listed_order_a_change_of_speaker_ends_a_unit():
    train = [said(*[("A", "x", "a b"), ("B", "y", "c")] * 20)]
    interrupted = said(("A", None, "a"), ("B", None, "c"), ("A", None, "b"))
    for word_order, ends_at_a in (("speakers", 0), ("listed", 1)):
        parts = {"dbn": {"name": "switching_dbn", "word_order": word_order}}
        found = posteriors(fitted(JointTask(), parts, train), interrupted)  # of a, b and c
        assert found[:, 1::2].sum(axis=1) == pytest.approx([ends_at_a, 1, 1], abs=0.05)
        assert found[2].argmax() == 3
