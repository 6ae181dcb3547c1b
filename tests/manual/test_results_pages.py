"""The generator of the manual's tables, in benchmarks/."""

import importlib
import json
import re

import pytest
from support import ROOT


@pytest.fixture
def pages(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    return importlib.import_module("benchmarks.results.pages")


@pytest.fixture
def small_page(pages, monkeypatch, tmp_path):
    """A page with two finished runs, a stored difference, and a run whose command has changed."""
    monkeypatch.setattr(pages, "BENCHMARKS", tmp_path)
    monkeypatch.setattr(pages, "PAGE_NAMES", ("small",))
    plan = {"runs": {"a": "train", "b": "train seed=1", "c": "train seed=2"}, "tables": {}}
    records = {
        "a": {"command": "train", "test": {"accuracy": 0.5}},
        "b": {"command": "train seed=1", "test": {"accuracy": 0.75}},
        "c": {"command": "train seed=9", "test": {"accuracy": 0.9}},
        "a > b": {"value": 0.25, "low": -0.0001, "high": 0.4},
    }
    (tmp_path / "small.yaml").write_text(json.dumps(plan))
    (tmp_path / "small.json").write_text(json.dumps(records))
    return pages.Page("small")


@pytest.mark.parametrize("name", ["results", "systems"])
def test_a_page_shows_what_its_records_hold(pages, tmp_path, name):
    page = pages.Page(name)
    assert page.with_tables(pages.Figures(page, tmp_path)) == page.path.read_text()


def test_the_plots_show_what_the_records_hold(pages, tmp_path):
    figures = pages.Figures(pages.Page("results"), tmp_path)
    importlib.import_module("benchmarks.results.plots").draw_plots(figures, tmp_path)

    def bar_labels(path):
        return re.findall(r">(\d+\.\d)</text>", path.read_text())

    drawn = {path.name: bar_labels(path) for path in tmp_path.glob("*.svg")}
    assert len(drawn) == 4 and all(drawn.values())
    assert drawn == {name: bar_labels(ROOT / "docs" / "plots" / name) for name in drawn}


def test_the_record_of_another_command_is_not_shown(pages, small_page, tmp_path):
    figures = pages.Figures(small_page, tmp_path)
    assert [figures.score(run) for run in "abc"] == ["50.0", "75.0", "not run"]


def test_a_new_run_drops_the_interval_of_its_old_one(pages, small_page, tmp_path):
    figures = pages.Figures(small_page, tmp_path)
    assert (figures.change("a", "b"), figures.interval("a", "b")) == ("+25.0", "0.0 to +40.0")

    small_page.store_run("b", {"command": "train seed=1", "test": {"accuracy": 0.6}})
    figures = pages.Figures(small_page, tmp_path)
    assert (figures.change("a", "b"), figures.interval("a", "b")) == ("+10.0", "not measured")
