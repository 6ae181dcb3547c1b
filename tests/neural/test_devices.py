"""Devices and precisions. There is no GPU here, so a simulated device stands in for one."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
import torch
from safetensors.torch import load_file
from support import ROOT
from support.release import read_input
from support.simulated_device import DEVICE, SimulatedDevice

import prosact
from prosact.inference.folder import load_system, provenance_of, save
from prosact.neural.batch import Window, collate, to_device
from prosact.neural.devices import copy_in_one_buffer, copy_to_device, resolve_device
from prosact.neural.encoders.support.pretrained import PretrainedEncoder
from prosact.neural.network import Network
from prosact.neural.precision import has_fast_bfloat16

RELEASE = ROOT / "tests" / "fixtures" / "release_06ff6fb"
NAMES = ["features", "frames", "transformer", "wav2vec2", "tuned wav2vec2"]


def released_network(name):
    network = load_system(RELEASE / "models" / name.removeprefix("tuned "))
    if name.startswith("tuned "):
        description = network.describe()
        description["encoders"]["prosody"][-1]["frozen"] = False
        return Network(description).eval()
    return network


def network_and_batch(name):
    network = released_network(name)
    conversation = read_input(RELEASE)
    positions = network.task.positions(conversation)
    targets = np.zeros(len(positions), dtype=np.int64)
    prepared = replace(network.prepare(positions), targets=targets)
    return network, collate([Window(prepared, 0, 2), Window(prepared, 1, len(positions))])


@pytest.mark.parametrize(
    ("name", "copies"),
    # The batch is one copy, and each BiLSTM, transformer or tuned wav2vec2 adds one.
    [("features", 3), ("frames", 4), ("transformer", 3), ("wav2vec2", 2), ("tuned wav2vec2", 3)],
)
def test_a_step_makes_few_copies_and_needs_no_float64(name, copies):
    network, batch = network_and_batch(name)
    passes = []
    for encoder in network.encoders.values():
        if isinstance(encoder, PretrainedEncoder):
            encoder.model.register_forward_hook(lambda *_: passes.append(1))
    with SimulatedDevice(has_float64=False) as device:
        network.to(DEVICE).train()
        device.counts.clear()
        network(to_device(batch, DEVICE)).sum().backward()
        assert network.scorer.context.project.weight.grad.device == DEVICE
    assert device.counts["to_device"] == copies
    # Only transformers reads anything back: in each pass, it asks whether there is any padding.
    assert device.counts["to_host"] <= len(passes)


@pytest.mark.parametrize("name", NAMES)
def test_predictions_on_a_device_equal_those_on_the_cpu(name, tmp_path, monkeypatch):
    network = released_network(name)
    conversation = read_input(RELEASE)
    [expected] = network.decode_all([network.task.positions(conversation)])
    if name == "wav2vec2":  # so that the frozen features are computed again, on the device
        monkeypatch.setenv("PROSACT_CACHE", str(tmp_path))
    with SimulatedDevice(has_float64=False):
        [found] = network.to(DEVICE).decode_all([expected.positions])
    np.testing.assert_allclose(found.posteriors, expected.posteriors, atol=1e-4)
    np.testing.assert_array_equal(found.path, expected.path)


@pytest.mark.parametrize(("dtype", "tolerance"), [(torch.float64, 1e-4), (torch.bfloat16, 0.1)])
@pytest.mark.parametrize("name", NAMES)
def test_a_network_trains_in_another_precision_and_is_stored_in_float32(
    name, dtype, tolerance, tmp_path
):
    network, batch = network_and_batch(name)
    expected = network(batch)
    network.to(dtype)
    torch.testing.assert_close(network(batch).float(), expected, atol=tolerance, rtol=0)
    network.train().loss(batch).backward()
    gradient = network.scorer.context.project.weight.grad
    assert gradient.dtype == dtype and gradient.isfinite().all() and gradient.any()

    save(network, provenance_of(RELEASE / "models" / "features"), tmp_path / "model")
    stored = load_file(tmp_path / "model" / "weights.safetensors")
    assert {tensor.dtype for tensor in stored.values()} == {torch.float32, torch.bool}


def test_one_buffer_carries_every_type_and_shape():
    tensors = [
        torch.tensor([True, False, True]),
        torch.arange(6).view(2, 3).T,
        torch.zeros(0, 4),
        torch.tensor([[1.5]], dtype=torch.float16),
        torch.tensor([7], dtype=torch.int32),
    ]
    copies = copy_in_one_buffer(tensors, torch.device("cpu"))
    torch.testing.assert_close(copies, tensors, atol=0, rtol=0)
    assert len({copy.untyped_storage().data_ptr() for copy in copies}) == 1


def test_mps_is_sent_no_float64(monkeypatch):
    monkeypatch.setattr("prosact.neural.devices.copy_in_one_buffer", lambda tensors, _: tensors)
    sent = copy_to_device([np.ones(2), np.arange(2)], torch.device("mps"))
    assert [tensor.dtype for tensor in sent] == [torch.float32, torch.int64]


def pretend_gpus(monkeypatch, count):
    accelerator = torch.device("cuda") if count else None
    monkeypatch.setattr(torch.accelerator, "current_accelerator", lambda **_: accelerator)
    monkeypatch.setattr(torch.accelerator, "device_count", lambda: count)
    monkeypatch.setattr("prosact.neural.devices.require_kernels", lambda device: None)


@pytest.mark.parametrize(
    ("count", "name", "expected"),
    [(0, "auto", "cpu"), (2, "auto", "cuda"), (2, "cuda:1", "cuda:1"), (2, "cpu", "cpu")],
)
def test_a_device_that_is_there(monkeypatch, count, name, expected):
    pretend_gpus(monkeypatch, count)
    assert resolve_device(name) == torch.device(expected)


@pytest.mark.parametrize(
    ("count", "name", "message"),
    [
        (0, "cuda", r"cuda is not available .* Choose from: auto, cpu\.$"),
        (1, "cuda:1", r"cuda:1 is not available .* auto, cpu, cuda:0\.$"),
        (1, "mps", "mps is not available"),
        (1, "gpu", "'gpu' is not the name of a device"),
        (1, None, "None is not the name of a device"),
    ],
)
def test_a_bad_or_absent_device_is_named(monkeypatch, count, name, message):
    pretend_gpus(monkeypatch, count)
    with pytest.raises(prosact.ProsactError, match=message):
        prosact.load(device=name)


@pytest.mark.parametrize(("major", "is_fast"), [(7, False), (8, True)], ids=["V100 or T4", "A100"])
def test_emulated_bfloat16_is_not_fast(monkeypatch, major, is_fast):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "current_device", lambda: 0)
    monkeypatch.setattr(torch.cuda, "get_device_properties", lambda _: SimpleNamespace(major=major))
    monkeypatch.setattr(torch.cuda, "_check_bf16_tensor_supported", lambda _: True)
    assert torch.cuda.is_bf16_supported()  # by default, torch counts emulation
    assert has_fast_bfloat16("cuda") == is_fast
    assert not has_fast_bfloat16("mps")
