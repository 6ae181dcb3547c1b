from dataclasses import replace

import pytest
from support import QUICK, acts_of

import prosact
from prosact.formats import write
from prosact.tasks.segment import JointTask
from prosact.training.data.distillation import Distillation

JOINT = ("task=joint", *QUICK)


@pytest.fixture
def more(demo, tmp_path):
    """Two conversations without units, in which every "the" is a word that the demo lacks."""
    conversations = [
        prosact.Conversation(
            f"more-{number}",
            tuple(
                replace(word, text="zyzzyva") if word.text == "the" else word for word in item.words
            ),
        )
        for number, item in enumerate(demo["train"][:2])
    ]
    write(conversations, tmp_path / "more" / "all.jsonl")
    return conversations


def test_the_teachers_answers_replace_the_files_own_labels(trained, demo, tmp_path):
    teacher, source = trained(*JOINT), demo["train"][0]
    mislabelled = replace(
        source, units=tuple(replace(unit, label="wrong") for unit in source.units)
    )
    write([mislabelled], tmp_path / "more" / "a.jsonl")
    task = JointTask()
    task.fit(demo["train"])
    [taught] = Distillation(str(teacher), None, str(tmp_path / "more")).label(task, demo)
    assert acts_of(taught) == acts_of(prosact.load(teacher).predict(replace(source, units=())))


def test_a_student_learns_the_further_words_and_its_card_says_so(cli, trained, more, tmp_path):
    teacher = trained(*JOINT)
    cli("train", *JOINT, f"distil.teacher_dir={teacher}", "distil.root=more", "output_dir=run")
    stored = (tmp_path / "run" / "model" / "model.json").read_text()
    assert "zyzzyva" in stored and "zyzzyva" not in (teacher / "model" / "model.json").read_text()
    assert str(teacher) not in stored
    assert (
        "model-labelled | your own files" in (tmp_path / "run" / "model" / "README.md").read_text()
    )
    assert "other distil settings" in cli(
        "train", *JOINT, "output_dir=run", "resume=true", fails=True
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("distil.root=more", "Give distil.teacher_dir="),
        ("distil.teacher_dir={joint}", "distil.data="),
        ("distil.teacher_dir={joint} distil.root=nowhere", "is not a folder of transcripts"),
        ("distil.teacher_dir={joint} distil.data=ami", "Set distil.root="),
        ("distil.teacher_dir={joint} distil.root=more task=boundary", "Use the same task"),
        ("distil.teacher_dir=ami distil.root=more", "labels that the train split lacks"),
        ("distil.teacher_dir={joint} distil.root=corpus/test", "is in the test split"),
        ("distil.teacher_dir={tag} distil.root=more task=tag", "no units for the teacher to tag"),
    ],
)
def test_a_distillation_that_cannot_work_is_refused(
    cli, trained, more, demo_folder, tmp_path, overrides, message
):
    overrides = overrides.format(joint=trained(*JOINT), tag=trained("task=tag", *QUICK)).split()
    task = [] if any(item.startswith("task=") for item in overrides) else ["task=joint"]
    assert message in cli("train", *task, *QUICK, *overrides, "output_dir=run", fails=True)
    assert not (tmp_path / "run").exists()
