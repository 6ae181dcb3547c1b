"""The report of a run."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from prosact import Unit
from prosact.report.run import write_run_report
from prosact.report.run_charts import det_plot, learning_curves


def text_of_report(folder, reference, prediction):
    scores = {"dev": {"der": 0.25, "recall": 0.5}}
    pairs = [("question", "question")]
    write_run_report(folder, "t", scores, pairs, [reference], [prediction], Counter(), split="dev")
    return " ".join(re.sub("<[^>]*>", " ", (folder / "report.html").read_text()).split())


def test_every_kind_of_wrong_unit_is_listed_with_the_most_confident_first(call, tmp_path):
    units = (
        Unit((0,), "A", "question", 0.99),
        Unit((1,), "B", "<b>", 0.6),
        Unit((2, 4), "B", "statement", 0.7),  # Its end and its label are right.
        Unit((3, 5, 6), "A", "el.sug", 0.97),  # So are these.
    )
    errors = text_of_report(tmp_path, call, replace(call, units=units)).partition("predicted true")
    assert errors[2] == (
        " call 97.0% merges units, wrong label el.sug Good. Café &#34;now&#34;."
        " backchannel Good. el.sug Café &#34;now&#34;."
        " call 70.0% cuts a unit statement I am. statement Yes, I am."
        " call 60.0% cuts a unit, wrong label &lt;b&gt; Yes, statement Yes, I am."
    )


def test_words_outside_the_true_units_make_no_error(call, tmp_path):
    reference = replace(call, units=call.units[3:])
    prediction = replace(call, units=(Unit((0, 3, 5, 6), "A", "el.sug", 0.9),))
    assert "confident errors" not in text_of_report(tmp_path, reference, prediction)


def test_each_metric_is_explained_and_each_part_names_its_split(call, tmp_path):
    text = text_of_report(tmp_path, call, call)
    assert "DER 25.0% lower units without exactly the right words" in text
    assert "recall 50.0% higher true unit ends that are found" in text
    assert "Labels on dev" in text and "Confusion matrix on dev" in text


def write_logs(folder, logs):
    header = "epoch,step,train/loss_step,train/loss_epoch,dev/pk,dev/windowdiff\n"
    for version, rows in logs.items():
        (folder / "logs" / f"version_{version}").mkdir(parents=True)
        (folder / "logs" / f"version_{version}" / "metrics.csv").write_text(header + rows)


def test_the_curves_of_a_resumed_run_are_joined_and_have_the_units_of_the_table(tmp_path):
    logs = {
        9: "0,4,9,,,\n0,9,,3,0.5,0.6\n1,19,,8,0.9,0.9\n",
        10: "1,19,,2,0.4,0.5\n2,29,,1,0.3,0.4\n",
    }
    write_logs(tmp_path, logs)
    (tmp_path / "logs" / "kept_epoch.txt").write_text("1\n")
    losses, scores = learning_curves(tmp_path, "pk")
    assert losses.lines == {"train/loss": [(70, 20), (225, 100), (380, 180)]}
    assert scores.lines == {"dev/pk": [(70, 20), (225, 100), (380, 180)]}
    assert scores.value_ticks == {
        "30.0%": 180,
        "35.0%": 140,
        "40.0%": 100,
        "45.0%": 60,
        "50.0%": 20,
    }
    assert scores.epoch_ticks == {1: 70, 2: 225, 3: 380}
    assert losses.kept == scores.kept == 225


def test_each_validation_within_an_epoch_is_a_point(tmp_path):
    write_logs(tmp_path, {0: "0,4,,,0.5,\n0,9,,3,0.4,\n1,14,,,0.35,\n1,19,,1,0.3,\n"})
    losses, scores = learning_curves(tmp_path, "pk")
    assert scores.lines == {"dev/pk": [(147.5, 20), (225, 100), (302.5, 140), (380, 180)]}
    assert scores.epoch_ticks == {0: 70, 1: 225, 2: 380}
    assert losses.lines == {"train/loss": [(70, 20), (380, 180)]}


def test_a_flat_curve_has_an_axis_and_a_loss_that_diverged_is_left_out(tmp_path):
    write_logs(tmp_path, {0: "0,9,,3,0.5,\n1,19,,nan,0.5,\n"})
    losses, scores = learning_curves(tmp_path, "pk")
    assert len(losses.lines["train/loss"]) == 1
    assert scores.value_ticks["50.0%"] == 100 and len(scores.value_ticks) > 2


def test_the_det_plot_has_the_normal_deviate_scale():
    plot = det_plot({"other@1": 95, "target@2": 1, "other@3": 5, "target@4": 99})
    # The deviates of 0.1%, 1% and 5% are -3.090, -2.326 and -1.645, and an axis is 240 long.
    assert plot.points[2] == pytest.approx((50 + 112.3, 250 - 59.3))
    assert (plot.ticks["0.1"], plot.ticks["50"]) == (0, 240)
    assert det_plot({}) is None
