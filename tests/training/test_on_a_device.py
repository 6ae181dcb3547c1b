"""There is no GPU here, so a simulated device stands in for one."""

from dataclasses import replace
from pathlib import Path

import pytest
import torch
from support import QUICK
from support.simulated_device import DEVICE, SimulatedDevice

from prosact.formats import write
from prosact.training import checkpoints
from prosact.training.data import distillation
from prosact.training.data.examples import encode_held_out
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.module import ChainModule
from prosact.training.optimization.averaging import MovingAverage
from prosact.training.runs import evaluation as evaluation_run
from prosact.training.scoring.split_scores import SplitScores


def test_averaging_and_clipping_copy_nothing_to_the_host(trained):
    module = ChainModule.load_from_checkpoint(
        trained("task=joint", *QUICK) / "checkpoints/best.ckpt"
    )
    average = MovingAverage()
    with SimulatedDevice(has_float64=False) as device:
        module.to(DEVICE)
        for weight in module.parameters():
            weight.grad = torch.ones_like(weight)
        device.counts.clear()
        for _ in range(2):
            module.configure_gradient_clipping(None, 1.0)
            average.update(module, 0.9)
    assert device.counts["operations"] > 0
    assert (device.counts["to_host"], device.counts["to_device"]) == (0, 0)


def test_dev_scores_are_the_same_on_a_device_without_float64(trained, demo):
    module = ChainModule.load_from_checkpoint(
        trained("task=joint", *QUICK) / "checkpoints/best.ckpt"
    )
    dev = encode_held_out(module.network, demo["dev"][:1])
    scores = SplitScores(module.network, module.objective)

    @torch.no_grad()
    def validate():
        scores.add(dev[0])
        return scores.compute(dev, ProcessGroup(), {}, calibrate=True)

    on_host = validate()
    with SimulatedDevice(has_float64=False), pytest.MonkeyPatch.context() as patched:
        # The simulated device's type has no autocast.
        patched.setattr(torch, "autocast", lambda *_, **__: torch.no_grad())
        module.to(DEVICE)
        assert validate() == pytest.approx(on_host, abs=1e-4)
    assert {"loss", "der"} <= on_host.keys()


def test_the_segmenter_and_the_teacher_open_on_the_runs_device(cli, trained, demo, monkeypatch):
    tagger, segmenter = (trained(f"task={task}", *QUICK) for task in ("tag", "boundary"))
    device = torch.device("cpu", 0)  # it runs here, but is not the default
    opened = []

    def open_model(location, on, **options):
        opened.append((location, on))
        return checkpoints.open_model(location, torch.device("cpu"), **options)

    monkeypatch.setattr(evaluation_run, "open_model", open_model)
    monkeypatch.setattr(distillation, "open_model", open_model)
    monkeypatch.setattr(
        "pytorch_lightning.strategies.SingleDeviceStrategy.root_device",
        property(lambda _: device, lambda *_: None),
    )
    cli("evaluate", f"model_dir={tagger}", f"segmenter_dir={segmenter}")
    write([replace(demo["train"][0], id="more")], Path("more", "a.jsonl"))
    cli("train", *QUICK, f"distil.teacher_dir={tagger}", "distil.root=more")
    assert opened == [(str(model), device) for model in (tagger, segmenter, tagger)]
