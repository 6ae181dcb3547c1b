"""Faults that only a GPU would show, each provoked without one."""

from pathlib import Path

import numpy as np
import pytest
import torch
from support.training import BRIEF
from torch._subclasses.fake_tensor import FakeTensorMode
from torch.distributed.utils import _to_kwargs
from torch.utils._python_dispatch import TorchDispatchMode

import prosact
from prosact.neural.devices import require_kernels
from prosact.neural.layers import recurrent
from prosact.neural.layers.padding import Grid

META = torch.device("meta")


@pytest.fixture(scope="module")
def network_and_batch():
    module, data = prosact.build(["prosody=frames", "model.hidden=8"])
    return module.network, next(iter(data.train_dataloader()))


@pytest.mark.parametrize(("dtype", "stays_on"), [(torch.bfloat16, False), (torch.float16, True)])
def test_cudnns_lstm_is_autocast_only_where_the_loss_is_scaled(dtype, stays_on):
    seen = []

    def lstm(inputs):
        seen.append((torch.is_autocast_enabled("cuda"), inputs.dtype))
        return inputs, None

    earlier = torch.get_autocast_dtype("cuda")
    torch.set_autocast_enabled("cuda", True)  # torch.autocast would refuse without a GPU
    torch.set_autocast_dtype("cuda", dtype)
    try:
        with FakeTensorMode():
            cells = torch.empty(3, 4, dtype=dtype, device="cuda")
            recurrent._run(lstm, cells, [Grid([0], np.array([3]))])
    finally:
        torch.set_autocast_enabled("cuda", False)
        torch.set_autocast_dtype("cuda", earlier)
    assert seen == [(stays_on, dtype if stays_on else torch.float32)]


def test_ddp_leaves_the_host_lengths_on_the_host(network_and_batch):
    _, batch = network_and_batch
    # DistributedDataParallel passes a step's arguments through this, to move them to its GPU.
    [(moved,)], _ = _to_kwargs((batch,), {}, META, False)
    assert moved.inputs["bilstm"]["tokens_host_lengths"].is_cpu


def test_lightning_moves_all_but_the_host_lengths(network_and_batch):
    from lightning_fabric.utilities import move_data_to_device

    inputs = move_data_to_device(network_and_batch[1], META).inputs["bilstm"]
    assert inputs["tokens"].is_meta and inputs["tokens_host_lengths"].is_cpu


def test_the_network_needs_no_embedding_bag_which_apples_gpus_lack(network_and_batch):
    network, batch = network_and_batch
    operators = set()

    class Noting(TorchDispatchMode):
        def __torch_dispatch__(self, operator, types, arguments=(), options=None):
            operators.add(str(operator))
            return operator(*arguments, **options or {})

    with Noting():
        network(batch).sum().backward()
    assert "aten.embedding.default" in operators
    assert not [name for name in operators if "embedding_bag" in name]


def test_a_gpu_that_torch_has_no_kernels_for_is_named(monkeypatch):
    def launch(*_, **__):
        raise RuntimeError("CUDA error: no kernel image is available for execution on the device")

    monkeypatch.setattr(torch, "ones", launch)
    monkeypatch.setattr(torch.cuda, "get_device_name", lambda _: "Tesla V100")
    with pytest.raises(prosact.ProsactError, match=r"no kernels for the Tesla V100.*CUDA 12\.6"):
        require_kernels(torch.device("cuda", 0))


def test_local_jobs_take_the_gpus_in_turn(cli, monkeypatch):
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "3,5")
    Path("noting.py").write_text(
        "import os, pathlib, pytorch_lightning as pl\n"
        "class Gpus(pl.Callback):\n"
        "    def setup(self, trainer, module, stage):\n"
        "        path = pathlib.Path(trainer.default_root_dir, 'gpus.txt')\n"
        "        path.write_text(os.environ['CUDA_VISIBLE_DEVICES'])\n"
    )
    noting = ["callbacks.gpus._target_=noting.Gpus", "trainer.max_steps=1"]
    cli("train", "-m", "launcher=local", "seed=0,1", *BRIEF, *noting, "output_dir=jobs")
    assert [Path("jobs", job, "gpus.txt").read_text() for job in "01"] == ["3", "5"]
