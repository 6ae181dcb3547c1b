"""A unit's finer function, and the link from an answer to its question."""

import numpy as np
import pytest

from prosact import Conversation, Unit, Word
from prosact.conversation.annotations import links_of, with_extra
from prosact.errors import ProsactError
from prosact.labels.functions import functions_of_ami_act, functions_of_mrda_tag, possible_functions
from prosact.tasks.answers import AnswerLinker, with_answers_linked
from prosact.tasks.functions import Functions
from prosact.tasks.segment import BoundaryTask

KNOWN = ["inform", "agreement", "setQuestion", "stalling", "thanking", "initGreeting"]
PLAIN = {"inform", "agreement", "setQuestion", "stalling"}


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        ("yeah", functions_of_mrda_tag("s^aa"), {"agreement"}),
        ("it is", functions_of_mrda_tag("s^na"), {"inform", "agreement"}),
        ("and um", functions_of_mrda_tag("fh"), {"stalling"}),
        ("which one", functions_of_ami_act("el.inf"), {"setQuestion"}),
        ("oh hello there", functions_of_mrda_tag("s"), {"initGreeting"}),
        ("okay thank you very much ann", [], {"thanking"}),
        ("the high road is shut", [], PLAIN),
        ("we got there thanks to the map that you drew", [], PLAIN | {"thanking"}),
    ],
)
def test_the_functions_that_a_unit_may_have(text, given, expected):
    assert possible_functions(text, False, given, KNOWN) == expected


@pytest.mark.parametrize(
    ("text", "given", "expected"),
    [
        ("well let's start with you", [], {"suggest"}),
        ("please tell me more", [], {"instruct"}),
        ("tell me about it", ["inform"], {"inform"}),
        ("it was nice talking to you", [], {"initGoodbye"}),
        ("so it rained", [], {"inform"}),
        ("i think we should go", [], {"inform", "suggest", "instruct"}),
        ("let's say ten", [], {"inform", "suggest", "instruct"}),
    ],
)
def test_what_words_say_of_a_directive_where_the_corpus_is_silent(text, given, expected):
    known = ["inform", "suggest", "instruct", "initGoodbye"]
    assert possible_functions(text, False, given, known) == expected


def test_sorry_as_a_question_is_no_apology():
    known = ["apology", "autoNegative"]
    assert possible_functions("sorry", True, ["autoNegative"], known) == {"autoNegative"}


def test_a_function_goes_with_the_units_label():
    functions = Functions({"statement": ["inform", "agreement"], "question": ["setQuestion"]})
    scores = np.log([[1, 1, 50], [1, 9, 50]])
    assert functions.choose(Unit((0, 1), label="statement"), scores) == (
        "agreement",
        pytest.approx(0.75),
    )
    assert functions.choose(Unit((0, 1), label="other"), scores) == (
        "setQuestion",
        pytest.approx(50 / 54),
    )


def test_a_function_that_is_no_name_is_refused():
    reference = Conversation("call", (Word("so"),), (Unit((0,), extra={"function": 3}),))
    with pytest.raises(ProsactError, match="call has function=3"):
        Functions({"statement": ["inform"]}).possible(reference)


def talk(*units):
    words = tuple(Word("so", speaker) for speaker, _, _ in units)
    made = (
        Unit((number,), speaker, label, extra={"function": function})
        for number, (speaker, label, function) in enumerate(units)
    )
    return Conversation("talk", words, tuple(made))


ASKS = ("A", "question", "setQuestion")
TELLS = ("B", "statement", "inform")
STALLS = ("B", "filler", "stalling")


@pytest.mark.parametrize(
    ("units", "links"),
    [
        ([ASKS, STALLS, TELLS, TELLS], [None, None, 0, None]),
        ([ASKS, ASKS, TELLS], [None, None, 1]),
        ([ASKS, ("A", "statement", "inform"), TELLS], [None, None, 0]),
        ([ASKS, ("B", "backchannel", "agreement")], [None, 0]),
        ([ASKS, TELLS, ("C", "statement", "inform")], [None, 0, 0]),
        ([("A", "question", "feedbackElicitation"), TELLS], [None, None]),
        ([ASKS, *[("A", "statement", "inform")] * 2, TELLS], [None] * 4),
    ],
)
def test_the_first_real_reply_answers_an_open_question(units, links):
    assert links_of(with_answers_linked(talk(*units))) == links


def test_what_began_before_a_question_does_not_answer_it():
    linker = AnswerLinker()
    linker.link(Unit((3, 4), label="question"), "A", 0, 3)
    assert linker.link(Unit((0, 1, 2, 5), label="statement"), "B", 1, 0).extra is None
    assert linker.link(Unit((6,), label="statement"), "B", 2, 6).extra == {"responds_to": 0}


def test_a_files_own_links_stay():
    given = talk(TELLS, ASKS, TELLS)
    units = (*given.units[:2], with_extra(given.units[2], responds_to=0))
    assert links_of(with_answers_linked(Conversation("talk", given.words, units))) == [
        None,
        None,
        0,
    ]


@pytest.mark.parametrize(("grain", "threshold"), [("finer", 0.25), ("coarser", 0.75)])
def test_a_grain_triples_the_odds_of_the_threshold_or_divides_them(grain, threshold):
    task = BoundaryTask()
    task.set_grain(grain)
    assert task.threshold == pytest.approx(threshold)
    with pytest.raises(ProsactError, match="viterbi"):
        BoundaryTask(decode="viterbi").set_grain(grain)
