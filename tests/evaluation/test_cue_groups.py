"""The loss from shuffling a group of cues, where it is known which cue holds the answer."""

import json
from dataclasses import replace

import numpy as np
import pytest
from support import QUICK
from support.classic import fitted
from support.timed_talk import timed

from prosact import ProsactError
from prosact.evaluation.cue_groups import cue_losses, groups_to_shuffle, report_cue_losses
from prosact.evaluation.splits import evaluate_split
from prosact.prosody.groups import group_of
from prosact.tasks.tag import TagTask

TREE = {"tree": {"name": "tree", "features": {"prosody": ["gap+1", "span_duration"]}}}


def talk(seed):
    """Half of the units are questions, and only the pause after a unit shows which."""
    random = np.random.default_rng(seed)
    units = []
    start = 0
    for label in random.permutation(["question", "statement"] * 30).tolist():
        units.append(("A", start, "so", label))
        start += 2 if label == "question" else 0.25
    return replace(timed(*units), id=f"talk-{seed}")


TRAIN = [talk(seed) for seed in range(10)]
TEST = [talk(seed) for seed in range(10, 20)]


@pytest.fixture(scope="module")
def system():
    return fitted(TagTask(), TREE, TRAIN, prosody="timing")


def test_the_one_cue_that_tells_falls_to_chance(system, tmp_path, capsys):
    intact = evaluate_split(system, TEST)
    report_cue_losses(system, {"test": intact}, groups_to_shuffle("all", system), tmp_path)
    stored = json.loads((tmp_path / "cue_groups.json").read_text())
    pause = stored["test"].pop("pause")
    assert stored == {
        "metric": "accuracy",
        "test": dict.fromkeys(["duration", "pitch", "energy", "turn"]),
    }
    assert 0.4 < pause["low"] < intact.scores["accuracy"] - 0.5 < pause["high"] < 0.6
    assert (tmp_path / "cue_groups.pdf").read_bytes().startswith(b"%PDF")
    assert "no effect" in capsys.readouterr().out


def test_one_conversation_gives_no_interval(system):
    [loss] = cue_losses(system, evaluate_split(system, TEST[:1]), ["pause"]).values()
    assert loss.loss > 0.3 and loss.low is None


def test_an_unknown_group_is_refused(system):
    with pytest.raises(ProsactError, match="shuffle=tone is not known"):
        groups_to_shuffle(["pitch", "tone"], system)


def test_a_network_does_not_read_the_groups_that_it_was_trained_without(cli, tmp_path):
    without = "prosody.without=[pause,pitch,turn]"
    every_word = ["task=boundary", "task.threshold=0"]  # so that each word has a confidence
    cli("train", *QUICK, *every_word, "prosody=features", without, "output_dir=run")
    cli("evaluate", "model_dir=run", "shuffle=all", "output_dir=cues")
    losses = json.loads((tmp_path / "cues" / "cue_groups.json").read_text())
    for split in ("dev", "test"):
        assert [group for group, loss in losses[split].items() if loss] == ["duration", "energy"]


def test_a_classic_system_does_not_read_them_either(system):
    [observed] = system.observe(TEST[:1])
    observed.shared = replace(system.shared, without=["pause"])
    assert {group_of(name) for name in observed.prosody.names} == {"duration", "turn"}
    with pytest.raises(ProsactError, match="cannot be left out"):
        observed.require_intact("A part", "pause")
