"""Who is spoken to: a computer or a person, and in AMI a group or one person."""

import json

import pytest
from support import acts_of, corpus_files

from prosact import ProsactError
from prosact.corpora.loading import load_corpus


@pytest.fixture
def root(tmp_path):
    for name in ("swda", "mrda", "ami"):
        getattr(corpus_files, name)(tmp_path / name)
    for name, sentence in (("devel", "Wake me up"), ("test", "stop")):
        tokens = [{"surface": "me", "pos": "PRP"}]
        record = {"sentence": sentence, "tokens": tokens, "intent": "alarm"}
        corpus_files.put(tmp_path / "commands" / f"{name}.jsonl", json.dumps(record) + "\n")
    requests = {key: [[f"the {key} request", "any"]] for key in ("train", "val", "test")}
    corpus_files.put(tmp_path / "commands" / "data_full.json", json.dumps(requests))
    return tmp_path


def labelled_texts(root, **options):
    splits = load_corpus({"name": "addressee", "root": root, "min_words": 2, **options})
    return {
        split: {
            (bundle.text_of(unit), unit.label, (unit.extra or {}).get("source"))
            for unit in bundle.units
        }
        for split, [bundle] in splits.items()
    }


def test_dev_and_test_come_from_other_corpora_than_train(root):
    splits = labelled_texts(root)
    talk = ["so you like like tea", "i do with milk", "ha- have some"]
    talk += ["so it works", "does it", "no we-"]
    assert splits["train"] == {
        ("wake me up", "computer", "outside"),
        *((text, "human", "outside") for text in talk),
    }
    assert splits["dev"] == {("the val request", "computer", None), ("the tv", "human", None)}
    assert splits["test"] == {("the test request", "computer", None), ("the tv", "human", None)}


def test_in_domain_utterances_come_from_the_train_splits(root):
    added = labelled_texts(root, in_domain=1)["train"] - labelled_texts(root)["train"]
    assert added == {("the train request", "computer", "inside"), ("the tv", "human", "inside")}


def test_no_speaker_or_time_gives_the_corpus_away(root):
    splits = load_corpus({"name": "addressee", "root": root, "min_words": 1})
    words = [word for [bundle] in splits.values() for word in bundle.words]
    assert {(word.speaker, word.start, word.end) for word in words} == {(None, None, None)}
    assert {"pos": "PRP"} in [word.extra for word in words]


def test_a_damaged_command_is_named(root):
    corpus_files.put(root / "commands" / "test.jsonl", '\n{"sentence": "stop"}\n')
    with pytest.raises(ProsactError, match=r"test\.jsonl, line 2"):
        labelled_texts(root)


def test_ami_addressees_have_splits_of_their_own(tmp_path):
    corpus_files.ami(tmp_path, names=["ES2002a", "ES2009a", "IS1008a"])
    splits = load_corpus({"name": "ami", "root": tmp_path, "labels": "addressee"})
    assert [meeting.id for [meeting] in splits.values()] == ["ES2002a", "ES2009a", "IS1008a"]
    assert acts_of(splits["test"][0]) == [
        ("A", "individual", "the tv"),
        ("B", None, "yes"),
        ("A", "group", "café"),
    ]
