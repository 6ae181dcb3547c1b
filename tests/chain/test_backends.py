"""Which backend is taken, and what `auto` does when Triton's kernels fail their check."""

import sys

import pytest
import torch
from support.chains import interpreted_triton

from prosact import CRF, ProsactError
from prosact.chain import backends, host

CPU = torch.device("cpu")
SCORES = torch.tensor([[[0.0, 1.0], [2.0, 0.0]]])


@pytest.fixture(autouse=True)
def launches():
    yield interpreted_triton()
    forget_choices()


def forget_choices():
    backends._auto_takes_triton.cache_clear()
    backends._triton_for.cache_clear()


@pytest.fixture
def cpu_as_cuda(monkeypatch):
    forget_choices()
    monkeypatch.setattr(backends, "_is_cuda", lambda device: True)


def test_auto_takes_the_host_on_the_cpu():
    assert backends.choose("auto", CPU, 2, torch.float32) is host


@pytest.mark.parametrize(("num_labels", "dtype"), [(86, torch.float32), (3, torch.bfloat16)])
def test_auto_checks_once_for_each_size(
    cpu_as_cuda, launches, monkeypatch, caplog, num_labels, dtype
):
    random_state = torch.get_rng_state()
    assert backends.choose("auto", CPU, num_labels, dtype) is launches
    assert not caplog.records and torch.get_rng_state().equal(random_state)

    monkeypatch.delattr(launches, "loss_and_gradient")
    assert backends.choose("auto", CPU, num_labels, dtype) is launches
    assert backends.choose("auto", CPU, num_labels + 1, dtype) is host


@pytest.mark.parametrize(("num_labels", "dtype"), [(129, torch.float16), (65, torch.float64)])
def test_auto_leaves_many_labels_to_the_host(cpu_as_cuda, caplog, num_labels, dtype):
    assert backends.choose("auto", CPU, num_labels, dtype) is host
    assert not caplog.records


def test_auto_says_once_that_a_kernel_disagrees(cpu_as_cuda, launches, monkeypatch, caplog):
    monkeypatch.setattr(launches, "best_path", lambda inputs: 1 - host.best_path(inputs))
    for _ in range(2):
        assert CRF(2).decode(SCORES).tolist() == [[1, 0]]
    [message] = caplog.messages
    assert "2 labels on cpu disagree with the host's on the best path" in message


def test_only_auto_falls_back_if_a_kernel_does_not_compile(
    cpu_as_cuda, launches, monkeypatch, caplog
):
    def fail(*_, **__):
        raise RuntimeError("at 1:2: a listing\nptxas failed")

    monkeypatch.setattr(launches, "_launch", fail)
    assert CRF(2).decode(SCORES).tolist() == [[1, 0]]
    assert "do not run (RuntimeError: ptxas failed), so it uses the host's" in caplog.text
    with pytest.raises(RuntimeError, match="ptxas failed"):
        CRF(2, backend="triton").decode(SCORES)


def test_a_missing_triton_is_named(cpu_as_cuda, monkeypatch, caplog):
    monkeypatch.delattr("prosact.chain.fused.launches")
    monkeypatch.setitem(sys.modules, "prosact.chain.fused.launches", None)
    with pytest.raises(ProsactError, match="needs Triton, which comes with torch's CUDA build"):
        CRF(2, backend="triton").decode(SCORES)
    assert CRF(2).decode(SCORES).tolist() == [[1, 0]]
    assert "needs Triton" in caplog.text


def test_what_triton_cannot_take_is_named(launches, monkeypatch):
    with pytest.raises(ProsactError, match="at most 1024 labels, not 1025"):
        CRF(1025, backend="triton").decode(torch.zeros(1, 1, 1025))
    with pytest.raises(ProsactError, match="backend=cuda is not known"):
        CRF(2, backend="cuda")
    forget_choices()
    monkeypatch.setattr(launches, "IS_INTERPRETED", False)
    with pytest.raises(ProsactError, match=r"the scores are on cpu.*TRITON_INTERPRET=1"):
        CRF(2, backend="triton").decode(SCORES)
