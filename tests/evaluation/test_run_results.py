"""What a run writes and prints about a split."""

import json
import re
from dataclasses import replace

import pytest

from prosact.cli.tables import print_table
from prosact.errors import ProsactError
from prosact.evaluation.results import print_results, write_results
from prosact.evaluation.splits import Evaluation, report_unseen_labels, scores_for, with_reference
from prosact.metrics.counts import total
from prosact.metrics.scoring import count_all
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.tag import TagTask


def evaluation_of(task, reference, prediction):
    counts = count_all([reference], [prediction])
    scores = scores_for(task, total(counts))
    return Evaluation([reference], [prediction], counts, scores, {}, scored_as=task)


def relabelled(conversation, *labels):
    units = zip(conversation.units, labels, strict=True)
    return replace(conversation, units=tuple(replace(unit, label=label) for unit, label in units))


def test_labels_are_paired_by_unit_or_by_word_as_the_task_says(call):
    prediction = relabelled(call, "question", "question", "backchannel", None)
    right_question = ("question", "question")
    wrong_statement = ("statement", "question")
    right_backchannel = ("backchannel", "backchannel")
    by_unit = [right_question, wrong_statement, right_backchannel]
    by_word = [right_question, wrong_statement, wrong_statement, wrong_statement, right_backchannel]
    assert evaluation_of(TagTask, call, prediction).label_pairs() == by_unit
    assert evaluation_of(JointTask, call, prediction).label_pairs() == by_word
    assert evaluation_of(BoundaryTask, call, prediction).label_pairs() == []


def test_recognised_words_are_not_paired_by_their_numbers(call):
    misheard = replace(call, words=(replace(call.words[0], text="Steady?"), *call.words[1:]))
    assert evaluation_of(JointTask, call, misheard).label_pairs() == []
    assert len(evaluation_of(TagTask, call, misheard).label_pairs()) == 4


def test_conversations_without_a_reference_are_counted_or_refused(call, caplog):
    bare = replace(call, units=())
    assert with_reference(TagTask(), "dev", [bare, call, bare]) == [call]
    assert "Left out 2 dev conversations" in caplog.text
    with pytest.raises(ProsactError, match="The dev split has no labelled units, which task=tag"):
        with_reference(TagTask(), "dev", [bare])
    with pytest.raises(ProsactError, match="The dev split is empty"):
        with_reference(TagTask(), "dev", [])


def test_unseen_labels_are_named_with_their_counts(call, caplog):
    report_unseen_labels(BoundaryTask(), "test", [call])
    assert not caplog.text
    report_unseen_labels(TagTask(["question", "statement"]), "test", [call, call])
    assert "training: 'backchannel' (2), 'el.sug' (2). The model" in caplog.text


def test_the_details_count_the_confusions(call, tmp_path):
    prediction = relabelled(call, "question", "statement", "<b>", "el.sug")
    write_results(tmp_path, {"test": evaluation_of(JointTask, call, prediction)}, "title")
    details = json.loads((tmp_path / "details.json").read_text())
    assert ["backchannel", "<b>", 1] in details["test"]["confusions"]


def test_parts_are_printed_with_the_headline_and_the_eer(capsys):
    scores = {"accuracy": 0.9, "macro_f1": 0.8, "eer": 0.1}
    parts = {"words": {"accuracy": 0.7, "macro_f1": 0.6}, "both": scores}
    evaluation = Evaluation([], [], [], scores, {"majority": {"accuracy": 0.5}}, parts)
    print_results({"test": evaluation}, "title")
    printed = " ".join(re.findall(r"[\w.%,]+", capsys.readouterr().out))
    assert printed == (
        "title test test, majority baseline accuracy 90.0% 50.0% macro_f1 80.0% eer 10.0% "
        "each part alone test accuracy test eer words 70.0% both 90.0% 10.0%"
    )


def test_a_table_shows_markup_and_escape_codes_as_text(capsys):
    print_table(["[red]name"], [["\x1b[2J" + "long " * 60 + "end"]])
    printed = capsys.readouterr().out
    assert "[red]name" in printed and "\ufffd[2J" in printed
    assert printed.count("long") == 60 and "end" in printed
