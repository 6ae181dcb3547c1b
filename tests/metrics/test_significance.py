"""Intervals over conversations and seeds: against SciPy's t-tests, and in seeded simulations."""

import numpy as np
import pytest
from scipy import stats

from prosact.metrics.significance import paired_difference

TRIALS = 400
# With a true rate of 5%, 400 trials give more than this one time in forty.
MOST_FALSE_ALARMS = 0.072


def with_right(*numbers):
    return [{"tagged": 100, "tagged_right": right} for right in numbers]


def assert_same(found, expected):
    interval = expected.confidence_interval()
    assert found[1:] == pytest.approx((interval.low / 100, interval.high / 100, expected.pvalue))


def test_with_one_seed_a_side_it_is_the_paired_t_test():
    before = [10, 50, 90, 30, 44]
    after = [12, 57, 91, 29, 50]
    found = paired_difference([with_right(*before)], [with_right(*after)], "accuracy")
    assert_same(found, stats.ttest_rel(after, before))


@pytest.mark.parametrize(("before", "after"), [([70, 72], [75, 74, 79]), ([70], [75, 74, 79])])
def test_with_conversations_all_alike_it_is_the_t_test_over_seeds(before, after):
    sides = [[with_right(right, right, right) for right in side] for side in (before, after)]
    expected = stats.ttest_ind(after, before, equal_var=len(before) == 1)
    assert_same(paired_difference(*sides, "accuracy"), expected)


def test_a_label_counts_only_the_conversations_that_have_it():
    others = [{"true:S": 3}] * 20
    before = [{"true:Q": 100, "right:Q": right} for right in (10, 20, 30)]
    after = [{"true:Q": 100, "right:Q": right} for right in (15, 22, 39)]
    found = paired_difference([before + others], [after + others], "recall:Q")
    assert_same(found, stats.ttest_rel([15, 22, 39], [10, 20, 30]))
    assert paired_difference([before[:1] + others], [after[:1] + others], "recall:Q") is None


def test_two_conversations_that_happen_to_agree_prove_nothing():
    before = [with_right(10, 20)]
    assert paired_difference(before, [with_right(11, 21)], "accuracy").p == 0.5
    assert paired_difference(before, before, "accuracy") == (0, 0, 0, 1)


def test_many_conversations_are_left_out_in_groups():
    gains = np.random.default_rng(0).integers(-5, 7, size=1000)
    found = paired_difference([with_right(*[50] * 1000)], [with_right(*50 + gains)], "accuracy")
    assert found.high - found.value == pytest.approx(1.96 * stats.sem(gains) / 100, rel=0.15)


class Corpus:
    """A dozen conversations of unequal length and difficulty."""

    def __init__(self, random):
        self.random = random
        self.sizes = random.integers(50, 400, size=12)
        self.accuracies = random.normal(0.7, 0.05, size=12)

    def experiment(self, seeds, seed_spread, gain=0.0):
        """A system suits some conversations better than others, and so does each of its seeds."""
        chances = self.accuracies + gain + self.random.normal(0, 0.01, size=12)
        chances = chances + self.random.normal(0, seed_spread, size=(seeds, 1))
        chances += self.random.normal(0, 0.01, size=chances.shape)
        sizes = self.sizes.tolist()
        return [
            [
                {"tagged": size, "tagged_right": round(size * chance)}
                for size, chance in zip(sizes, row, strict=True)
            ]
            for row in chances.tolist()
        ]


def share_found(seeds, spreads, gain=0.0, comparisons=1):
    """The share of the trials in which any interval misses zero."""
    random = np.random.default_rng(0)
    found = 0
    for _ in range(TRIALS):
        corpus = Corpus(random)
        before = corpus.experiment(seeds[0], spreads[0])
        others = [corpus.experiment(seeds[1], spreads[1], gain) for _ in range(comparisons)]
        differences = [
            paired_difference(before, after, "accuracy", comparisons) for after in others
        ]
        assert all((item.p < 0.05) == (item.low * item.high > 0) for item in differences)
        found += any(item.p < 0.05 for item in differences)
    print(f"{seeds=}, {spreads=}, {comparisons=}, {gain=}: {found / TRIALS:.2%}")
    return found / TRIALS


@pytest.mark.parametrize(
    ("seeds", "spreads", "comparisons"),
    [
        ((1, 1), (0, 0), 1),
        ((2, 2), (0.01, 0.01), 1),
        ((2, 2), (0.03, 0), 1),
        ((3, 3), (0.01, 0.01), 1),
        ((3, 3), (0.03, 0.01), 1),
        ((1, 3), (0.02, 0.02), 1),
        ((3, 3), (0.02, 0.02), 4),
    ],
)
def test_without_a_true_difference_few_intervals_miss_zero(seeds, spreads, comparisons):
    assert share_found(seeds, spreads, comparisons=comparisons) <= MOST_FALSE_ALARMS


def test_the_simulation_would_catch_an_interval_that_leaves_the_seed_out():
    assert share_found((1, 1), (0.01, 0.01)) > 0.3


@pytest.mark.parametrize(
    ("seeds", "gain", "least"), [(2, 0.08, 0.85), (2, 0.03, 0.3), (3, 0.03, 0.85)]
)
def test_a_true_difference_is_found(seeds, gain, least):
    assert share_found((seeds, seeds), (0.005, 0.005), gain) > least
