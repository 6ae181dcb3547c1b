import json
import os
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import torch
from support import ROOT, metrics_of
from support.training import BRIEF, RUN, checkpoint_of, epoch_losses, mishap

from prosact.formats import write
from prosact.training.data.batching import BucketedBatches
from prosact.training.data.store import StoredConversation
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.distributed.watchdog import Watchdog


def slurm_variables(**variables):
    defaults = {"JOB_ID": 7, "JOB_NAME": "job", "PROCID": 0, "LOCALID": 0, "NODEID": 0, "NNODES": 1}
    slurm = {f"SLURM_{name}": str(value) for name, value in (defaults | variables).items()}
    return slurm | {"SLURM_NODELIST": "127.0.0.1", "GLOO_SOCKET_IFNAME": "lo"}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return str(server.getsockname()[1])


@pytest.fixture
def slurm_job(monkeypatch):
    """Makes this process a task of a Slurm job."""

    def enter(**variables):
        for name, value in slurm_variables(**variables).items():
            monkeypatch.setenv(name, value)
        monkeypatch.setenv("MASTER_PORT", free_port())

    return enter


def test_shards_are_even_and_cover_everything():
    lengths = [5, 90, 33, 1, 200]
    data = [StoredConversation({}, np.zeros(n), np.zeros(n), [slice(0, n)]) for n in lengths]
    shards = [list(BucketedBatches(data, 4, 3, 0, ProcessGroup(rank, 3))) for rank in range(3)]
    assert {len(shard) for shard in shards} == {
        len(BucketedBatches(data, 4, 3, 0, ProcessGroup(0, 3)))
    }
    places = [
        (number, n)
        for shard in shards
        for batch in shard
        for number, start, stop in batch
        for n in range(start, stop)
    ]
    assert len(set(places)) == sum(lengths) and len(places) - sum(lengths) <= 2 * 3 * 8


def test_two_processes_train_and_count_each_item_once(cli, demo, demo_folder, tmp_path):
    write(demo["dev"][:1], demo_folder / "dev" / "all.jsonl")  # one process gets none
    write(demo["train"][:3], demo_folder / "test" / "all.jsonl")
    mixed = ["trainer.precision=bf16-mixed", "trainer.accumulate_grad_batches=2"]
    mixed.append("callbacks.rate._target_=pytorch_lightning.callbacks.LearningRateMonitor")
    cli("train", "data=folder", "data.root=corpus", "trainer=ddp", *RUN, *mixed, "output_dir=run")
    losses = epoch_losses(cli.notices)
    assert len(losses) == 3 and losses[-1] < losses[0]
    assert len(list(tmp_path.glob("run/logs/version_*"))) == 1
    state = torch.load("run/checkpoints/last.ckpt", weights_only=True)["callbacks"]["Recovery"][
        "random"
    ]
    assert len(state) == 2 and not torch.equal(state[0][0], state[1][0])
    stored = json.loads((tmp_path / "run" / "model" / "model.json").read_text())
    assert (
        stored["provenance"]["dev"]["accuracy"] == metrics_of(tmp_path / "run")["dev"]["accuracy"]
    )
    cli("evaluate", "model_dir=run", "trainer=ddp", "output_dir=two")
    assert metrics_of(tmp_path / "two") == metrics_of(tmp_path / "run")
    assert (tmp_path / "two/predictions/test.jsonl").read_text() == (
        tmp_path / "run/predictions/test.jsonl"
    ).read_text()


def test_the_first_process_reports_bad_data(cli):
    assert "is not a folder" in cli(
        "train", "trainer=ddp", "data=mrda", "data.root=nowhere", fails=True
    )


@pytest.mark.skipif(torch.cuda.is_available(), reason="there is a GPU")
def test_no_gpu(cli):
    assert "torch sees none" in cli("train", "trainer=gpu", fails=True)


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a GPU")
@pytest.mark.parametrize("task", ["tag", "joint"])
def test_a_gpu_run_evaluates_alike_on_the_cpu(cli, tmp_path, task):
    cli("train", "trainer=gpu", f"task={task}", "output_dir=run")
    cli("evaluate", "model_dir=run", "output_dir=cpu")
    assert metrics_of(tmp_path / "cpu")["test"] == pytest.approx(
        metrics_of(tmp_path / "run")["test"], abs=0.05
    )


def test_one_slurm_task_starts_the_other_processes_and_they_share_dev_out(cli, slurm_job):
    slurm_job(NTASKS=1)
    counting = "callbacks.share._target_=support.training.DevShare"
    cli("train", *BRIEF, "trainer=ddp", "+trainer.strategy=ddp", counting, "output_dir=run")
    assert len(checkpoint_of("run")["callbacks"]["Recovery"]["random"]) == 2
    assert [Path(f"decoded-{rank}.txt").read_text() for rank in (0, 1)] == ["0\n", "0\n"]
    assert "LOCAL_RANK" not in os.environ


@pytest.mark.parametrize(
    ("variables", "overrides", "message"),
    [
        ({"NTASKS": 4, "NTASKS_PER_NODE": 4}, "", "srun --nodes=1 --ntasks-per-node=2"),
        ({"NTASKS": 1}, "trainer.num_nodes=2", "started 1 task(s)"),
        ({"NTASKS": 2}, "", "--ntasks-per-node=2"),
        ({"NTASKS": 2, "NTASKS_PER_NODE": 1, "NNODES": 2}, "", "does not match"),
        ({"NTASKS": 2, "NTASKS_PER_NODE": 2}, "peer_timeout_seconds=1", "rank 1 has not started"),
    ],
)
def test_a_slurm_job_that_does_not_fit_is_one_message(
    cli, slurm_job, variables, overrides, message
):
    slurm_job(**variables)
    assert message in cli("train", "trainer=ddp", *overrides.split(), fails=True)


def test_unused_tasks_and_gpus_of_a_slurm_job_are_named(cli, slurm_job):
    slurm_job(NTASKS=2, GPUS_ON_NODE=1)
    cli("train", *BRIEF)
    assert "has 2 tasks" in cli.notices
    assert "the run is on the CPU" in cli.notices


def test_a_workers_error_reaches_the_user_with_its_cause(cli):
    message = cli("train", *BRIEF, "trainer=ddp", *mishap("error", 2, rank=1), fails=True)
    assert "rank 1" in message
    assert "ZeroDivisionError: the cause" in message


@pytest.mark.parametrize(("what", "fate"), [("SIGKILL", "signal 9"), ("SIGSTOP", "hangs")])
def test_a_dead_worker_stops_the_run_and_is_named(cli, what, fate):
    overrides = [*BRIEF, "trainer=ddp", "peer_timeout_seconds=5", *mishap(what, 2, rank=1)]
    message = cli("train", *overrides, fails=True)
    assert "rank 1 (pid" in message
    assert fate in message


def test_a_dead_slurm_task_is_named_by_the_other(cli, slurm_job):
    job = {"NTASKS": 2, "NTASKS_PER_NODE": 2}
    slurm_job(**job)
    arguments = ["train", *BRIEF, "trainer=ddp", "output_dir=run", *mishap("SIGKILL", 2, rank=1)]
    import_path = os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")])
    variables = slurm_variables(**job, PROCID=1, LOCALID=1) | {"PYTHONPATH": import_path}
    command = [sys.executable, "-m", "prosact", *arguments]
    with subprocess.Popen(command, env=os.environ | variables) as other_task:
        message = cli(*arguments, fails=True)
    assert f"rank 1 (pid {other_task.pid}" in message


def test_a_leader_whose_store_hangs_is_named():
    class HangingStore(torch.distributed.HashStore):
        is_hanging = False

        def check(self, keys):
            while self.is_hanging:
                time.sleep(0.05)
            return super().check(keys)

    store = HangingStore()
    store.set("whereabouts/0", "pid 1 on first")
    store.add("heartbeat/0", 1)
    watchdog = Watchdog(store, rank=1, size=2, children={}, timeout=2, start_timeout=2)
    try:
        watchdog.start()
        store.is_hanging = True
        assert "rank 0 (pid 1 on first) has stopped" in watchdog.failure_of_another()
    finally:
        store.is_hanging = False
        watchdog.stop()


def test_each_job_of_a_sweep_starts_its_own_processes(cli):
    cli("train", "-m", *BRIEF, "trainer=ddp", "seed=0,1", "trainer.max_steps=2", "output_dir=grid")
    checkpoints = [checkpoint_of(Path("grid", job)) for job in "01"]
    assert [item["hyper_parameters"]["seed"] for item in checkpoints] == [0, 1]
    assert [len(item["callbacks"]["Recovery"]["random"]) for item in checkpoints] == [2, 2]
