import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import yaml
from support import QUICK, ROOT, metrics_of
from support.training import RUN, weights_of


def offline_records(run):
    from wandb.proto.wandb_internal_pb2 import Record

    for path in sorted(Path(run).glob("wandb/offline-run-*/*.wandb")):
        # LevelDB's log format: blocks of 32 KB, with a checksum, length and type a piece.
        data, place, held = path.read_bytes(), 7, b""
        while place + 7 <= len(data):
            if 32768 - place % 32768 < 7:
                place += 32768 - place % 32768
                continue
            length, kind = int.from_bytes(data[place + 4 : place + 6], "little"), data[place + 6]
            held, place = held + data[place + 7 : place + 7 + length], place + 7 + length
            if kind in (1, 4):
                yield Record.FromString(held)
                held = b""


def test_each_job_of_a_sweep_is_a_wandb_run_in_one_group(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("WANDB_MODE")
    monkeypatch.delenv("WANDB_API_KEY", raising=False)
    monkeypatch.setenv("NETRC", str(tmp_path / "none"))
    cli(
        "train",
        "-m",
        *RUN,
        "trainer.max_epochs=1",
        "logger=wandb",
        "optimizer.lr=0.01,1e30",
        "output_dir=grid",
        fails=True,
    )
    assert "logs offline" in cli.notices
    good, bad = (list(offline_records(tmp_path / "grid" / job)) for job in "01")
    runs = [next(record.run for record in job if record.HasField("run")) for job in (good, bad)]
    assert {run.run_group for run in runs} == {"grid"} and runs[0].run_id != runs[1].run_id
    assert [
        next(record.exit.exit_code for record in job if record.HasField("exit"))
        for job in (good, bad)
    ] == [0, 1]
    logged = {
        item.key or item.nested_key[0]: item.value_json
        for record in good
        for item in record.history.item
    }
    assert (
        json.loads(logged["final/test/accuracy"])
        == metrics_of(tmp_path / "grid" / "0")["test"]["accuracy"]
    )
    assert "dev/loss" in logged and any("confusion" in key for key in logged)
    assert "model" in [record.artifact.type for record in good]
    assert (
        json.loads(
            next(item.value_json for item in runs[0].config.update if item.key == "optimizer")
        )["lr"]
        == 0.01
    )


def test_hydra_takes_what_a_wandb_agent_passes(cli):
    sweep = yaml.safe_load((ROOT / "examples" / "wandb_sweep.yaml").read_text())
    values = {
        name: item.get("value") or item.get("min") or item["values"][-1]
        for name, item in sweep["parameters"].items()
    }
    config = yaml.safe_load(
        cli(
            *sweep["command"][2:-1],
            *(f"{name}={value}" for name, value in values.items()),
            "--cfg",
            "job",
        )
    )
    assert (config["logger"]["name"], config["decoder"]["name"], config["optimizer"]["lr"]) == (
        "wandb",
        "softmax",
        0.0005,
    )


def test_optuna_keeps_the_best_dev_score(cli, tmp_path):
    cli(
        "train",
        "-m",
        "sweep=optuna",
        "hydra.sweeper.n_trials=3",
        "hydra.sweeper.storage=sqlite:///study.db",
        *QUICK,
        "prosody=none",
        "output_dir=search",
    )
    best = yaml.safe_load((tmp_path / "search" / "optimization_results.yaml").read_text())[
        "best_value"
    ]
    assert best == max(metrics_of(tmp_path / "search" / job)["dev"]["accuracy"] for job in "012")
    with closing(sqlite3.connect(tmp_path / "study.db")) as study:
        assert study.execute("select max(value) from trial_values").fetchone() == (best,)


def test_submitit_runs_a_job_in_another_process(cli, trained, tmp_path):
    cli("train", "-m", "launcher=local", *RUN, "output_dir=jobs")
    assert weights_of(tmp_path / "jobs" / "0") == weights_of(trained(*RUN))
    assert "SlurmLauncher" in cli("train", "-m", "launcher=slurm", "--cfg", "hydra")


def test_one_command_runs_an_ablation_grid(cli):
    cli("train", "-m", "sweep=ablate_timing", *QUICK, "output_dir=grid")
    rows = json.loads(cli("compare", "grid", "--json"))
    settings = [
        tuple(row["settings"][key] for key in ("task", "lexical", "prosody")) for row in rows
    ]
    inputs = [("bilstm", "none"), ("none", "timing"), ("bilstm", "timing")]
    assert set(settings) == {(task, *pair) for task in ("tag", "boundary") for pair in inputs}
    assert "Add -m" in cli("train", "sweep=ablate_timing", fails=True)


@pytest.mark.parametrize(
    ("overrides", "tasks", "gpus"),
    [
        ("", 1, None),
        ("trainer=gpu", 1, 1),
        ("trainer=ddp trainer.devices=4", 4, 4),
        ("trainer=ddp trainer.accelerator=cpu", 2, None),
        ("trainer=gpu trainer.devices=[0,1]", 2, 2),
    ],
)
def test_slurm_is_asked_for_what_the_trainer_uses(cli, overrides, tasks, gpus):
    showing = ["--cfg", "all", "-p", "hydra.launcher", "--resolve"]
    launcher = yaml.safe_load(cli("train", "-m", "launcher=slurm", *overrides.split(), *showing))
    assert (launcher["tasks_per_node"], launcher["gpus_per_node"]) == (tasks, gpus)
