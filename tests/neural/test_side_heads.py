"""Judging punctuation, functions, and a corpus's coarseness."""

import math
from dataclasses import replace

import numpy as np
import pytest
import torch

import prosact
from prosact import Conversation, Word
from prosact.chain.layers import CRF
from prosact.conversation.annotations import with_extra
from prosact.neural.decoding import decode
from prosact.neural.side_heads import SideHeads
from prosact.tasks.segment import BoundaryTask, JointTask

FUNCTIONS = {"question": ["setQuestion", "propositionalQuestion"], "statement": ["inform"]}


def test_a_units_function_is_learned_from_the_mean_of_its_words_in_the_window():
    heads = SideHeads(JointTask(["question", "statement"], functions=FUNCTIONS))
    logs = torch.tensor([[1, 1, 1], [4, 1, 1], [9, 9, 1], [1, 2, 5], [7, 7, 7]]).log()
    scores = heads.split(torch.cat([torch.zeros(5, 4), logs], dim=1))
    targets = {
        "ends_unit": torch.tensor([False, True, False, True, False]),
        "functions": torch.tensor([[1, 0, 0], [1, 0, 0], [1, 1, 0], [1, 1, 0], [0, 0, 1]]).bool(),
    }
    # The first unit has the geometric means 2, 1 and 1. A window ends within the second.
    weight = 2
    expected = weight * (-math.log(2 / 4) - math.log((1 + 2) / 8))
    assert heads.loss(scores, targets, torch.tensor([3, 2])).item() == pytest.approx(expected)


def test_each_window_is_judged_by_the_mean_of_its_words():
    heads = SideHeads(BoundaryTask(judges_punctuation=True))
    log_odds = torch.tensor([[3.0], [-1.0], [2.0]])
    scores = heads.split(torch.cat([torch.zeros(3, 4), log_odds], dim=1))
    loss = heads.loss(scores, {"human": torch.tensor([True, True, False])}, torch.tensor([2, 1]))
    assert loss.item() == pytest.approx(8 * (math.log1p(math.exp(-1)) + math.log1p(math.exp(2))))


def test_training_shifts_the_scores_by_each_transcripts_conventions():
    heads = SideHeads(BoundaryTask(judges_punctuation=True))
    scores = heads.split(torch.tensor([[1.0, 2, 10, 20, 0]] * 2))
    targets = {"human": torch.tensor([True, False]), "coarseness": torch.tensor([0.0, 0.5])}
    assert heads.training_scores(scores, targets).tolist() == [[11, 22], [1, 1.5]]


@pytest.mark.parametrize(
    ("evidence", "stated", "is_followed"),
    [
        ([5, -2, -2], None, True),
        ([5, -3, -3], None, False),
        ([5, 5, 5], "machine", False),
        ([-5, -5, -5], "human", True),
    ],
)
def test_a_conversation_is_judged_as_a_whole_unless_it_says(evidence, stated, is_followed):
    task = BoundaryTask(judges_punctuation=True)
    said = Conversation("said", tuple(map(Word, ["So.", "We", "go."])))
    positions = task.positions(with_extra(said, punctuation=stated))
    scores = torch.tensor([[9.0, 0, 0, 20], [9, 0, 0, 0], [0, 9, 0, 0]])
    scores = torch.cat([scores, torch.tensor(evidence)[:, None]], dim=1)
    assert decode(CRF(2), task, positions, scores).path.tolist() == [int(is_followed), 0, 1]


def test_only_punctuated_text_that_no_machine_wrote_counts_as_human(call):
    task = BoundaryTask(judges_punctuation=True)
    bare = replace(call, words=tuple(replace(word, text="so") for word in call.words))
    machines = with_extra(call, punctuation="machine")
    found = [
        task.side_targets(task.positions(item), item)["human"] for item in (call, bare, machines)
    ]
    assert np.array_equal(found, np.repeat([[True], [False], [False]], len(call.words), axis=1))
    assert task.without_reference(machines).extra is None


def test_a_model_learns_the_functions_of_a_users_files(cli, demo, tmp_path):
    def with_functions(conversation):
        names = ["long" if len(unit.words) > 3 else "short" for unit in conversation.units]
        units = (
            with_extra(u, function=name) for u, name in zip(conversation.units, names, strict=True)
        )
        return replace(conversation, units=tuple(units))

    for split, conversations in demo.items():
        prosact.write(map(with_functions, conversations), tmp_path / "calls" / split / "all.jsonl")
    overrides = ["data=folder", "data.root=calls", "data.text=written", "task=joint"]
    overrides += ["+task.functions={statement:[long,short]}", "task.judges_punctuation=true"]
    overrides += ["task.keep_units=true", "augment.machine_punctuation=0.3", "augment.copies=3"]
    cli("train", *overrides, "trainer.max_epochs=3", "output_dir=run")

    reference = with_functions(demo["test"][0])
    predicted = prosact.load("run").predict(demo["test"][0])
    pairs = zip(reference.units, predicted.units, strict=True)
    assert np.mean([a.extra["function"] == b.extra["function"] for a, b in pairs]) > 0.8


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["task=joint", "+task.functions={query:[a]}"], "'query', which is no label"),
        (["model=liu2005", "task=boundary", "task.judges_punctuation=true"], "for model=neural"),
        (["data=mix", "+data.corpora={demo:{coarseness:1}}"], "finds no units"),
    ],
)
def test_a_setting_that_cannot_work_is_refused(cli, overrides, message):
    assert message in cli("train", *overrides, fails=True)
