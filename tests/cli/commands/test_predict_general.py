"""What `prosact predict` adds with `general`: functions, links, grains and judged punctuation."""

import json
from pathlib import Path

import pytest
from support import ROOT

import prosact
from prosact.conversation.annotations import links_of
from prosact.conversation.text import spoken

SAMPLE = ROOT / "examples" / "sample.txt"
CALL = """\
Ana: Hello there.
Ben: Where did you put the report?
Ana: It is on your desk.
Ben: Thank you very much. Did you read it?
Ana: No.
"""
# A recogniser's marks: a stop at a breath, and another at the end of a question.
MISPUNCTUATED = """\
Ana: We had a very good. Quarter and sales were up. How do you see the next year.
Ben: No idea.
"""


def predicted(cli, text, *flags):
    Path("talk.txt").write_text(text)
    cli("predict", "talk.txt", "-o", "talk.jsonl", *flags)
    return prosact.read("talk.jsonl")[0]


def test_units_get_functions_and_answers_get_links(cli):
    call = predicted(cli, CALL)
    assert [unit.extra["function"] for unit in call.units] == [
        "initGreeting",
        "setQuestion",
        "inform",
        "thanking",
        "propositionalQuestion",
        "disagreement",
    ]
    assert links_of(call) == [None, None, 1, None, None, 4]


def test_iso_puts_the_function_in_place_of_the_label(cli):
    plain = predicted(cli, CALL)
    finer = predicted(cli, CALL, "--iso")
    assert [(unit.label, unit.confidence) for unit in finer.units] == [
        (unit.extra["function"], unit.extra["function_confidence"]) for unit in plain.units
    ]


def test_a_machines_marks_are_doubted_and_a_persons_followed(cli):
    doubted = predicted(cli, MISPUNCTUATED, "--punctuation", "machine")
    assert [(doubted.text_of(unit), unit.label) for unit in doubted.units[:2]] == [
        ("We had a very good. Quarter and sales were up.", "statement"),
        ("How do you see the next year.", "question"),
    ]
    followed = predicted(cli, MISPUNCTUATED, "--punctuation", "human")
    assert {unit.label for unit in followed.units} == {"statement"}


def test_a_finer_grain_keeps_the_ends_of_a_coarser_one_and_adds_more(cli, demo):
    words = [word for conversation in demo["test"] for word in conversation.words]
    text = "Ana: " + " ".join(spoken(word.text) for word in words)
    coarser, usual, finer = (
        {unit.words[-1] for unit in predicted(cli, text, *flags).units}
        for flags in (["--grain", "coarser"], [], ["--grain", "finer"])
    )
    assert coarser < usual < finer


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "icsi", "--punctuation", "human"], "Drop --punctuation"),
        (["--model", "ami_topics", "--grain", "finer"], "finds no units"),
    ],
)
def test_a_flag_that_the_model_cannot_follow_is_refused(cli, flags, message):
    assert message in cli("predict", SAMPLE, *flags, fails=True)


def test_the_card_credits_each_corpus_and_says_that_the_weights_are_shared_alike():
    shipped = ROOT / "src" / "prosact" / "pretrained"
    card = (shipped / "general" / "README.md").read_text()
    provenance = json.loads((shipped / "general" / "model.json").read_text())["provenance"]
    assert all(source["corpus"] in card for source in provenance["mixed"])
    assert "CC BY-SA 4.0" in card and "share-alike" in card
