"""Who answers whom, and the features that follow from it."""

import numpy as np
import pytest
from support.classic import Given, fitted, observed, posteriors, said

from prosact.classic.parts.pair_history import related_units
from prosact.conversation.annotations import LINK, links_of
from prosact.errors import ProsactError
from prosact.tasks.link import LinkTask
from prosact.tasks.tag import TagTask

INPUTS = {"first": {"name": "act_ngrams"}, "pairs": {"name": "pair_history", "labels": "first"}}


def meeting():
    """C answers whoever asked "why", whether or not that was the last speaker."""
    units = []
    for asker, other, asks_last in [("A", "B", True), ("B", "A", False), ("A", "B", False)] * 8:
        pair = [(asker, "ask", "why"), (other, "nod", "hm")]
        question = len(units) + asks_last
        units += pair[::-1] if asks_last else pair
        units.append(("C", "reply", "because", {LINK: question}))
    return said(*units)


def test_related_units_worked_out_on_paper():
    links = [("A", None), ("B", 0), ("C", 1), ("A", 1), ("B", 2), ("B", 3)]
    talk = said(*((speaker, None, "a", {LINK: link}) for speaker, link in links))
    # Answered, last to them, last from them, own last, next.
    assert related_units(talk).tolist() == [
        [-1, -1, -1, -1, 1],
        [0, -1, -1, -1, 2],
        [1, -1, -1, -1, 3],
        [1, -1, 1, 0, 4],
        [2, -1, 2, 1, 5],
        [3, 1, 3, 4, -1],
    ]


def test_the_ranker_finds_the_speaker_who_asked():
    system = fitted(LinkTask(), {"ranker": {"name": "ranker"}}, [meeting()])
    for texts, rank in ((["why", "hm"], 1), (["hm", "why"], 0)):
        talk = said(("B", None, texts[0]), ("A", None, texts[1]), ("C", None, "because"))
        found = posteriors(system, talk)[2]
        assert found[rank] > 0.9
        assert found[:2].sum() == pytest.approx(1)  # There are only two candidates.


def test_the_history_follows_the_predicted_links_and_not_the_given_ones():
    system = fitted(TagTask(), INPUTS, [meeting()])
    first_pass = np.array([[0.7, 0.2, 0.1], [0.1, 0.6, 0.3], [0.25, 0.25, 0.5]])
    system.parts["first"] = Given(values=first_pass)
    talk = said(("A", None, "why"), ("B", None, "hm"), ("C", None, "because", {LINK: 1}))
    observations = observed(system, talk)
    table = system.parts["pairs"].table(observations)
    np.testing.assert_allclose(table["answered_0"], [np.nan, 0.7, 0.7])
    np.testing.assert_allclose(table["next_2"], [0.3, 0.5, np.nan])
    assert np.isnan(table["own_last_1"]).all()

    decoded = system.decode(observations)
    assert decoded.posteriors == pytest.approx(first_pass)
    assert links_of(decoded.amend(talk)) == [None, 0, 0]


def test_pair_history_needs_pairs_to_learn_from():
    with pytest.raises(ProsactError, match="needs adjacency pairs"):
        fitted(TagTask(), INPUTS, [said(("A", "x", "a"), ("B", "y", "b"))])
