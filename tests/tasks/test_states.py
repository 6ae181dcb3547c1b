"""From a conversation to states, and back."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from prosact import Conversation, Unit, Word
from prosact.errors import ProsactError
from prosact.tasks.base import Decoded
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.tag import TagTask
from prosact.tasks.topic import TopicTask


def test_joint_states_lead_back_to_the_units(call):
    task = JointTask()
    task.fit([call])
    positions = task.positions(task.without_reference(call))
    states = task.targets(positions, call)
    assert all(task.allowed_transitions()[pair] for pair in itertools.pairwise(states))
    assert not task.allowed_transitions()[0, 2]  # an act cannot change within a unit
    result = task.annotate(Decoded(positions, states, np.eye(task.num_states)[states], None))
    assert [replace(unit, confidence=0.75) for unit in result.units] == list(call.units)


def test_topic_blocks_are_chopped_at_pauses():
    starts = np.cumsum([0.3 + (number in (2, 5, 11)) for number in range(16)])
    words = tuple(Word("a", "A", start, start + 0.3) for start in starts)
    positions = TopicTask(min_words=3, max_words=8).positions(Conversation("talk", words))
    assert positions.words.offsets.tolist() == [0, 5, 11, 16]


@pytest.mark.parametrize(("equal_priors", "labels"), [(False, "aaaa"), (True, "aabb")])
def test_equal_priors_divide_by_the_share_in_training(equal_priors, labels):
    conversation = Conversation(
        "a", (Word("so"),) * 4, tuple(Unit((n,), label=act) for n, act in enumerate("aaab"))
    )
    task = TagTask(equal_priors=equal_priors)
    task.fit([conversation])
    rare = np.array([0.1, 0.24, 0.26, 0.45])
    decoded = Decoded(
        task.positions(conversation), np.zeros(4, int), np.column_stack([1 - rare, rare]), None
    )
    assert "".join(unit.label for unit in task.annotate(decoded).units) == labels


@pytest.mark.parametrize(
    ("settings", "last_words"),
    [({}, [2, 3]), ({"threshold": 0.35}, [1, 2, 3]), ({"threshold": 0.7}, [3])],
)
def test_a_unit_ends_where_its_probability_passes_the_threshold(settings, last_words):
    task = BoundaryTask(**settings)
    positions = task.positions(Conversation("a", (Word("so"),) * 4))
    ends = np.array([0.3, 0.4, 0.6, 1.0])
    decoded = Decoded(positions, np.zeros(4, int), np.column_stack([1 - ends, ends]), None)
    assert [unit.words[-1] for unit in task.annotate(decoded).units] == last_words


def test_viterbi_refuses_a_threshold_that_it_would_ignore():
    with pytest.raises(ProsactError, match=r"does not read task.threshold=0.35"):
        BoundaryTask(decode="viterbi", threshold=0.35).fit([])
