"""`make test-gpu`, rehearsed on the CPU."""

import importlib
import re

import pytest
import torch
from support import ROOT
from support.chains import interpreted_triton


@pytest.fixture
def main(monkeypatch):
    interpreted_triton()
    monkeypatch.syspath_prepend(ROOT)
    monkeypatch.setenv("TRITON_INTERPRET", "1")  # so that it is put back afterwards
    return importlib.import_module("benchmarks.gpu.__main__").main


def test_the_rehearsal_passes_and_covers_every_encoder(main, capsys):
    status = main(["--device", "cpu"])
    output, errors = capsys.readouterr()
    assert status == 0, errors
    groups = [ROOT / "conf" / "lexical", ROOT / "conf" / "prosody"]
    encoders = {path.stem for group in groups for path in group.glob("*.yaml")} - {"none"}
    assert encoders <= set(re.findall(r"gradient: (\w+)", output))
    assert "resumed for" in output
    assert re.search(r"of a joint step of .* ms at \(\d+, \d+, 86\)", output)


def test_a_wrong_kernel_fails_the_command_and_the_other_parts_still_run(main, monkeypatch, capsys):
    from prosact.chain import host

    ran = []
    for part in ("encoders", "training", "speed"):
        monkeypatch.setattr(f"benchmarks.gpu.{part}.run", lambda *_, part=part: ran.append(part))
    monkeypatch.setattr(
        interpreted_triton(), "posteriors", lambda inputs, smooth: host.posteriors(inputs, False)
    )
    assert main(["--device", "cpu"]) == 1
    assert "FAILED: The chain's Triton kernels beside the host's." in capsys.readouterr().out
    assert ran == ["encoders", "training", "speed"]


def test_without_a_gpu_it_says_how_to_rehearse(main, monkeypatch, capsys):
    monkeypatch.setattr(torch.cuda, "is_available", lambda: False)
    assert main([]) == 1
    assert "make test-gpu DEVICE=cpu" in capsys.readouterr().err
