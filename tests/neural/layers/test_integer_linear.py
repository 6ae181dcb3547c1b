"""Prediction in 8-bit integers, against the same layer in floats."""

import copy
import pickle

import pytest
import torch

from prosact.neural.layers.integer_linear import (
    IntegerLinear,
    has_fast_integers,
    predict_in_integers,
)

needs_x86 = pytest.mark.skipif(
    torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"), reason="needs AVX2"
)


@pytest.fixture
def layer():
    torch.manual_seed(0)
    built = IntegerLinear(384, 64)
    predict_in_integers(built)
    return built


def in_floats(layer, inputs):
    return torch.nn.functional.linear(inputs, layer.weight, layer.bias)


@needs_x86
@torch.no_grad()
def test_tokens_of_any_size_are_rounded_by_about_a_percent(layer):
    inputs = torch.randn(5, 384) * torch.tensor([[1e-3], [0.1], [1], [10], [1e4]])
    expected = in_floats(layer, inputs)
    errors = (layer(inputs) - expected).norm(dim=1) / (expected - layer.bias).norm(dim=1)
    assert ((errors > 1e-3) & (errors < 0.02)).all()


@torch.no_grad()
def test_the_largest_products_do_not_overflow_and_zeros_give_the_bias(layer):
    layer.weight.fill_(1)
    inputs = torch.tensor([[1.0], [-1.0], [0.0]]).expand(3, 384)
    torch.testing.assert_close(layer(inputs), in_floats(layer, inputs))


@torch.no_grad()
def test_a_token_does_not_depend_on_its_batch(layer):
    inputs = torch.randn(40, 384)
    inputs[1:] *= 100
    torch.testing.assert_close(layer(inputs)[:1], layer(inputs[:1]))


@torch.no_grad()
def test_a_used_layer_can_be_copied_and_pickled(layer):
    inputs = torch.randn(3, 384)
    outputs = layer(inputs)
    for other in (copy.deepcopy(layer), pickle.loads(pickle.dumps(layer))):
        assert torch.equal(other(inputs), outputs)


def test_gradients_come_from_floats(layer):
    inputs = torch.randn(3, 384)
    layer(inputs).sum().backward()
    torch.testing.assert_close(layer.weight.grad, inputs.sum(dim=0).expand(64, 384))


def test_a_torch_without_the_operators_keeps_to_floats(monkeypatch):
    monkeypatch.setattr(torch.ops, "onednn", object())
    assert not has_fast_integers.__wrapped__()
