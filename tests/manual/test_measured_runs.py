"""A run behind the manual's figures can be stopped, and its record then covers all its parts."""

import json

import pytest
from support import ROOT, metrics_of
from support.training import BRIEF, mishap

from benchmarks.results.running import STOPPED_FILE, do_run

COMMAND = " ".join(["train", *BRIEF])


def test_a_stopped_run_goes_on_and_its_costs_add_up(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "tests"))
    folder = tmp_path / "run"
    # A run that started again would meet the signal again.
    command = " ".join([COMMAND, *mishap("SIGINT", step=1)])
    with pytest.raises(SystemExit, match="stopped"):
        do_run(command, folder, tmp_path)

    stopped = json.loads((folder / STOPPED_FILE).read_text())
    assert stopped["cost"]["cpu_seconds"] > 0
    stopped["cost"] = {"wall_seconds": 20_000, "cpu_seconds": 10_000, "gigabytes": 99.0}
    (folder / STOPPED_FILE).write_text(json.dumps(stopped))
    record = do_run(command, folder, tmp_path)

    assert 10_000 < record["cpu_seconds"] < 20_000 < record["wall_seconds"]
    assert record["gigabytes"] == 99.0
    assert record["test"] == metrics_of(folder)["test"]
    assert not (folder / STOPPED_FILE).exists()


def test_a_stopped_run_of_another_command_is_not_taken_up(tmp_path):
    (tmp_path / STOPPED_FILE).write_text(json.dumps({"command": "train seed=1", "cost": {}}))
    with pytest.raises(SystemExit, match="another command"):
        do_run(COMMAND, tmp_path, tmp_path)


def test_the_checkpoint_of_an_unmeasured_run_is_not_taken_up(tmp_path):
    (tmp_path / "checkpoints").mkdir()
    (tmp_path / "checkpoints" / "last.ckpt").touch()
    with pytest.raises(SystemExit, match="failed"):
        do_run("train no_such_key=1", tmp_path, tmp_path)
    assert not (tmp_path / STOPPED_FILE).exists()
