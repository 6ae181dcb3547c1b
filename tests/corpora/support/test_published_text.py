"""The text and the scoring of published protocols. Expected values are worked out on paper."""

from collections import Counter
from dataclasses import replace

import pytest
from support import acts_of, corpus_files

from prosact import ProsactError, Unit
from prosact.corpora.loading import load_corpus
from prosact.corpora.support.published_text import mrda_as_zelasko2021, swda_as_zelasko2021
from prosact.metrics import score


@pytest.fixture
def first(tmp_path):
    def read(name, **options):
        root = getattr(corpus_files, name)(tmp_path / name)
        return load_corpus({"name": name, "root": root, **options})["test"][0]

    return read


def test_he2021_keeps_every_row_with_its_markup(first):
    call = first("swda", preparation="he2021", text="written", continuation="keep")
    assert acts_of(call)[:5] == [
        ("A", "qy^d", "{D So, } you [ like, + like ] tea? /"),
        ("B", "sd", "I do (laughter) --"),
        ("A", "b", "Uh-huh. /"),
        ("B", "+", "-- with milk. / *[[a comment]]"),
        ("A", "x", "(Noise)."),
    ]
    assert all(word.start is None for word in call.words)


def test_zelasko2021_makes_a_unit_of_each_swda_row_with_words(first):
    call = first("swda", preparation="zelasko2021", text="written")
    assert acts_of(call) == [
        ("A", "qy^d", "So, you like, like tea?"),
        ("B", "sd", "I do --"),
        ("A", "b", "Uh-huh."),
        ("B", "sd", "with milk."),
        ("A", "oo_co_cc", "Ha-, have some."),
    ]
    assert all(word.start is None for word in call.words)


def test_zelasko2021_lists_mrda_row_by_row(first):
    meeting = first("mrda", preparation="zelasko2021", text="written")
    assert " ".join(word.text for word in meeting.words) == "so it works. yeah. does it? no"
    assert all(word.start is None for word in meeting.words)


@pytest.mark.parametrize(
    ("prepare", "row", "written", "spoken"),
    [
        (swda_as_zelasko2021, "{C But, } we wor-, - /", "But, we wor-, -", "but we wor"),
        (swda_as_zelasko2021, "# ((Maybe)) not <<faint>>. # /", "not.", "not"),
        (swda_as_zelasko2021, "<Laughter>.", "", ""),
        (mrda_as_zelasko2021, "a - a far-field s- ==", "a a far-field", "a a far-field"),
        (mrda_as_zelasko2021, "the p. d. a. works ?", "the p.d.a. works?", "the pda works"),
        (mrda_as_zelasko2021, "DIGIT_TASK", "", ""),
    ],
)
def test_zelasko2021_rows(prepare, row, written, spoken):
    assert " ".join(prepare(row, "written")) == written
    assert " ".join(prepare(row, "spoken")) == spoken


def test_dser_is_the_share_of_reference_spans_that_are_not_predicted(first):
    call = first("swda", preparation="zelasko2021")
    # The true spans are 0-5, 5-7, 7-8, 8-10 and 10-13. The first is split, and costs one error.
    spans = [(0, 1), (1, 5), (5, 7), (7, 8), (8, 10), (10, 13)]
    predicted = replace(call, units=tuple(Unit(tuple(range(*span))) for span in spans))
    assert score([call], [predicted])["dser"] == 1 / 5


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("swda", {"preparation": "he2021"}, r"needs data\.text=written"),
        ("swda", {"preparation": "zelasko2021", "unit_marks": True}, "unit_marks=false"),
        ("mrda", {"preparation": "zelasko2021", "split_at_pipe": True}, "split_at_pipe cannot"),
    ],
)
def test_settings_that_a_preparation_would_ignore_are_refused(first, name, options, message):
    with pytest.raises(ProsactError, match=message):
        first(name, **options)


def test_real_mrda_has_the_counts_that_duran_publishes(corpora):
    settings = {"name": "mrda", "root": corpora / "mrda", "preparation": "zelasko2021"}
    train = load_corpus(settings)["train"]
    assert Counter(unit.label for meeting in train for unit in meeting.units) == {
        "statement": 45099,
        "backchannel": 10265,
        "disruption": 9739,
        "filler": 5324,
        "question": 4640,
    }
