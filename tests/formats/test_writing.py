"""Each writer, against our readers and against peers."""

import csv
import json
from dataclasses import replace

import openpyxl
import pympi
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from praatio import textgrid
from support import acts_of

import prosact
from prosact import Conversation, Unit, Word
from prosact.formats import write

SUFFIXES = [".jsonl", ".csv", ".xlsx", ".TextGrid", ".eaf", ".rttm", ".vtt"]
AWKWARD = [
    "<script>",
    "=SUM(A1)",
    "'=1",
    '"',
    "a,b;c",
    "&amp;",
    "IntervalTier",
    "x-->y",
    "Ünï",
    "@home",
    "-5",
    "1",
    "NOTE",
    "a:",
]


@st.composite
def conversations(draw):
    words, units, time = [], [], 0
    token = st.sampled_from([text for text in AWKWARD if text != '"']) | st.text(
        "abcé'\"<&,=", max_size=4
    ).map("w{}".format)
    for _ in range(draw(st.integers(1, 5))):
        speaker, first = draw(st.sampled_from(["A", "B-2"])), len(words)
        for text in draw(st.lists(token, min_size=1, max_size=4)):
            start = time + draw(st.integers(0, 900))
            time = start + draw(st.integers(1, 900))
            words.append(Word(text, speaker, start / 1000, time / 1000))
        units.append(
            Unit(
                tuple(range(first, len(words))),
                speaker,
                draw(st.sampled_from([None, "question", "+", 'fo_"_by', "el.inf"])),
            )
        )
    return Conversation("talk", tuple(words), tuple(units))


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(conversations())
def test_round_trip(tmp_path_factory, suffix, conversation):
    path = tmp_path_factory.getbasetemp() / f"talk{suffix}"
    write([conversation], path)
    [back] = prosact.read(path)
    assert acts_of(back) == acts_of(conversation)
    assert [back.span_of(unit) for unit in back.units] == [
        conversation.span_of(unit) for unit in conversation.units
    ]
    assert suffix in (".csv", ".xlsx", ".vtt") or back.words == conversation.words


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_overlapping_speakers_and_topics_survive(call, tmp_path, suffix):
    write([call], tmp_path / f"call{suffix}")
    [back] = prosact.read(tmp_path / f"call{suffix}")
    assert acts_of(back) == acts_of(call)
    if suffix not in (".rttm", ".vtt"):
        assert [(back.words[topic.first_word].text, topic.label) for topic in back.topics] == [
            ("Ready?", "start"),
            ("Café", "food"),
        ]


def test_peers_read_what_we_write(call, tmp_path):
    write([call], tmp_path / "a.TextGrid")
    write([call], tmp_path / "a.eaf")
    grid, document = (
        textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False),
        pympi.Eaf(tmp_path / "a.eaf"),
    )
    assert [tuple(entry) for entry in grid.getTier("B - acts").entries] == [(0.6, 1.4, "statement")]
    assert grid.getTier("A - words").entries[-1].label == '"now".'
    assert document.get_annotation_data_for_tier("B - acts") == [(600, 1400, "statement")]


def test_csv_cells_are_not_formulas(tmp_path):
    write([Conversation("=id", (Word("=SUM(A1)", "@who"),))], tmp_path / "a.csv")
    [row] = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert (row["conversation"], row["speaker"], row["text"]) == ("'=id", "'@who", "'=SUM(A1)")


def test_unknown_keys_pass_through(cli, tmp_path):
    record = {
        "id": "a",
        "words": [{"text": "x", "pos": "N"}],
        "units": [{"words": [0], "to": [1]}],
        "room": {"n": 2},
    }
    (tmp_path / "a.jsonl").write_text(json.dumps(record))
    assert json.loads(cli("convert", "a.jsonl")) == record


def test_one_bad_file_does_not_stop_the_rest(cli, call, tmp_path):
    write([call, replace(call, id="../up")], tmp_path / "two.jsonl")
    assert "missing.txt" in cli(
        "convert", "missing.txt", "two.jsonl", "-o", "out/{id}.vtt", fails=True
    )
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["_._up.vtt", "call.vtt"]


def test_what_cannot_be_written_is_explained(cli, call, tmp_path):
    write([call, replace(call, id="other")], tmp_path / "two.jsonl")
    (tmp_path / "a.txt").write_text("no times here")
    assert "{id}" in cli("convert", "two.jsonl", "-o", "a.eaf", fails=True)
    assert "needs times" in cli("convert", "a.txt", "-o", "a.TextGrid", fails=True)
    assert "names no format" in cli("convert", "a.txt", "-o", "a.doc", fails=True)
    assert "also an input" in cli("convert", "two.jsonl", "-o", "two.jsonl", fails=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.txt", "two.jsonl"]


def test_excel_cells_stay_text(tmp_path):
    texts = ["=SUM(A1)", "007", "1e5", "3/4", "TRUE", "#N/A"]
    write([Conversation("a", tuple(Word(text, start=1.5) for text in texts))], tmp_path / "a.xlsx")
    _, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    assert [(row[-1].value, row[-1].data_type) for row in rows] == [(text, "s") for text in texts]
    assert rows[0][3].value == 1.5


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_detail_is_named_as_lost_exactly_if_it_does_not_come_back(call, tmp_path, caplog, suffix):
    words = (replace(call.words[0], text="sp", extra={"confidence": 0.5}), *call.words[1:])
    units = (*call.units, Unit((), "A", "laugh"))
    write([replace(call, words=words, units=units)], tmp_path / f"a{suffix}")
    notice = caplog.text
    [back] = prosact.read(tmp_path / f"a{suffix}")
    came_back = {
        "topics": bool(back.topics),
        "confidences of units": back.units[-2].confidence == 0.75,
        "the word 'sp'": back.words[0].text == "sp",
        "'confidence' of words": back.words[0].extra == {"confidence": 0.5},
        "word times": all(word.start is not None for word in back.words),
        "units without words": any(unit.label == "laugh" for unit in back.units),
    }
    assert {detail: detail not in notice for detail in came_back} == came_back


def test_a_loss_is_said_once_for_many_conversations(call, tmp_path, caplog):
    write([replace(call, id=str(number)) for number in range(9)], tmp_path / "a.rttm")
    [notice] = caplog.messages
    assert notice.startswith("0 and 8 more conversations have what RTTM cannot hold: topics.")


@pytest.mark.parametrize("suffix", [".TextGrid", ".eaf", ".rttm"])
def test_a_word_with_no_speaker_stays_in_its_unit(tmp_path, suffix):
    words = (Word("up", "Ana", 0, 1), Word("to", None, 1, 2), Word("it", "Ana", 2, 3))
    write([Conversation("a", words, (Unit((0, 1, 2), "Ana", "x"),))], tmp_path / f"a{suffix}")
    assert prosact.read(tmp_path / f"a{suffix}")[0].units[0].words == (0, 1, 2)
