"""Tables that are no files, and datasets that nest their rows."""

import json
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from support import acts_of
from support.transcripts import said

import prosact
from prosact import Conversation, ProsactError, Unit, Word
from prosact.formats import write

ACTS = [("Al", "question", "Are you in?"), ("Jo", "answer", "I am.")]
ROWS = [{"speaker": who, "act": act, "text": text} for who, act, text in ACTS]
LISTS = {"id": "d", "speakers": ["Al", "Jo"], "acts": ["question", "answer"]}
LISTS["dialog"] = ["Are you in?", "I am."]


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        (ROWS, None),
        (pd.DataFrame(ROWS), None),
        (pd.DataFrame(ROWS).set_index("speaker"), None),
        (list(pd.DataFrame(ROWS).itertuples()), None),
        (ACTS, "speaker,label,text"),
        ([("who", "label", "text"), *ACTS], None),
        ([LISTS], None),
        (LISTS, None),
        (pd.DataFrame([{key: np.array(value) for key, value in LISTS.items()}]), None),
        ([{"id": "d", "turns": ROWS}], None),
        ([{"id": "d", "turns": pd.DataFrame(ROWS).to_dict("list")}], None),
        ([{"who": w, "said": t, "meta": {"tag": a}} for w, a, t in ACTS], "label=meta.tag"),
    ],
)
def test_rows_in_any_shape(table, columns):
    [conversation] = prosact.read(table, columns=columns)
    assert acts_of(conversation) == ACTS


def test_a_dataframe_of_units_comes_back_and_can_be_written(tmp_path):
    words = (Word("(0.5)", "1", 0.1, 0.4), Word("So", "2", 1.0), Word("then.", "2", None, 2.0))
    units = (Unit((0,), "1", "a", 0.25), Unit((), "1", "laugh"), Unit((1, 2), "2"))
    conversation = Conversation("call", words, units)
    assert prosact.read(conversation.to_dataframe()) == [conversation]
    write(prosact.read(conversation.to_dataframe()), str(tmp_path / "a.eaf"))
    assert acts_of(prosact.read(tmp_path / "a.eaf")[0]) == [
        ("1", "a", "(0.5)"),
        ("2", None, "So then."),
    ]


def test_missing_values_numbers_and_durations():
    starts = pd.to_timedelta([1.5, None, 4], unit="s")
    table = pd.DataFrame({"speaker": [1, 2, None], "start": starts, "text": ["a", "b", pd.NA]})
    assert said(prosact.read(table)) == [("a", "1", 1.5, None), ("b", "2", None, None)]


class Audio:
    pass


class Dataset:
    """The part of Hugging Face's class that reading uses."""

    def __init__(self, columns=("speakers", "act", "dialog", "audio")):
        labels = SimpleNamespace(int2str=["answer", "question"].__getitem__)
        kinds = {"act": SimpleNamespace(feature=labels), "audio": Audio()}
        self.features = {name: kinds.get(name) for name in columns}

    def remove_columns(self, names):
        return Dataset([name for name in self.features if name not in names])

    def with_format(self, kind):
        row = LISTS | {"act": [1, 0]}
        return [{name: row[name] for name in self.features}]


def test_a_dataset_gives_the_names_of_its_labels_and_decodes_no_audio():
    assert acts_of(prosact.read(Dataset())[0]) == ACTS
    with pytest.raises(ProsactError, match=r"dataset\['train'\]"):
        prosact.read({"train": Dataset()})


@pytest.mark.parametrize(
    ("name", "text", "columns"),
    [
        ("a.jsonl", json.dumps(LISTS), None),
        (
            "a.csv",
            "who,d,act\n\"['Al', 'Jo']\",\"['Are you in?' 'I am.']\",[question answer]",
            "text=d",
        ),
        (
            "a.jsonl",
            "\n".join(
                json.dumps({"speaker": w, "text": t, "meta": {"tag": a}}) for w, a, t in ACTS
            ),
            "label=meta.tag",
        ),
    ],
)
def test_nested_rows_in_files(read, name, text, columns):
    assert acts_of(read(name, text, columns=columns)[0]) == ACTS


def test_each_list_is_a_conversation(read):
    text = "\n".join(json.dumps({"dialog": ["Go on.", "Yes."], "act": [n, 2]}) for n in (0, 1))
    assert [(item.id, item.units[0].label) for item in read("a.jsonl", text)] == [
        ("a-1", "0"),
        ("a-2", "1"),
    ]


def test_convokit_labels_the_units_of_a_turn_by_pairs(read):
    meta = {"tag": [["Yes.", "ny"], ["Do you?", "qy"]]}
    row = {
        "id": "4-0",
        "conversation_id": "4",
        "speaker": "A",
        "text": "Yes. Do you?",
        "meta": meta,
    }
    [found] = read("utterances.jsonl", row, columns="label=meta.tag")
    assert found.id == "4" and acts_of(found) == [("A", "ny", "Yes."), ("A", "qy", "Do you?")]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (pd.DataFrame({"x": ["a"]}), "has the columns x.*text=NAME"),
        ([], "no words"),
        (7, "Give a path"),
        ([{"dialog": ["a b", "c d"], "act": [1]}], "2 texts and 1 values in 'act'"),
        ([{"start": "soon", "text": "a"}], "line 1: 'soon'"),
    ],
)
def test_a_bad_table_is_explained(table, message):
    with pytest.raises(ProsactError, match=message):
        prosact.read(table)
