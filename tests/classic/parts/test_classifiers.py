"""Trees, mixtures, networks and log-linear models, against peers and enumeration."""

from types import SimpleNamespace

import numpy as np
import pytest
import torch
from scipy.sparse import csr_array
from scipy.stats import norm
from sklearn.linear_model import LogisticRegression
from sklearn.neural_network import MLPClassifier
from sklearn.tree import DecisionTreeClassifier
from support.classic import Given, fitted, normalised, observed, posteriors, said

from prosact.classic.part import TrainingData
from prosact.classic.parts.crf import LinearChainCRF
from prosact.classic.parts.mixture import DiagonalMixture, GaussianMixtureClassifier
from prosact.classic.parts.network import MultilayerPerceptron
from prosact.classic.parts.support.tuning import best_on_dev
from prosact.classic.parts.tree import DecisionTree, Sample, grow_tree
from prosact.errors import ProsactError
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.tag import TagTask

WORDS = {"ngrams": {"words": 1}}


def training_data(seed=0):
    return TrainingData(None, None, [], [], np.random.default_rng(seed))


def noisy_rows(num_rows, seed=0):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(num_rows, 3)).astype(np.float32)
    rows[random.random(rows.shape) < 0.2] = np.nan
    noisy = np.nan_to_num(rows[:, 0], nan=1) + random.normal(size=num_rows)
    return rows, (noisy > np.nan_to_num(rows[:, 2])).astype(int)


def test_an_exported_tree_answers_as_scikit_learn_does():
    rows, classes = noisy_rows(600)
    sample = Sample(rows[:400], classes[:400], np.ones(400))
    ours = grow_tree(sample, np.array([2, 0]), max_leaves=16, min_leaf=5, seed=0)
    peer = DecisionTreeClassifier(
        criterion="entropy", max_leaf_nodes=16, min_samples_leaf=5, random_state=0
    ).fit(rows[:400, [2, 0]], classes[:400])
    *_, leaves = ours.descend(rows[400:])
    assert leaves.tolist() == peer.apply(rows[400:, [2, 0]]).tolist()


@pytest.mark.parametrize(("prior", "weights"), [("uniform", [1, 1]), ("train", [30.5, 10.5])])
def test_a_tree_is_trained_on_equal_priors(prior, weights):
    units = [("x", "a")] * 24 + [("x", "a a")] * 6 + [("y", "a a")] * 10 + [(None, "a")] * 5
    tree = {"name": "tree", "min_leaf": 2, "prior": prior, "features": {"cues": ["log_words"]}}
    system = fitted(TagTask(), {"tree": tree}, [said(*(("A", *unit) for unit in units))])
    # The long units are a fifth of x and all of y. Their leaf has 16 rows, and adds a half to each.
    leaves = np.array([[24, 0], [16 / 6, 16 * 5 / 6]]) + 0.5
    found = posteriors(system, said(("A", None, "a"), ("A", None, "a a")))
    assert found == pytest.approx(normalised(normalised(leaves) * weights))
    usage = system.parts["tree"].files([observed(system, said(("A", "x", "a")))])
    assert usage["_usage.csv"].split() == ["feature,usage", "log_words,1.0000"]


def tree_for(train, dev, **settings):
    part = DecisionTree(**settings)
    part.labelled_rows = lambda _: dev
    part.fit_rows(*train, training_data())
    return part


def test_dev_picks_the_size_of_a_tree():
    [tree] = tree_for(noisy_rows(400), noisy_rows(400, 1), leaves=[200, 5, 2], min_leaf=1).trees
    assert (tree.feature < 0).sum() == 5


@pytest.mark.parametrize(("select", "used"), [(False, {0, 1}), (True, {0})])
def test_selection_drops_a_feature_that_says_nothing_on_dev(select, used):
    def rows_where_the_second_feature_weighs(weight, seed):
        rows = np.random.default_rng(seed).normal(size=(500, 2))
        return rows, (rows[:, 0] + weight * rows[:, 1] > 0).astype(int)

    train = rows_where_the_second_feature_weighs(0.7, 0)
    dev = rows_where_the_second_feature_weighs(0, 1)
    part = tree_for(train, dev, leaves=[8], select=select, bags=3)
    assert len(part.trees) == 3
    for tree in part.trees:
        assert set(tree.feature[tree.feature >= 0]) == used
    by_tree = [tree.predict(dev[0]) for tree in part.trees]
    assert not np.allclose(by_tree[1], by_tree[2])
    assert part.likelihoods(dev[0]) == pytest.approx(sum(by_tree) / 3)


@pytest.mark.parametrize(
    ("counts", "most_rows", "expected"),
    [
        ([5000, 1500], 9999, [1500, 1500]),
        ([5000, 10], 9999, [1000, 10]),
        ([500, 30], 100, [50, 30]),
    ],
)
def test_a_balanced_sample_gives_each_class_the_same_weight(counts, most_rows, expected):
    classes = np.repeat([0, 1], counts)
    part = DecisionTree(most_rows=most_rows)
    chosen, weights = part.balanced_sample(classes, np.random.default_rng(0))
    assert np.bincount(classes[np.unique(chosen)]).tolist() == expected
    assert np.bincount(classes[chosen], weights) == pytest.approx([expected[0]] * 2)


@pytest.mark.parametrize(
    ("task", "classes", "expected"),
    [
        (TagTask, "all", [0, 1, 2]),
        (TagTask, 1, [0, 1, 1]),
        (JointTask, "ends", [0, 1, 0, 1, 0, 1]),
        (JointTask, "all", [0, 1, -1, 2, -1, 3]),
    ],
)
def test_states_are_grouped_into_classes(task, classes, expected):
    talk = said(*[("A", "x", "a b"), ("A", "y", "b"), ("A", "z", "a")] * 2)
    tree = {"name": "tree", "classes": classes, "features": WORDS}
    system = fitted(task(), {"tree": tree}, [talk])
    assert system.parts["tree"].class_of.tolist() == expected
    assert (posteriors(system, talk)[0] < 1e-5).tolist() == [item < 0 for item in expected]


def test_a_mixture_integrates_out_what_is_missing():
    means, deviations = np.array([[0, 1], [2, -1]]), np.array([[1, 2], [0.5, 3]])
    mixture = DiagonalMixture(np.array([0.3, 0.7]), means, deviations**2)
    densities = norm.pdf([0.5, 2], means, deviations)
    expected = [densities.prod(axis=1) @ [0.3, 0.7], densities[:, 1] @ [0.3, 0.7], 1]
    rows = np.array([[0.5, 2], [np.nan, 2], [np.nan, np.nan]])
    assert np.exp(mixture.log_density(rows)) == pytest.approx(expected)


def test_one_gaussian_for_each_class_worked_out_on_paper():
    rows = np.array([[8], [12], [8], [12], [10], [10], [np.nan]])
    part = GaussianMixtureClassifier()
    part.fit_rows(rows, np.array([0, 0, 0, 0, 1, 1, 1]), training_data())
    # The variance of all rows is 16 / 6. Each class adds 0.02 of that to its own.
    floor = 0.02 * 16 / 6
    expected = normalised(norm.pdf(10.5, 10, np.sqrt([4 + floor, floor])))
    assert part.likelihoods(np.array([[10.5]]))[0] == pytest.approx(expected)


@pytest.mark.parametrize("num_classes", [2, 3])
def test_an_exported_network_answers_as_scikit_learn_does(monkeypatch, num_classes):
    peers = []
    fit = MLPClassifier.fit
    monkeypatch.setattr(MLPClassifier, "fit", lambda *given: peers.append(fit(*given)))
    rows, _ = noisy_rows(90)
    part = MultilayerPerceptron(hidden=4, epochs=2)
    part.fit_rows(rows, np.arange(90) % num_classes, training_data())
    inputs = np.nan_to_num((rows - np.nanmean(rows, axis=0)) / np.nanstd(rows, axis=0))
    np.testing.assert_allclose(part.likelihoods(rows), peers[0].predict_proba(inputs), atol=1e-5)
    with pytest.raises(ProsactError, match="two labels or more"):
        part.fit_rows(rows, np.zeros(90, dtype=int), training_data())


def dense_rows(part, conversations):
    rows = [part.columns.matrix(*part.read_features(item)).toarray() for item in conversations]
    return np.vstack(rows).astype(float)


@pytest.mark.parametrize("task", [BoundaryTask, TagTask])
def test_an_exported_maxent_model_answers_as_scikit_learn_does(demo, task):
    features = {"ngrams": {"words": 2}}
    settings = {"name": "maxent", "tolerance": 1e-6, "variance": 0.5, "features": features}
    system = fitted(task(), {"maxent": settings}, demo["train"])
    part = system.parts["maxent"]
    train = system.observe(demo["train"])
    targets = np.concatenate([item.targets for item in train])
    test_rows = dense_rows(part, system.observe(demo["test"][:1]))
    peer = LogisticRegression(C=0.5, solver="liblinear", tol=1e-6)
    against_the_rest = [
        peer.fit(dense_rows(part, train), targets == state).predict_proba(test_rows)[:, 1]
        for state in range(system.task.num_states)
    ]
    expected = normalised(np.column_stack(against_the_rest))
    np.testing.assert_allclose(posteriors(system, demo["test"][0]), expected, atol=1e-4)


def test_an_l1_penalty_drops_the_words_that_say_nothing():
    talk = said(*[("A", "x", "so a"), ("A", "y", "so b"), ("A", None, "so b")] * 20)
    system = fitted(
        TagTask(), {"l1": {"name": "maxent", "penalty": "l1", "features": WORDS}}, [talk]
    )
    assert len(system.parts["l1"].weights) == 2
    assert posteriors(system, talk)[:3].argmax(axis=1).tolist() == [0, 1, 1]


def test_maxent_is_sure_of_the_only_state_that_it_has_seen():
    talk = said(*[("A", "x", "a")] * 3)
    for task in (BoundaryTask, JointTask):
        system = fitted(task(), {"maxent": {"name": "maxent", "features": WORDS}}, [talk])
        assert posteriors(system, talk)[0] == pytest.approx([0, 1], abs=1e-6)


def test_l_bfgs_finds_the_optimum_that_scikit_learn_does():

    random = np.random.default_rng(0)
    rows = (random.random((200, 5)) < 0.4).astype(np.float32)
    classes = rows @ [2, -1, 0, 1, -3] + random.normal(size=200) > -1
    true = torch.tensor(classes[:, None]).double()

    def loss_of(logits):
        return torch.nn.functional.binary_cross_entropy_with_logits(logits, true, reduction="sum")

    part = LinearChainCRF(variance=0.3)
    part.minimise(csr_array(rows), 1, loss_of)
    # LIBLINEAR puts the prior on the bias too.
    peer = LogisticRegression(C=0.3, solver="liblinear", tol=1e-8).fit(rows, classes)
    np.testing.assert_allclose(part.weights.T, peer.coef_, atol=0.02)
    np.testing.assert_allclose(part.bias, peer.intercept_, atol=0.02)


def test_a_crf_learns_transitions_that_the_words_cannot_tell():
    # Only a conversation's first unit has a telling word. They are longer than a training piece.
    def alternating(first, second, cue, length):
        return said(("A", first, cue), *[("A", second, "um"), ("A", first, "um")] * length)

    train = [alternating("x", "y", "ex", 70), alternating("y", "x", "why", 3)] * 4
    system = fitted(TagTask(), {"crf": {"name": "crf", "features": WORDS}}, train)
    for first, second, cue in (("x", "y", "ex"), ("y", "x", "why")):
        states = posteriors(system, alternating(first, second, cue, 2)).argmax(axis=1)
        assert [system.task.labels[state] for state in states] == [first, second] * 2 + [first]


def test_a_part_without_features_is_refused():
    with pytest.raises(ProsactError, match="no features on this data"):
        fitted(TagTask(), {"maxent": {"name": "maxent"}}, [said(("A", "x", "a"))])


def combination_system(by, *given):
    parts = {name: {"name": "act_ngrams"} for name in "abc"[: len(given)]}
    parts["all"] = {"name": "combination", "of": list(parts), "by": by}
    talk = said(("A", "x", "a"), ("A", "y", "b"))
    system = fitted(TagTask(), parts, [talk])
    for name, values in zip("abc", given, strict=False):
        system.parts[name] = Given(values=values)
    system.parts["all"].fit(SimpleNamespace(dev=system.observe([talk])))
    return posteriors(system, talk)


def test_interpolation_takes_the_weights_that_do_best_on_dev():
    right = np.array([[0.6, 0.4], [0.4, 0.6]])
    wrong = np.array([[0.2, 0.8], [0.8, 0.2]])
    assert combination_system("interpolation", right, wrong) == pytest.approx(
        0.8 * right + 0.2 * wrong
    )


def test_two_unsure_voters_outvote_a_sure_one():
    unsure = [[0.55, 0.45]] * 2
    found = combination_system("vote", unsure, [[0.01, 0.99]] * 2, unsure)
    assert found[0, 0] == pytest.approx(0.9 * 2 / 3 + 0.1 * 1.11 / 3)


@pytest.mark.parametrize(("prior", "of_y"), [("train", 10 / 30), ("uniform", 5 / 6)])
def test_maxent_on_equal_priors(prior, of_y):
    # "b" is a fifth of the units of x, and all of those of y.
    units = [("x", "a")] * 80 + [("x", "b")] * 20 + [("y", "b")] * 10
    settings = {"prior": prior, "variance": 1000, "tolerance": 0, "features": WORDS}
    train = [said(*(("A", *unit) for unit in units))]
    system = fitted(TagTask(), {"maxent": {"name": "maxent", **settings}}, train)
    assert posteriors(system, said(("A", None, "b")))[0, 1] == pytest.approx(of_y, abs=0.01)


def test_a_tree_may_learn_the_labels_of_another_part():
    talk = said(*[("A", "x", "a"), ("A", "x", "a a"), ("A", "y", "a a a")] * 10)
    parts = {
        "guess": {"name": "keywords", "precedence": ["y"], "ratio": 0.5},
        "tree": {"name": "tree", "min_leaf": 2, "features": {"cues": ["log_words"]}},
    }
    assert posteriors(fitted(TagTask(), parts, [talk]), talk)[:3].argmax(1).tolist() == [0, 0, 1]
    parts["tree"]["labels_from"] = "guess"
    system = fitted(TagTask(), parts, [talk])
    guesses = observed(system, talk).scores("guess").argmax(axis=1)
    assert guesses[:3].tolist() == [1, 1, 1]
    assert posteriors(system, talk).argmax(axis=1).tolist() == guesses.tolist()
    assert system.needed_parts() == ["guess", "tree"]


def test_a_mixture_fills_a_missing_value_from_its_own_class():
    rows = np.array([[4, np.nan], [4, np.nan], [np.nan, np.nan], [0, 1], [0, 3]])
    part = GaussianMixtureClassifier()
    part.fit_rows(rows, np.array([0, 0, 0, 1, 1]), training_data())
    # 4 is one deviation above the mean. A feature that the class never has gets the overall mean.
    np.testing.assert_allclose(part.mixtures[0].means, [[1, 0]], atol=1e-9)


def test_up_sampling_keeps_every_row_and_weighs_the_rare_class():
    classes = np.repeat([0, 1], [5000, 10])
    part = DecisionTree(balance="upsample")
    chosen, weights = part.balanced_sample(classes, np.random.default_rng(0))
    assert sorted(chosen) == list(range(5010))
    assert np.bincount(classes[chosen], weights) == pytest.approx([5000, 5000])


@pytest.mark.parametrize(("equal_priors", "choice"), [(False, "x"), (True, "both")])
def test_on_equal_priors_dev_is_judged_by_the_mean_recall(equal_priors, choice):
    # Always saying x gets 9 in 10 right. The other choice gets 8, among them the only y.
    talk = said(*[("A", "x", "a")] * 9, ("A", "y", "a"))
    system = fitted(TagTask(equal_priors=equal_priors), {"lm": {"name": "act_ngrams"}}, [talk])
    guesses = {"x": [0] * 10, "both": [0] * 7 + [1] * 3}
    scores = {name: np.log(np.eye(2)[labels] + 1e-3) for name, labels in guesses.items()}
    assert best_on_dev(list(scores), system.observe([talk]), lambda _, name: scores[name]) == choice
