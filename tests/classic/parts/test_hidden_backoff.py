"""The hidden back-off model, and its embedded training, against enumeration."""

from itertools import pairwise, product

import numpy as np
import pytest
from support.classic import fitted, normalised, posteriors, probability, said

from prosact.ngram.backoff import BackoffModel
from prosact.ngram.sentences import END
from prosact.tasks.tag import TagTask

STATES = {"x": 3, "y": 2}
UNITS = [
    *[("x", text) for text in ("a a a a b c", "a b b b c", "a b c c c c", "a a c", "b", "a b c")],
    *[("y", text) for text in ("c c c c a", "c a a a", "c c b a", "c", "a a")],
]


def trained(iterations):
    settings = {"name": "hidden_backoff", "states": {"x": 3}, "other_states": 2}
    units = [("A", label, text) for label, text in UNITS * 2]
    train = [said(("A", None, "a c"), *units)]  # The unit without a label must not count.
    return fitted(TagTask(), {"hbm": settings | {"iterations": iterations}}, train)


def events_of(system, text, states):
    """The word before, the state and the token, for each word and for the end."""
    lexicon = system.shared.lexicon
    tokens = [lexicon.size("words"), *lexicon.word_tokens(text.split()), END]
    return zip(tokens[:-1], [*states, states[-1]], tokens[1:], strict=True)


def path_probabilities(system, text, act):
    """P(words, states | act) for every sequence of states that starts in the first."""
    part = system.parts["hbm"]
    found = {}
    for later in product(range(3), repeat=len(text.split()) - 1):
        states = (0, *later)
        chance = np.prod([part.transitions[act, a, b] for a, b in pairwise(states)])
        if chance > 0:
            for before, state, token in events_of(system, text, states):
                chance *= probability(part.model, [before, state, act], token)
            found[states] = chance
    return found


def assert_estimated_from(system, alignments):
    part = system.parts["hbm"]
    counts = np.array([np.triu(np.full((3, 3), 0.5))] * 2)
    counts[1, :, 2] = 0  # y has two states.
    rows = []
    for (label, text), states in zip(UNITS * 2, alignments * 2, strict=True):
        act = "xy".index(label)
        for before, state in pairwise(states):
            counts[act, before, state] += 1
        rows += [
            (word, state, act, token) for word, state, token in events_of(system, text, states)
        ]
    np.testing.assert_allclose(part.transitions[0], normalised(counts[0]))
    np.testing.assert_allclose(part.transitions[1, :2], normalised(counts[1, :2]))

    size = part.model.size
    rows = np.array(rows)
    expected = BackoffModel.empty(size, [size + 1, 3, 2], [[0, 1, 2], [0, 2, 1]])
    expected.fit(rows[:, :3], rows[:, 3], "kneser_ney")
    grid = np.array(list(product(range(size + 1), range(3), range(2), range(size))))
    np.testing.assert_allclose(
        part.model.probability(grid[:, :3], grid[:, 3]),
        expected.probability(grid[:, :3], grid[:, 3]),
    )


def even_alignments():
    return [
        tuple(place * STATES[label] // len(text.split()) for place in range(len(text.split())))
        for label, text in UNITS
    ]


def test_training_starts_with_the_states_spread_evenly():
    assert even_alignments()[0] == (0, 0, 1, 1, 2, 2)
    assert_estimated_from(trained(iterations=1), even_alignments())


def test_the_next_round_counts_along_the_best_paths():
    first_round = trained(iterations=1)
    best_paths = []
    for label, text in UNITS:
        paths = path_probabilities(first_round, text, "xy".index(label))
        best_paths.append(max(paths, key=paths.get))
    assert best_paths != even_alignments()
    assert_estimated_from(trained(iterations=2), best_paths)


def test_the_posteriors_sum_over_all_paths():
    system = trained(iterations=10)
    texts = ["a b c", "c", "c c a zzz"]
    likelihoods = [
        [sum(path_probabilities(system, text, act).values()) for act in range(2)] for text in texts
    ]
    found = posteriors(system, said(*(("A", None, text) for text in texts)))
    assert found == pytest.approx(normalised(np.array(likelihoods) * [12.5, 10.5]))


def test_without_ends_one_state_is_a_bigram_of_the_words_alone():
    train = [said(*[("A", label, text) for label, text in UNITS])]
    system = fitted(TagTask(), {"hbm": {"name": "hidden_backoff", "ends": False}}, train)
    model = system.parts["hbm"].model
    assert END not in model.nodes[0].events % model.size
    likelihoods = [
        np.prod(
            [
                probability(model, [before, 0, act], token)
                for before, token in pairwise(
                    [model.size, *system.shared.lexicon.word_tokens("ca")]
                )
            ]
        )
        for act in range(2)
    ]
    expected = normalised(np.multiply(likelihoods, [6.5, 5.5]))
    assert posteriors(system, said(("A", None, "c a")))[0] == pytest.approx(expected)


def test_the_search_leaves_a_structure_that_forgets_the_act():
    # Dev's bigrams are new, so a model that drops the act first cannot use its telling word.
    train = [said(*[("A", "x", "a b")] * 6, *[("A", "y", "c d")] * 5, ("A", "x", "e"))]
    dev = [said(*[("A", "y", "f d d")] * 3)]
    settings = {"name": "hidden_backoff", "ends": False, "paths": [["act", "state", "word"]]}
    for search, label in ((False, 0), (True, 1)):
        system = fitted(TagTask(), {"hbm": settings | {"search": search}}, train, dev)
        assert posteriors(system, dev[0]).argmax(axis=1).tolist() == [label] * 3
