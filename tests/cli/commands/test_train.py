"""What `prosact train` says at the terminal."""

import argparse
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import metrics_of
from support.release import printed_by
from support.training import BRIEF, mishap

from prosact.cli.hydra.devices import take_share_of_gpus
from prosact.training.config.command_line import config_folder


def test_a_sweep_names_each_job_and_ends_with_its_table(cli):
    output = cli("train", "-m", *BRIEF, "optimizer.lr=0.01,0.02", "logger=wandb", "output_dir=grid")
    jobs = [line for line in cli.notices.splitlines() if line.startswith("Job")]
    assert jobs == ["Job 0: optimizer.lr=0.01", "Job 1: optimizer.lr=0.02"]
    assert output.endswith(cli("compare", "grid"))
    assert "wandb:" not in cli.notices


def test_the_help_describes_each_experiment_and_hides_internal_groups():
    shown = printed_by("train", "--help")
    for path in (config_folder() / "experiment").glob("*.yaml"):
        assert re.search(rf"(?m)^  {path.stem}  +\S", shown)
    assert "decoder: crf, hmm, softmax" in shown
    assert not re.search(r"(?m)^(sizes|recipe|tuned|defaults/\w+):|unset", shown)


def test_it_starts_where_argparse_checks_help_texts_as_python_314_does(monkeypatch):
    def check_help(parser, action):
        if action.help and "%" in action.help:
            parser._get_formatter()._expand_help(action)

    plain_add = argparse.ArgumentParser.add_argument

    def add_argument(parser, *names, **options):
        parser._check_help(plain_add(parser, *names, **options))

    monkeypatch.setattr(argparse.ArgumentParser, "_check_help", check_help, raising=False)
    monkeypatch.setattr(argparse.ArgumentParser, "add_argument", add_argument)
    assert "seed: 0" in printed_by("train", "--cfg", "job")


def test_a_wrong_root_is_reported_before_torch_is_loaded(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "a.xml").touch()
    program = (
        "import sys; from prosact.cli import main\n"
        "for root in ('null', 'nowhere', 'other'):\n"
        "    assert main(['train', 'data=mrda', f'data.root={root}']) == 1\n"
        "assert 'torch' not in sys.modules"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("Set data.root=") == 3


@pytest.mark.parametrize("again", ["seed=0", "seed=1", "seed=1 resume=true"])
def test_a_run_that_died_before_its_first_checkpoint_does_not_block_its_folder(cli, again):
    with pytest.raises(ZeroDivisionError):
        cli("train", *BRIEF, *mishap("error", 1), "output_dir=run")
    Path("run/notes.txt").touch()
    assert "already holds files" in cli("train", *BRIEF, "output_dir=run", fails=True)
    Path("run/notes.txt").unlink()
    cli("train", *BRIEF, *again.split(), "output_dir=run")
    assert metrics_of(Path("run"))
    assert len(list(Path("run/logs").glob("version_*"))) == 1


@pytest.mark.parametrize(
    ("job", "devices", "share"), [(2, 1, "c"), (3, 1, "a"), (1, 2, "c,a"), (1, [0, 2], "a,b,c")]
)
def test_the_share_of_the_gpus(monkeypatch, job, devices, share):
    monkeypatch.setenv("SUBMITIT_EXECUTOR", "local")
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    take_share_of_gpus("a,b,c", job, {"devices": devices})
    assert os.environ["CUDA_VISIBLE_DEVICES"] == share
