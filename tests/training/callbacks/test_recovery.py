import errno
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
import torch
import yaml
from support.training import BRIEF, RUN, checkpoint_of, mishap, weights_of

from prosact.report.run_curves import read_curves
from prosact.training.module import ChainModule


def last_weights(run):
    return checkpoint_of(run)["state_dict"]


def at_step(monkeypatch, step, action):
    original = ChainModule.training_step

    def training_step(self, *arguments):
        loss = original(self, *arguments)
        return action(loss) if self.global_step == step else loss

    monkeypatch.setattr(ChainModule, "training_step", training_step)


@pytest.mark.parametrize(
    ("number", "step"),
    [(signal.SIGTERM, 30), (signal.SIGINT, 7), (signal.SIGTERM, "last"), (signal.SIGUSR2, 3)],
)
def test_a_signal_saves_and_the_run_goes_on_as_if_unbroken(cli, trained, monkeypatch, number, step):
    whole = trained(*RUN)
    if step == "last":
        step = (
            torch.load(whole / "checkpoints" / "last.ckpt", weights_only=True)["global_step"] // 3
            - 1
        )
    handler = signal.getsignal(number)
    with monkeypatch.context() as patched, pytest.raises(SystemExit) as stopped:
        at_step(patched, step, lambda loss: (os.kill(os.getpid(), number), loss)[1])
        cli("train", *RUN, "output_dir=run")
    assert stopped.value.code == 128 + number and signal.getsignal(number) == handler
    assert torch.load("run/checkpoints/last.ckpt", weights_only=True)["global_step"] == step + 1
    cli("train", *RUN, "output_dir=run", "resume=true")
    torch.testing.assert_close(last_weights("run"), last_weights(whole), rtol=0, atol=0)
    assert weights_of("run") == weights_of(whole)


@pytest.mark.parametrize(
    ("every_n_epochs", "step"), [(1, 9), ("null", 39)], ids=["in an epoch", "across epochs"]
)
def test_a_signal_just_before_a_validation_does_not_lose_it(cli, trained, every_n_epochs, step):
    run = [
        *RUN,
        "trainer.max_epochs=2",
        "trainer.val_check_interval=10",
        f"trainer.check_val_every_n_epoch={every_n_epochs}",
    ]
    with pytest.raises(SystemExit):
        cli("train", *run, *mishap("SIGTERM", step), "output_dir=run")
    cli("train", *run, "output_dir=run", "resume=true")
    assert read_curves(Path("run"))["dev/loss"] == read_curves(trained(*run))["dev/loss"]


def test_a_run_that_validates_after_every_step_still_stops_at_once(cli):
    with pytest.raises(SystemExit):
        cli("train", *RUN, "trainer.val_check_interval=1", *mishap("SIGTERM", 2), "output_dir=run")
    assert checkpoint_of("run")["global_step"] == 3


def test_a_killed_run_goes_on_under_the_same_wandb_id(cli, trained, tmp_path):
    arguments = [
        "train",
        *RUN,
        "logger=wandb",
        "output_dir=run",
        "resume=true",
        "checkpoint_minutes=0",
    ]
    with subprocess.Popen(
        [sys.executable, "-m", "prosact", *arguments], cwd=tmp_path, start_new_session=True
    ) as process:
        while (
            process.poll() is None and not (tmp_path / "run" / "checkpoints" / "best.ckpt").exists()
        ):
            time.sleep(0.01)
        assert "is in use" in cli(*arguments, fails=True) or process.poll() == 0
        os.killpg(process.pid, signal.SIGKILL)
    cli(*arguments)
    assert weights_of("run") == weights_of(trained(*RUN))
    assert {path.name.rpartition("-")[2] for path in tmp_path.glob("run/wandb/offline-run-*")} == {
        Path("run/wandb_id").read_text()
    }
    assert "other optimizer settings" in cli(*arguments, "optimizer.lr=1", fails=True)


def test_a_run_that_stopped_early_does_not_train_again(cli):
    arguments = [
        "train",
        *RUN,
        "optimizer.lr=0",
        "optimizer.patience=1",
        "trainer.max_epochs=9",
        "output_dir=run",
    ]
    cli(*arguments)
    assert cli.notices.count("epoch ") == 2
    cli(*arguments, "resume=true")
    assert "epoch " not in cli.notices


def test_a_nan_loss_leaves_the_last_good_checkpoint(cli, monkeypatch):
    at_step(monkeypatch, 5, lambda loss: loss * math.nan)
    assert "no longer a number" in cli(
        "train", *RUN, "checkpoint_minutes=0", "output_dir=run", fails=True
    )
    assert all(value.isfinite().all() for value in last_weights("run").values())


def test_a_full_disk_is_one_message_and_leaves_no_half_file(cli, monkeypatch, tmp_path):
    def full(path, data):
        with path.open("wb") as file:
            file.write(data[:10])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    at_step(monkeypatch, 5, lambda loss: (monkeypatch.setattr(Path, "write_bytes", full), loss)[1])
    assert "No space left" in cli(
        "train", *RUN, "checkpoint_minutes=0", "output_dir=run", fails=True
    )
    assert [path.name for path in (tmp_path / "run" / "checkpoints").iterdir()] == [
        "last.ckpt"
    ] and last_weights("run")


def test_a_launchers_own_handler_runs_once_the_checkpoint_is_saved(cli):
    saved_steps = []

    def requeue(number, frame):
        saved_steps.append(checkpoint_of("run")["global_step"])

    earlier = signal.signal(signal.SIGUSR2, requeue)
    try:
        with pytest.raises(SystemExit):
            cli("train", *RUN, *mishap("SIGUSR2", 2), "output_dir=run")
    finally:
        signal.signal(signal.SIGUSR2, earlier)
    assert saved_steps == [3]


def test_under_slurm_usr1_saves_and_queues_the_job_again(cli, trained, monkeypatch, tmp_path):
    whole = trained(*RUN)
    scontrol = tmp_path / "scontrol"
    scontrol.write_text('#!/bin/sh\necho "$@" > asked.txt\n')
    scontrol.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    for name, value in {"NTASKS": "1", "JOB_ID": "77", "JOB_NAME": "job", "PROCID": "0"}.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    with pytest.raises(SystemExit):
        cli("train", *RUN, *mishap("SIGUSR1", 2), "output_dir=run")
    assert Path("asked.txt").read_text() == "requeue 77\n"
    assert [path.name for path in tmp_path.rglob("*.ckpt")] == ["last.ckpt"]

    monkeypatch.setenv("SLURM_RESTART_COUNT", "1")
    cli("train", *RUN, *mishap("SIGUSR1", 2), "output_dir=run")
    assert weights_of("run") == weights_of(whole)


@pytest.mark.parametrize("name", ["last", "best"])
def test_ckpt_path_goes_on_in_a_new_folder_as_if_unbroken(cli, trained, name):
    first_epoch = trained(*RUN, "trainer.max_epochs=1")
    cli("train", *RUN, f"+ckpt_path={first_epoch}/checkpoints/{name}.ckpt", "output_dir=run")
    assert "epoch 1:" not in cli.notices
    assert weights_of("run") == weights_of(trained(*RUN))


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("model.hidden=9", "another task, corpus or size"),
        ("task=boundary", "another task, corpus or size"),
        ("optimizer=sgd", "optimizer._target_=torch.optim.AdamW"),
        ("scheduler=cosine", "WarmupConstant"),
    ],
)
def test_ckpt_path_of_another_kind_of_run_is_refused(cli, trained, tmp_path, override, message):
    checkpoint = trained(*RUN) / "checkpoints" / "last.ckpt"
    assert message in cli("train", *RUN, override, f"ckpt_path={checkpoint}", fails=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("way", ["resume=true", "ckpt_path=moved/checkpoints/last.ckpt"])
def test_a_moved_run_keeps_its_best_epoch(cli, trained, way):
    overrides = [*BRIEF, "optimizer.lr=0"]  # so no later epoch is better than the first
    shutil.copytree(trained(*overrides), "moved")
    cli("train", *overrides, "trainer.max_epochs=2", "output_dir=moved", way)
    assert (checkpoint_of("moved", "best")["epoch"], checkpoint_of("moved")["epoch"]) == (0, 1)


def test_a_run_goes_on_with_the_defaults_that_it_began_with(cli, trained):
    config_file = Path(shutil.copytree(trained(*BRIEF), "run"), "config.yaml")
    config = yaml.safe_load(config_file.read_text())
    del config["task"]["top"]
    config_file.write_text(yaml.safe_dump(config))
    cli("train", *BRIEF, "optimizer.batch_size=64", "output_dir=run", "resume=true")
    assert "without task.top" in cli.notices
    assert "optimizer.batch_size=8" in cli.notices
