"""The summary table. `EXAMPLE` is the one that docs/metrics.md works out on paper."""

import csv
import io
import subprocess
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
import soundfile
from support import ROOT
from support.sounds import voice

from prosact import Conversation, Unit, Word
from prosact.conversation import AudioSource
from prosact.formats import write
from prosact.labels import LabelName
from prosact.report.summary import summarise

EXAMPLE = [
    ("A", 0.0, "did you see the film", "question"),
    ("B", 1.4, "um", "filler"),
    ("B", 1.6, "yes I saw it last week", "statement"),
    ("A", 2.0, "mm-hmm", "backchannel"),
    ("B", 3.4, "it was long but I liked it", "statement"),
    ("A", 4.2, "I thought it was dull", "statement"),
    ("A", 5.2, "right", "question"),
]
EXPECTED = {
    "words": [12, 14],
    "units": [4, 3],
    "statement": [1, 2],
    "question": [2, 0],
    "backchannel": [1, 0],
    "filler": [0, 1],
    "disruption": [0, 0],
    "seconds_spoken": [2.4, 2.8],
    "share_of_time": [0.4615, 0.5385],
    "words_per_minute": [300, 300],
    "median_pitch_hz": [None, None],
    "pitch_range_semitones": [None, None],
    "turns": [2, 1],
    "mean_turn_words": [5.5, 14],
    "mean_turn_seconds": [1.1, 3.4],
    "median_gap_seconds": [-0.6, 0.4],
    "questions": [2, 0],
    "questions_answered": [1, 0],
    "median_answer_seconds": [0.6, None],
    "overlapped_words": [4, 4],
    "spurts": [3, 2],
    "overlapped_spurts": [2, 2],
    "interruptions": [1, 0],
    "overlapping_backchannels": [1, 0],
}
FROM_WORD_TIMES = {
    *("median_gap_seconds", "median_answer_seconds", "overlapped_words", "spurts"),
    *("overlapped_spurts", "interruptions", "overlapping_backchannels"),
}
FROM_ANY_TIMES = {"seconds_spoken", "share_of_time", "words_per_minute", "mean_turn_seconds"}
PITCH = {"median_pitch_hz", "pitch_range_semitones"}


def talk_of(lines, keep=lambda place, count: (True, True)):
    """A word lasts 0.2 s. `keep` says whether a line's word keeps its start, and its end."""
    words = []
    units = []
    for speaker, start, text, label in lines:
        texts = text.split()
        units.append(Unit(tuple(range(len(words), len(words) + len(texts))), speaker, label))
        for place, word in enumerate(texts):
            times = [round(start + (place + step) / 5, 2) for step in (0, 1)]
            kept = zip(times, keep(place, len(texts)), strict=True)
            words.append(
                Word(word, speaker, *(time if is_kept else None for time, is_kept in kept))
            )
    return Conversation("film", tuple(words), tuple(units))


def columns_of(conversation, names=None):
    table = summarise(conversation, names).drop(columns=["conversation", "speaker"])
    return {name: [None if pd.isna(cell) else cell for cell in table[name]] for name in table}


def test_the_worked_example():
    assert list(columns_of(talk_of(EXAMPLE)).items()) == list(EXPECTED.items())


def test_the_order_of_the_file_changes_nothing():
    assert columns_of(talk_of(sorted(EXAMPLE))) == EXPECTED


@pytest.mark.parametrize(
    ("keep", "empty"),
    [
        (lambda place, count: (place == 0, place == count - 1), FROM_WORD_TIMES),
        (lambda place, count: (place == 0, False), FROM_WORD_TIMES | FROM_ANY_TIMES),
        (lambda place, count: (False, False), FROM_WORD_TIMES | FROM_ANY_TIMES),
    ],
    ids=["captions", "starts", "none"],
)
def test_what_the_times_cannot_support_is_empty_and_named(keep, empty, caplog):
    columns = columns_of(talk_of(EXAMPLE, keep))
    for name, values in columns.items():
        assert values == ([None, None] if name in empty else EXPECTED[name]), name
    assert all(name in caplog.text for name in empty | PITCH)


def test_estimated_times_and_captions_of_one_long_word_give_no_gaps():
    talk = talk_of(EXAMPLE)
    estimated = tuple(replace(word, extra={"estimated": True}) for word in talk.words)
    assert columns_of(replace(talk, words=estimated))["median_gap_seconds"] == [None, None]
    words = (Word("映画を見ましたか", "A", 0, 2), Word("はい見ました", "B", 2.5, 4))
    columns = columns_of(
        Conversation("a", words, (Unit((0,), label="question"), Unit((1,), label="statement")))
    )
    assert columns["median_gap_seconds"] == [None, None] and columns["seconds_spoken"] == [2, 1.5]


def test_talk_that_ends_inside_a_turn_interrupts_but_takes_no_turn():
    lines = [
        ("A", 0.0, "one two three four five", "statement"),
        ("B", 0.5, "but I", "disruption"),
        ("A", 1.1, "six seven eight", "statement"),
        ("B", 1.6, "I see", "statement"),  # in the last word, which is an early turn
    ]
    columns = columns_of(talk_of(lines))
    assert columns["turns"] == [1, 1] and columns["interruptions"] == [0, 1]
    assert columns["median_gap_seconds"] == [None, -0.1]


@pytest.mark.parametrize(
    ("after", "answered", "wait"),
    [
        ([("B", 1.0, "mm-hmm", "backchannel")], 1, 0.4),
        ([("B", 6.0, "anyway", "statement")], 0, None),
        ([("B", 1.0, "why", "question"), ("A", 1.5, "because", "statement")], 0, None),
        ([("A", 0.6, "I do", "statement"), ("B", 1.2, "yes", "statement")], 1, 0.6),
        ([("A", 0.6, "I do", "statement"), ("B", 2.0, "so do I", "statement")], 0, None),
        ([("A", 1.0, "do you", "question"), ("B", 1.7, "yes", "statement")], 2, 0.3),
        ([("B", 0.1, "yeah", "backchannel")], 0, None),
    ],
)
def test_what_answers_a_question(after, answered, wait):
    columns = columns_of(talk_of([("A", 0.0, "you like it", "question"), *after]))
    assert (columns["questions_answered"][0], columns["median_answer_seconds"][0]) == (
        answered,
        wait,
    )


def test_the_roles_of_labels_come_from_their_scheme_or_from_the_user(caplog):
    def relabelled(*codes):
        new = dict(zip(["question", "filler", "statement", "backchannel"], codes, strict=True))
        return talk_of([(*line[:3], new[line[3]]) for line in EXAMPLE])

    roles = ["questions", "questions_answered", "interruptions", "turns"]
    ami = columns_of(relabelled("el.inf", "stl", "inf", "bck"))
    assert [ami[name] for name in roles] == [EXPECTED[name] for name in roles]

    own = relabelled("ask", "um", "words", "nod")
    unknown = columns_of(own)
    assert unknown["questions"] == unknown["interruptions"] == [None, None]
    assert "--label-names" in caplog.text
    assert (unknown["words"], unknown["label:words"]) == ([12, 14], [1, 2])
    names = {"ask": LabelName("ask", iso="question"), "nod": LabelName("nod", iso="autoPositive")}
    assert [columns_of(own, names)[name] for name in roles] == [EXPECTED[name] for name in roles]


def test_without_speakers_there_are_no_turns(caplog):
    columns = columns_of(talk_of([(None, *line[1:]) for line in EXAMPLE]))
    assert columns["turns"] == columns["overlapped_words"] == [None] and columns["questions"] == [2]
    assert "has no speakers, so these are left empty" in caplog.text


def test_pitch_is_each_speakers_own_in_one_channel(tmp_path):
    # A glides through an octave from 100 Hz, so the middle 80% of that is 9.6 semitones.
    glide = 100 * 2 ** np.linspace(0, 1, 32000)
    sound = np.concatenate([voice(glide, 16000, 2), np.zeros(8000), voice(220, 16000, 2)])
    soundfile.write(tmp_path / "a.wav", sound, 16000)
    talk = talk_of([("A", 0.0, "la " * 10, "statement"), ("B", 2.5, "la " * 10, "statement")])
    columns = columns_of(replace(talk, audio=(AudioSource(tmp_path / "a.wav"),)))
    assert columns["median_pitch_hz"] == pytest.approx([141.4, 220], rel=0.02)
    assert columns["pitch_range_semitones"] == pytest.approx([9.6, 0], abs=0.4)


def test_a_damaged_recording_costs_the_pitch_alone(tmp_path, caplog):
    (tmp_path / "a.wav").write_text("no sound")
    talk = replace(talk_of(EXAMPLE), audio=(AudioSource(tmp_path / "a.wav"),))
    assert columns_of(talk) == EXPECTED and "a.wav" in caplog.text


def test_the_command_writes_the_same_table_and_tags_only_what_has_no_labels(cli, tmp_path):
    talk = talk_of([(speaker.replace("B", "=B"), *rest) for speaker, *rest in EXAMPLE])
    write([talk], tmp_path / "film.jsonl")
    (tmp_path / "bad.jsonl").write_text('{"id": "a", "words": 3}')
    sample = ROOT / "examples" / "sample.txt"
    error = cli(
        "summary", "film.jsonl", "bad.jsonl", sample, "--model", "icsi", "-o", "s.csv", fails=True
    )
    assert "bad.jsonl" in error and "sample has no labels" in cli.notices
    table = pd.read_csv(tmp_path / "s.csv")
    assert list(table.columns) == ["conversation", "speaker", *EXPECTED]
    assert list(table["speaker"]) == ["'=B", "A", "Ana", "Ben"]
    assert list(table["question"][:2]) == [0, 2] and table["question"][2] >= 2
    assert list(table["median_gap_seconds"].isna()) == [False, False, True, True]

    piped = list(csv.reader(io.StringIO(cli("summary", "film.jsonl"))))
    assert piped[2][:4] == ["film", "A", "12", "4"]
    cli("summary", "film.jsonl", "-o", "s.xlsx")
    assert openpyxl.load_workbook(tmp_path / "s.xlsx").active["C3"].value == 12
    assert ".csv or .xlsx" in cli("summary", "film.jsonl", "-o", "s.html", fails=True)


def test_a_terminal_gets_a_column_for_each_speaker(cli, tmp_path, monkeypatch):
    write([talk_of(EXAMPLE)], tmp_path / "film.jsonl")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert "gap before a turn -0.60 s 0.40 s" in " ".join(cli("summary", "film.jsonl").split())


def test_tagged_files_are_counted_without_torch(tmp_path):
    write([talk_of(EXAMPLE)], tmp_path / "film.jsonl")
    script = (
        "import sys, prosact.cli as c; sys.exit(c.main(sys.argv[1:]) or 'torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, "summary", tmp_path / "film.jsonl"], check=True)
