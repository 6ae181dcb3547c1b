"""Triton's kernels beside the host's. `test_layers` also puts them against enumeration.

They run in Triton's interpreter, and are compiled for three GPUs without being run on them.
"""

import subprocess
import sys
from collections import Counter

import pytest
import torch
from support import ROOT
from support.chains import interpreted_triton, random_crf
from torch.testing import assert_close
from torch.utils._python_dispatch import TorchDispatchMode

from prosact.chain.layers import CRF, HMM, Chain


@pytest.fixture(autouse=True)
def launches():
    return interpreted_triton()


def results_of(backend, chain, scores, labels, **options):
    chain.backend = backend
    scores = scores.detach().requires_grad_()
    losses = chain.loss(scores, labels, reduction="none", **options)
    weights = torch.arange(1.0, len(losses) + 1)
    gradients = torch.autograd.grad(losses, [scores, *chain.parameters()], weights)
    with torch.no_grad():
        methods = (chain.marginals, chain.filter, chain.decode)
        return [losses, *gradients, *(method(scores, **options) for method in methods)]


def assert_backends_agree(*arguments, tolerance=1e-4, **options):
    found = results_of("triton", *arguments, **options)
    expected = results_of("host", *arguments, **options)
    assert_close(found, expected, rtol=tolerance, atol=tolerance)


@pytest.mark.parametrize("num_labels", [1, 2, 10, 43, 86, 150])
def test_every_size_agrees_with_the_host(num_labels):
    torch.manual_seed(num_labels)
    allowed = (torch.rand(num_labels, num_labels) < 0.7) | torch.eye(num_labels).bool()
    crf = random_crf(num_labels, num_contexts=3, allowed=allowed).float()
    mask = torch.tensor([[1, 1, 1, 1, 1, 1], [0, 1, 1, 0, 1, 0]]).bool()
    contexts = torch.randint(3, mask.shape)
    scores = torch.randn(6, 2, num_labels).transpose(0, 1)  # not contiguous
    scores[..., 1::3] = -torch.inf
    labels = crf.decode(scores * 0.1, mask, contexts=contexts)
    labels[0, [0, 3]] = -100
    assert_backends_agree(crf, scores, labels, mask=mask, contexts=contexts)


@pytest.mark.parametrize(
    ("kind", "dtype", "tolerance"),
    [(CRF, torch.float16, 2e-3), (CRF, torch.bfloat16, 2e-2), (HMM, torch.float16, 2e-3)],
)
def test_half_precision_agrees_with_the_host(kind, dtype, tolerance):
    torch.manual_seed(0)
    scores = (100 + torch.randn(1, 5, 4)).to(dtype)
    assert_backends_agree(kind(4).to(dtype), scores, torch.randint(4, (1, 5)), tolerance=tolerance)


def test_a_long_chain_keeps_the_precision_of_float32():
    """It also crosses the end of the first span in which a kernel surveys its mask."""
    torch.manual_seed(0)
    mask = torch.arange(170)[None] > 70
    scores = 300 + 3 * torch.randn(1, 170, 5)
    labels = torch.randint(5, mask.shape)
    assert_backends_agree(random_crf(5).float(), scores, labels, mask=mask, tolerance=2e-4)


def test_forbidden_labels_have_the_gradient_of_the_host():
    crf = CRF(2, allowed=torch.eye(2))
    assert_backends_agree(crf, torch.zeros(1, 3, 2), torch.tensor([[0, 1, 1]]))


def test_ties_fall_as_on_the_host():
    torch.manual_seed(0)
    crf = CRF(10)
    crf.transitions.data = torch.randint(3, (10, 10)) / 10
    scores = torch.randint(3, (2, 40, 10)) / 10
    expected = crf.decode(scores)
    crf.backend = "triton"
    assert crf.decode(scores).equal(expected)


@pytest.mark.parametrize(("label", "context"), [(3, 0), (-1, 0), (0, 1), (0, -1)])
def test_an_index_out_of_range_is_named_or_gives_nan(launches, monkeypatch, label, context):
    chain = Chain(3, backend="triton")
    scores = torch.zeros(2, 2, 3, requires_grad=True)
    labels = torch.tensor([[0, 0], [0, label]])
    contexts = torch.tensor([[0, 0], [0, context]])
    with pytest.raises(ValueError, match="must lie between 0 and"):
        chain.loss(scores, labels, contexts=contexts)

    monkeypatch.setattr(launches, "check_range", lambda *_: None)  # as on a GPU
    losses = chain.loss(scores, labels, contexts=contexts, reduction="none")
    losses.sum().backward()
    assert losses.isnan().tolist() == scores.grad.isnan().all(dim=(1, 2)).tolist() == [False, True]
    if context:
        assert chain.marginals(scores, contexts=contexts)[1].isnan().all()
        assert chain.decode(scores, contexts=contexts).tolist() == [[0, 0], [-100, -100]]


class LaunchCounter(TorchDispatchMode):
    """Counts the torch operations that would start a kernel, also inside prosact's operators."""

    def __init__(self):
        super().__init__()
        self.names = Counter()

    def __torch_dispatch__(self, func, types, args=(), kwargs=None):
        if func.namespace == "prosact":
            with self:
                return func._op_dk(torch._C.DispatchKey.CompositeExplicitAutograd, *args)
        if not func.is_view and "empty" not in func.__name__:
            self.names[func.overloadpacket.__name__] += 1
        return func(*args, **(kwargs or {}))


@pytest.mark.parametrize("dtype", [torch.float32, torch.float16])
@pytest.mark.parametrize("length", [1, 5000])
@pytest.mark.parametrize("partial", [False, True], ids=["loss", "partial_loss"])
def test_the_loss_and_its_gradient_take_four_launches(
    launches, monkeypatch, partial, length, dtype
):
    counter = LaunchCounter()
    monkeypatch.setattr(
        launches, "_launch", lambda kernel, *_, **__: counter.names.update([kernel.__name__])
    )
    crf = CRF(86, backend="triton")
    scores = torch.zeros(2, length, 86, dtype=dtype, requires_grad=True)
    labels = torch.ones(scores.shape).bool() if partial else torch.zeros(2, length).long()
    mask = torch.ones(2, length).bool()
    one = torch.ones(())
    with counter:
        loss = (crf.partial_loss if partial else crf.loss)(scores, labels, mask)
        (loss.mean() if partial else loss).backward(one)
    assert counter.names == {"loss_kernel": 1, "mean": 1, "div": 1, "weighing_kernel": 1}


def test_the_kernels_compile_for_three_gpus_and_spill_nothing(tmp_path, monkeypatch):
    monkeypatch.delenv("TRITON_INTERPRET")
    monkeypatch.setenv("TRITON_CACHE_DIR", str(tmp_path))
    command = [sys.executable, "-m", "benchmarks.gpu.registers"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    rows = [line.strip("| ").split(" | ") for line in done.stdout.splitlines()[2:]]
    kernels = ["loss", "weighing", "posteriors", "viterbi"]
    sizes = ["2", "10", "43", "86"]
    assert [row[:2] for row in rows] == [[size, kernel] for size in sizes for kernel in kernels]
    for *_, registers, spilled, shared in rows:
        assert len(registers.split(", ")) == 3
        assert int(spilled) == 0 and int(shared) <= 48 * 1024
