"""The topic HMM against paper and a sum over all of its paths, and what dev tunes for topics."""

from dataclasses import replace
from itertools import pairwise, product

import numpy as np
import pytest
from support.classic import (
    fitted,
    marginals,
    observed,
    random_likelihoods,
    said,
)

from prosact import Topic
from prosact.ngram.sentences import RESERVED
from prosact.tasks.topic import TopicTask


def stories(*texts):
    """Each text is a topic, with a slash between its blocks."""
    talk = said(*(("A", None, block) for text in texts for block in text.split("/")))
    firsts = np.cumsum([0] + [len(text.replace("/", " ").split()) for text in texts[:-1]])
    return replace(talk, topics=tuple(Topic(int(first)) for first in firsts))


def topic_system(**settings):
    news = stories(*["so rain / rain bye", "so goal / goal bye"] * 2)
    part = {"name": "topic_hmm", "clusters": 2, "stop_words": 1, "penalties": [0.2], **settings}
    return fitted(TopicTask(blocks="units"), {"hmm": part}, [news])


def test_topic_unigrams_worked_out_on_paper():
    system = topic_system(own_share=0.75)
    assert system.shared.lexicon.vocabulary == ["bye", "goal", "rain", "so"]
    ratios = np.exp(system.parts["hmm"].ratios[RESERVED:])
    # Each word occurs 4 times. "bye" is the stop word, so a cluster has three words of equal
    # frequency, and two thirds of its own text are its keyword.
    weather, sport = sorted(ratios.T[:2].tolist())
    assert weather == pytest.approx([1, 0.25, 0.75 * 2 + 0.25, 1])
    assert sport == pytest.approx([1, 0.75 * 2 + 0.25, 0.25, 1])
    # The three changes of topic have six words after them, and six before.
    overall = 4.1 / 16.6
    begin, end = np.array([[0, 2, 1, 3], [3, 1, 2, 0]]) / 6
    assert ratios[:, 2] == pytest.approx(0.75 * begin / overall + 0.25)
    assert ratios[:, 3] == pytest.approx(0.75 * end / overall + 0.25)


def test_stop_words_are_at_most_a_quarter_of_the_tokens():
    ratios = topic_system(stop_words=150).parts["hmm"].ratios  # There are six tokens.
    assert ratios[RESERVED : RESERVED + 2, :2].any(axis=1).tolist() == [False, True]


@pytest.mark.parametrize("words", [True, False])
def test_the_topic_hmm_equals_enumeration(words):
    system = topic_system(words=words)
    part = system.parts["hmm"]
    talk = observed(system, stories("rain rain / bye / so goal / goal / rain"))
    of_words = np.exp([part.ratios[talk.sentences()[n]].sum(axis=0) * words for n in range(5)])
    likelihoods = random_likelihoods(5, 2)
    begin, end, penalty = 2, 3, 0.2

    def step(before, state):
        """The weight of a transition, and whether a new topic starts with it."""
        if before == begin:
            return (1 / 2 if state < begin else 0), 0
        if state == begin:
            return penalty, 1
        if state == end:
            return (0 if before == end else 1), 0
        return (1, 0) if state == before else (penalty / 2, 1)

    paths = []
    for states in product(range(2), *[range(4)] * 4):
        weights, starts = zip((1, 0), *(step(*pair) for pair in pairwise(states)), strict=True)
        emissions = of_words[range(5), states] * likelihoods[range(5), starts]
        paths.append((starts, np.prod(weights) * emissions.prod()))
    found = np.exp(part.log_posteriors(talk, np.log(likelihoods)))
    np.testing.assert_allclose(found, marginals(paths, 2), rtol=1e-5, atol=1e-12)


@pytest.mark.parametrize("penalties", [[1e-30, 0.2], [0.2, 1e-30]])
def test_dev_picks_the_topic_switch_penalty(penalties):
    assert topic_system(penalties=penalties).parts["hmm"].penalties == [0.2]


@pytest.mark.parametrize(
    ("clusters", "num_topics", "expected"), [(3, 8, 3), (30, 8, 4), (30, 3, 2)]
)
def test_there_are_two_topics_or_more_to_a_cluster(clusters, num_topics, expected):
    news = stories(*(f"so topic{number} / topic{number} so" for number in range(num_topics)))
    part = {"name": "topic_hmm", "clusters": clusters, "stop_words": 1, "penalties": [0.2]}
    system = fitted(TopicTask(blocks="units"), {"hmm": part}, [news])
    assert system.parts["hmm"].ratios.shape[1] == expected + 2  # BEGIN and END


def test_a_threshold_may_be_tuned_for_the_tdt_cost():
    # Of 11 equal peaks, 5 are true. A miss costs far more than a false alarm in TDT, but not in Pk.
    talk = said(*[("A", None, "a " * 10)] * 600)
    talk = replace(talk, topics=tuple(Topic(first) for first in range(0, 6000, 1000)))
    of_start = np.full(600, 1e-6)
    of_start[100::100] = 0.3
    of_start[50::100] = 0.3
    parts = {"any": {"name": "maxent", "features": {"ngrams": {"words": 1}}}}
    for tune_for, num_topics in (("pk", 1), ("tdt_cost", 12)):
        task = TopicTask(blocks="units", tune_for=tune_for)
        seen = observed(fitted(task, parts, [talk]), talk)
        decoded = seen.decoded(np.log(np.column_stack([1 - of_start, of_start])))
        task.calibrate([decoded], [talk])
        assert len(task.annotate(decoded).topics) == num_topics
