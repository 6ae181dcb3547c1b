"""The figures, references and samples in the pages are those that their sources give today."""

import re

import pytest

from benchmarks.results.pages import BLOCK, blocks_of_figures, pages
from docs.generate import config_keys, samples
from docs.generate.__main__ import blocks_of_references

REMEDY = "Run: python -m docs.generate"
CONFIDENCE = re.compile(r" *(\d+)%")
CONFIDENCE_TOLERANCE = 4  # points; processors compute the shipped model in different precisions


@pytest.fixture(scope="module")
def shown():
    """The name and the text of each block in the pages."""
    places = [place for page in pages() for place in BLOCK.finditer(page.read_text())]
    return [(place["name"], place["text"].strip()) for place in places]


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    no_runs = tmp_path_factory.mktemp("runs")
    return blocks_of_figures(no_runs) | blocks_of_references() | samples.blocks()


def test_every_block_has_a_place_and_every_place_a_block(shown, fresh):
    assert {name for name, _ in shown} == set(fresh)


def test_the_pages_show_what_their_sources_give(shown, fresh):
    stale = [name for name, text in shown if name != "sample_tagged" and text != fresh[name]]
    assert not stale, REMEDY


def test_the_tagged_sample_has_todays_acts_and_confidences(shown, fresh):
    def confidences(text):
        return [int(number) for number in CONFIDENCE.findall(text)]

    today = fresh["sample_tagged"]
    for text in [text for name, text in shown if name == "sample_tagged"]:
        assert CONFIDENCE.sub("", text) == CONFIDENCE.sub("", today), REMEDY
        assert confidences(text) == pytest.approx(confidences(today), abs=CONFIDENCE_TOLERANCE)


def test_the_references_hold_keys_names_and_experiments(fresh):
    for key in ("optimizer.lr", "task.equal_priors", "data.speakers", "prosody.mel_bands"):
        assert f"| `{key}` |" in fresh["config_keys"]
    assert "| `Model.predict(conversation)` | Finds" in fresh["api_names"]
    without_a_run, with_a_run = fresh["experiments"].split("## Run to the end")
    assert "| `large` |" in without_a_run and "| `tur2001` |" in with_a_run


def test_a_key_without_a_description_is_an_error():
    with pytest.raises(SystemExit, match=r"model\.mystery"):
        config_keys.table(config_keys.ModelSettings, "model.", {"mystery": 1})
