"""The groups of prosodic features, and the table of a whole corpus."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.timed_talk import timed

from prosact.conversation import Phone
from prosact.formats import write
from prosact.prosody.groups import CUE_GROUPS, group_of
from prosact.prosody.lengthening import fit_phone_durations
from prosact.prosody.timing import fit_word_durations
from prosact.tasks.prosodic import feature_table, timing_table, with_group_shuffled
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.tag import TagTask


@pytest.fixture(scope="module")
def rich(demo):
    """A conversation with audio, supplied pitch and phones, and so with every feature."""
    call = demo["test"][0]
    words = tuple(
        replace(word, phones=(Phone("a", word.start, word.end),), extra={"f0_mean": 99 + number})
        for number, word in enumerate(call.words)
    )
    return replace(call, words=words)


def features_of(positions, per_word):
    words = positions.conversation.words
    table = timing_table(positions, fit_word_durations([(words, positions.timeline)]), per_word)
    table |= feature_table(positions, fit_phone_durations([words]), per_word)
    return {name: table[name] for name in table.names} | positions.cues


@pytest.mark.parametrize("task", [BoundaryTask(), TagTask()])
def test_every_feature_has_a_group_and_only_that_group_moves(rich, task):
    positions = task.positions(rich)
    intact = features_of(positions, task.per_word)
    assert {name for name in intact if group_of(name) is None} <= {"log_words"}
    assert {group_of(name) for name in intact} >= set(CUE_GROUPS)
    for group in CUE_GROUPS:
        shuffled = with_group_shuffled(positions, group, np.random.default_rng(0))
        for name, values in features_of(shuffled, task.per_word).items():
            rows = shuffled.shuffle.donors if group_of(name) == group else slice(None)
            np.testing.assert_array_equal(values, intact[name][rows], name)


def test_names_that_hold_two_groups_words():
    expected = {
        "others_in_pause_after": "turn",
        "window_energy_reset": "energy",
        "max_given_f0_reset": "pitch",
        "time_left_in_spurt": "pause",
        "longest_vowel": "duration",
        "REQUEST(return_date)": None,
    }
    assert {name: group_of(name) for name in expected} == expected


def rows_of(path):
    with Path(path).open(newline="") as file:
        return list(csv.DictReader(file))


def test_a_folder_gives_one_table_with_the_labels(cli, call, tmp_path):
    untimed = replace(
        call, id="bare", words=tuple(replace(w, start=None, end=None) for w in call.words)
    )
    write([untimed], tmp_path / "calls" / "a.jsonl")
    write(
        [timed(("A", 0, "=so ready", "question"), ("A", 1, "go", "order"))],
        tmp_path / "calls" / "b.jsonl",
    )
    cli("features", "calls", "-o", "words.csv")
    assert "bare has no word times" in cli.notices
    columns = ("conversation", "word", "label", "ends_unit", "pause_after")
    assert [tuple(row[name] for name in columns) for row in rows_of("words.csv")[6:]] == [
        ("bare", '"now".', "el.sug", "1", ""),
        ("talk", "'=so", "question", "0", "0.0"),
        ("talk", "ready", "question", "1", "0.6"),
        ("talk", "go", "order", "1", ""),
    ]
    cli("features", "calls/b.jsonl", "--units", "-o", "units.csv")
    found = [(row["label"], row["span_duration"], row["gap+1"]) for row in rows_of("units.csv")]
    assert found == [("question", "0.4", "0.6"), ("order", "0.2", "")]


def test_a_named_corpus_has_its_splits_and_its_pitch(cli, demo):
    cli("features", "data=demo", "data.text=written", "--units", "-o", "units.csv")
    rows = rows_of("units.csv")
    assert [(row["split"], row["label"]) for row in rows] == [
        (split, unit.label) for split in demo for call in demo[split] for unit in call.units
    ]
    assert sum(row["last_f0_mean"] != "" for row in rows) > len(rows) / 2


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        ("data=demo -o plot.png", "one .csv table"),
        ("data=demo data.colour=red -o a.csv", "colour"),
        ("data=demo data.text=[ -o a.csv", "cannot be read"),
        ("data.root=. -o a.csv", "Name the corpus"),
        ("data=demo --tiers A -o a.csv", "--tiers is for your own files"),
        (". -o in.csv", "also an input"),
        ("in.csv -o a.csv", "has word times"),
    ],
)
def test_a_corpus_that_cannot_be_written(cli, arguments, problem):
    Path("in.csv").write_text("speaker,text\nA,Ready?\n")
    assert problem in cli("features", *arguments.split(), fails=True)
