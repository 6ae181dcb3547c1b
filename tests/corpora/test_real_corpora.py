"""The readers on the real corpora."""

import pytest
from support import corpus_files

from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.icsi.labels import LabelMap
from prosact.corpora.recognised import read_recognised


def load(name, root, **options):
    return load_corpus({"name": name, "root": root, **options})


@pytest.mark.parametrize(
    ("name", "units", "labels"),
    [
        ("swda", [178687, 18683, 4190], 42),
        ("mrda", [75664, 15490, 15206], 5),
        ("ami", [77435, 16404, 15845], 15),
    ],
)
def test_real_unit_counts(corpora, name, units, labels):
    splits = load(name, corpora / name).values()
    assert [sum(len(item.units) for item in split) for split in splits] == units
    assert (
        len({unit.label for split in splits for item in split for unit in item.units} - {None})
        == labels
    )


def test_real_basic_map_follows_from_the_tags(corpora):
    rows = [
        line.split()
        for line in (corpora / "mrda/classmaps/basic_da_map.txt").read_text().splitlines()
    ]
    labels = LabelMap("basic", {})
    assert [
        (tag, label)
        for tag, label in rows
        if label != "Z" and labels.whole(tag)[0].upper() != label
    ] == []


def test_real_recogniser_output(corpora):
    calls = read_recognised(corpora / "asr" / "swda_test_1best.tsv")
    assert all(
        word.start is not None and "##" not in word.text
        for call in calls.values()
        for word in call.words
    )
    assert set(calls) & set(corpus_files.split_ids("swda", "test"))
    assert set(read_recognised(corpora / "asr" / "ami")) & set(
        corpus_files.split_ids("ami", "test")
    )


def test_real_pairs_addressees_and_commands(corpora):
    def units(name, root, **options):
        return {
            split: [unit for item in items for unit in item.units]
            for split, items in load_corpus(
                {"name": name, "root": corpora / root, **options}
            ).items()
        }

    assert [len(items) for items in units("clinc", "commands").values()] == [15_000, 3_000, 4_500]
    ami = units("ami", "ami", labels="addressee", links=True)
    assert {unit.label for unit in ami["test"]} == {"group", "individual", None}
    assert (
        0.1
        < sum("responds_to" in (unit.extra or ()) for unit in ami["train"]) / len(ami["train"])
        < 0.3
    )


def test_real_broadcast_news(corpora):
    splits = load_corpus({"name": "bn", "root": corpora / "formats" / "news"})
    assert (
        len(splits["train"][0].words),
        len(splits["train"][0].units),
        len(splits["test"][0].topics),
    ) == (303, 29, 2)
