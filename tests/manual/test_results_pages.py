"""The manual's figures are those of the records in benchmarks/results/."""

import json
import re

import pytest
from support import ROOT

from benchmarks.results import plans
from benchmarks.results.figures import Figures
from benchmarks.results.plots import draw_plots


@pytest.fixture
def small_plan(monkeypatch, tmp_path):
    """A plan with two finished runs, a stored difference, and a run whose command has changed."""
    monkeypatch.setattr(plans, "FOLDER", tmp_path)
    monkeypatch.setattr(plans, "PLAN_NAMES", ("small",))
    plan = {"runs": {"a": "train", "b": "train seed=1", "c": "train seed=2"}, "blocks": {}}
    records = {
        "a": {"command": "train", "test": {"accuracy": 0.5}},
        "b": {"command": "train seed=1", "test": {"accuracy": 0.75}},
        "c": {"command": "train seed=9", "test": {"accuracy": 0.9}},
        "a > b": {"value": 0.25, "standard_error": 0.1, "degrees_of_freedom": 10},
    }
    (tmp_path / "small.yaml").write_text(json.dumps(plan))
    (tmp_path / "small.json").write_text(json.dumps(records))
    return plans.Plan("small")


def test_the_plots_show_what_the_records_hold(tmp_path):
    draw_plots(Figures(plans.Plan("results"), tmp_path), tmp_path)

    def bar_labels(path):
        return re.findall(r">(\d+\.\d)</text>", path.read_text())

    drawn = {path.name: bar_labels(path) for path in tmp_path.glob("*.svg")}
    assert len(drawn) == 4 and all(drawn.values())
    assert drawn == {name: bar_labels(ROOT / "docs" / "plots" / name) for name in drawn}


def test_the_record_of_another_command_is_not_shown(small_plan, tmp_path):
    figures = Figures(small_plan, tmp_path)
    assert [figures.score(run) for run in "abc"] == ["50.0", "75.0", "not run"]


def test_a_new_run_drops_the_interval_of_its_old_one(small_plan, tmp_path):
    figures = Figures(small_plan, tmp_path)
    # With ten degrees of freedom, Student's t is 2.228 at 5%, and 3.169 at 1%.
    assert (figures.change("a", "b"), figures.interval("a", "b")) == ("+25.0", "+2.7 to +47.3")
    assert figures.interval("a", "b", comparisons=5) == "-6.7 to +56.7"

    small_plan.store_run("b", {"command": "train seed=1", "test": {"accuracy": 0.6}})
    figures = Figures(small_plan, tmp_path)
    assert (figures.change("a", "b"), figures.interval("a", "b")) == ("+10.0", "not measured")
    assert figures.change("a", "b", "recall:question") == "not measured"


def test_a_cell_is_found_by_its_row_and_column_in_any_table(small_plan, tmp_path):
    (tmp_path / "printed").mkdir()
    first = "| talk | F1 |\n|---|--:|\n| calls | 1.0 |"
    second = "| talk | DER |\n|---|--:|\n| calls | 2.0 |"
    plans.printed_path("study").write_text(f"\n{first}\n\n{second}\n")
    figures = Figures(small_plan, tmp_path)
    assert [figures.cell("study", "calls", column) for column in ("F1", "DER")] == ["1.0", "2.0"]
    with pytest.raises(KeyError, match="meetings"):
        figures.cell("study", "meetings", "F1")
