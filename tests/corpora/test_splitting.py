"""Folds, splits that are held out from a flat folder, and fractions of train."""

import logging
from dataclasses import dataclass

import pytest

from prosact import Conversation, ProsactError, Unit, Word
from prosact.corpora.loading import load_corpus
from prosact.corpora.source import SPLITS, CorpusOptions, Splitting, splitting_of
from prosact.corpora.splitting import resplit
from prosact.formats import write


def talk(name, speakers="AB", label="statement"):
    words = tuple(Word("yes", speaker) for speaker in speakers)
    units = tuple(Unit((number,), label=label) for number in range(len(words)))
    return Conversation(name, words, units)


def talks(number, prefix="call"):
    return [talk(f"{prefix}{index}") for index in range(number)]


def ids_of(splits):
    return {split: [item.id for item in items] for split, items in splits.items()}


def split(corpus, **settings):
    return resplit({"train": corpus, "dev": [], "test": []}, Splitting(**settings), fill=True)


@pytest.mark.parametrize(("size", "folds"), [(4, 2), (3, 3), (23, 5), (128, 10), (30, 30)])
def test_each_conversation_is_tested_once_and_is_in_one_split_of_a_fold(size, folds):
    corpus = talks(size)
    everything = sorted(item.id for item in corpus)
    runs = [ids_of(split(corpus, folds=folds, fold=fold)) for fold in range(folds)]
    for run in runs:
        assert all(run.values())
        assert sorted(run["train"] + run["dev"] + run["test"]) == everything
        assert len(run["test"]) in (size // folds, size // folds + 1)
    assert sorted(name for run in runs for name in run["test"]) == everything
    dev = [name for run in runs for name in run["dev"]]
    assert len(dev) == len(set(dev))


def test_a_split_follows_its_seed_and_not_the_order_of_the_files():
    corpus = talks(40)
    test = set(split(corpus)["test"])
    assert set(split(corpus[::-1])["test"]) == test
    assert set(split(corpus, split_seed=1)["test"]) != test


def test_each_fold_gets_some_of_the_few_labelled_conversations():
    corpus = talks(5) + [talk(f"raw{index}", label=None) for index in range(45)]
    for fold in range(5):
        splits = ids_of(split(corpus, folds=5, fold=fold))
        labelled = {name: sum("call" in item for item in splits[name]) for name in SPLITS}
        assert labelled == {"train": 3, "dev": 1, "test": 1}
    assert all("call" in " ".join(ids) for ids in ids_of(split(corpus[:46])).values())


def test_no_speaker_is_in_two_splits_but_the_interviewer():
    pairs = ["ab", "bc", "cd", "e", "ef", "g", "h", "hi", "j"]
    corpus = [talk(pair, pair + "I") for pair in pairs]
    with pytest.raises(ProsactError, match=r"corpus has 1\. The commonest speakers are I \(in 9\)"):
        split(corpus, folds=3, split_by="speaker")
    for settings in ({}, *({"folds": 3, "fold": fold} for fold in range(3))):
        splits = ids_of(split(corpus, split_by="speaker", shared_speakers=["I"], **settings))
        people = [set("".join(ids)) for ids in splits.values()]
        assert all(people)
        assert sum(map(len, people)) == 10


def test_fractions_of_train_are_nested_and_leave_dev_and_test_alone():
    runs = [split(talks(50), train_fraction=fraction) for fraction in (0.001, 0.25, 0.5, 1)]
    trains = [set(run["train"]) for run in runs]
    assert list(map(len, trains)) == [1, 10, 20, 40]
    assert trains[0] < trains[1] < trains[2] < trains[3]
    assert all((run["dev"], run["test"]) == (runs[0]["dev"], runs[0]["test"]) for run in runs)


@pytest.mark.parametrize(
    ("given", "sizes"),
    [
        ({".": 20}, [16, 2, 2]),
        ({".": 3}, [1, 1, 1]),
        ({"train": 20}, [16, 2, 2]),
        ({"train": 20, "test": 3}, [18, 2, 3]),
        ({"train": 20, "dev": 3}, [18, 3, 2]),
    ],
)
def test_a_folder_gets_the_splits_that_it_lacks_and_says_how(tmp_path, caplog, given, sizes):
    for folder, size in given.items():
        write(talks(size, folder), tmp_path / folder / "all.jsonl")
    with caplog.at_level(logging.INFO, "prosact"):
        splits = load_corpus({"name": "folder", "root": tmp_path})
    assert [len(splits[name]) for name in SPLITS] == sizes
    for name in given.keys() & {"dev", "test"}:
        assert splits[name] == talks(3, name)
    assert f"by conversation with data.split_seed=0: {sizes[0]} conversations" in caplog.text
    assert splits["dev"][0].id in caplog.text


def test_a_misnamed_folder_is_not_lost_in_silence(tmp_path, caplog):
    for folder in ("train", "val", "test"):
        write(talks(3, folder), tmp_path / folder / "all.jsonl")
    load_corpus({"name": "folder", "root": tmp_path})
    assert "Left out 1 files that are not in train/, dev/ or test/" in caplog.text


def test_folds_take_in_all_the_splits_of_any_corpus_and_of_a_mix(demo):
    fold = ids_of(load_corpus({"name": "demo", "folds": 3, "fold": 2}))
    assert sum(map(len, fold.values())) == sum(map(len, demo.values()))
    assert fold["test"] != ids_of(demo)["test"]
    mix = {"name": "mix", "corpora": {"demo": {}}, "folds": 3, "fold": 2}
    assert ids_of(load_corpus(mix)) == fold


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"fold": 0}, "needs the number of folds"),
        ({"folds": 5, "fold": 5}, "count from 0 to 4"),
        ({"folds": 1}, "data.folds=1 is not valid"),
        ({"folds": 99}, "takes at least 99 conversations"),
        ({"train_fraction": 50}, "data.train_fraction=50 is not valid"),
        ({"shared_speakers": ["A"]}, "needs data.split_by=speaker"),
        ({"folds": 3, "split_by": "speaker", "shared_speakers": ["Zed"]}, "Zed, who is in no"),
    ],
)
def test_settings_that_cannot_hold_are_refused(settings, message):
    with pytest.raises(ProsactError, match=message):
        load_corpus({"name": "demo", **settings})


def test_a_setting_without_effect_is_named(caplog):
    load_corpus({"name": "demo", "split_by": "speaker"})
    assert "data.split_by needs data.folds=" in caplog.text


def test_a_reader_keeps_a_fold_of_its_own_and_the_order_of_its_options():
    @dataclass(frozen=True)
    class Options(CorpusOptions):
        fold: str = "first"

    options = Options(fold="second", train_fraction=0.5)
    assert splitting_of(options) == Splitting(train_fraction=0.5)
    assert CorpusOptions("written", "sound").audio_root == "sound"


def test_map_task_is_split_by_its_quads_of_speakers(corpora):
    settings = {"name": "maptask", "root": corpora / "maptask", "folds": 4, "split_by": "speaker"}
    quads = [{name[:3] for name in ids} for ids in ids_of(load_corpus(settings)).values()]
    assert list(map(len, quads)) == [10, 2, 4]
