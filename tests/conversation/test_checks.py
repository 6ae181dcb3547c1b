"""Training on the units that a person checked, and on no others."""

from dataclasses import replace

import pytest
from support import QUICK

import prosact
from prosact.chain import UNLABELLED
from prosact.conversation.checks import is_checked, with_checked_labels_only
from prosact.evaluation.splits import with_reference
from prosact.formats import write
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.tag import TagTask

NONE = UNLABELLED


def with_checks(conversation, is_chosen):
    units = [
        replace(unit, extra={"checked": True})
        if is_chosen(number)
        else replace(unit, label="guess")
        for number, unit in enumerate(conversation.units)
    ]
    return replace(conversation, units=tuple(units))


@pytest.mark.parametrize(
    ("task", "targets"),
    [
        (TagTask(), [NONE, 0, NONE, NONE]),
        (JointTask(), [NONE, NONE, NONE, NONE, 0, 0, 1]),  # A's words, and then B's
        (BoundaryTask(), [NONE, NONE, NONE, NONE, 0, 0, 1]),
    ],
)
def test_unchecked_units_are_unlabelled_positions(call, task, targets):
    corrected = with_checked_labels_only(with_checks(call, lambda number: number == 1))
    [reference] = with_reference(task, "train", [corrected])
    task.fit([reference])
    positions = task.positions(task.without_reference(reference))
    assert task.targets(positions, reference).tolist() == targets


@pytest.mark.parametrize("task", ["tag", "joint"])
def test_a_run_learns_no_unchecked_label_and_marks_none_as_checked(cli, demo, task, tmp_path):
    for split, conversations in demo.items():
        corrected = [with_checks(item, lambda number: number % 2) for item in conversations]
        write(corrected, tmp_path / "corpus" / split / "all.jsonl")
    options = ["data=folder", "data.root=corpus", "data.checked_only=true", f"task={task}"]
    cli("train", *options, "output_dir=run", *QUICK)
    model = prosact.load(tmp_path / "run")
    assert "question" in model.labels and "guess" not in model.labels
    assert not any(map(is_checked, model.predict(corrected[0]).units))


def test_a_split_without_a_checked_unit_is_refused(cli, demo_folder):
    options = ["data=folder", f"data.root={demo_folder}", "data.checked_only=true"]
    assert "has no checked unit" in cli("train", *options, fails=True)
