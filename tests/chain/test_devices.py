"""Off the CPU, the chain gives the same results, in a number of operations that has a bound."""

import copy
from functools import partial

import pytest
import torch
from support.chains import FORBIDDING, MASKS, random_case
from support.simulated_device import DEVICE, SimulatedDevice
from torch._subclasses import FakeTensorMode
from torch.testing import assert_close

from prosact.chain import operators
from prosact.chain.layers import CRF, HMM, Chain

LABELS = torch.tensor([0, -100, 2, 1, 0]).expand(MASKS.shape)
MOST_OPERATIONS = 500


def every_result(chain, scores, contexts, device):
    """What each method returns on a device, and the gradients of them all."""
    chain = copy.deepcopy(chain).to(device)
    scores = scores.detach().to(device).requires_grad_()
    options = {"mask": MASKS.to(device), "contexts": contexts.to(device)}
    loss = chain.loss(scores, LABELS.to(device), **options)
    marginals = chain.marginals(scores, **options)
    filtered = chain.filter(scores, **options)
    objective = loss + (marginals * filtered).sum()
    gradients = torch.autograd.grad(objective, [scores, *chain.parameters()])
    with torch.no_grad():
        plain_loss = chain.loss(scores, LABELS.to(device), **options)
    paths = [chain.decode(scores, **options), *chain.nbest(scores, n=4, **options)]
    results = [loss, plain_loss, marginals, filtered, *paths, *gradients]
    assert {result.device.type for result in results} == {torch.device(device).type}
    return [result.detach() for result in results]


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16, torch.float32, torch.float64])
@pytest.mark.parametrize("kind", [CRF, HMM, Chain])
def test_a_device_gives_the_results_of_the_cpu(kind, dtype):
    _, scores, contexts = random_case()
    chain = kind(3, num_contexts=2, allowed=FORBIDDING).to(dtype)
    for parameter in chain.parameters():
        parameter.data.normal_()
    expected = every_result(chain, scores.to(dtype), contexts, "cpu")
    with SimulatedDevice(has_float64=dtype == torch.float64):
        found = every_result(chain, scores.to(dtype), contexts, DEVICE)
        found = [result.cpu() for result in found]
    assert_close(found, expected)


@pytest.mark.skipif(not torch.accelerator.is_available(), reason="needs a GPU")
def test_a_gpu_gives_the_results_of_the_cpu():
    crf, scores, contexts = random_case()
    inputs = (crf.float(), scores.float(), contexts)
    found = every_result(*inputs, torch.accelerator.current_accelerator())
    assert_close(found, every_result(*inputs, "cpu"), check_device=False)


def test_the_meta_device_gives_the_shapes_of_the_cpu():
    found = every_result(*random_case(), "meta")
    expected = every_result(*random_case(), "cpu")
    assert [(item.shape, item.dtype) for item in found] == [
        (item.shape, item.dtype) for item in expected
    ]


def test_fake_tensors_need_no_values():
    with FakeTensorMode(), torch.device("meta"):
        crf = CRF(40)
        scores = torch.zeros(2, 70, 40, requires_grad=True)
        crf.loss(scores, torch.zeros(2, 70).long()).backward()
        assert scores.grad.shape == crf.marginals(scores).shape == scores.shape
        assert crf.decode(scores).shape == (2, 70)


@pytest.mark.parametrize(("batch", "length", "num_labels"), [(32, 256, 32), (1, 8000, 86)])
def test_long_chains_take_few_operations_and_one_copy_each_way(batch, length, num_labels):
    with SimulatedDevice(has_float64=False) as device:
        crf = CRF(num_labels).to(DEVICE)
        scores = torch.randn(batch, length, num_labels).to(DEVICE).requires_grad_()
        labels = torch.randint(num_labels, (batch, length)).to(DEVICE)
        calls = [partial(method, scores) for method in (crf.decode, crf.marginals, crf.filter)]
        calls.append(lambda: crf.loss(scores, labels).backward())
        # These two run a torch loop on the host, which is slow to watch, so they get less of it.
        calls.append(partial(crf.nbest, scores[:1, :100], n=2))
        calls.append(partial(crf.marginals(scores[:1, :100]).sum().backward))
        for call in calls:
            counts = device.count(call)
            assert 0 < counts["operations"] <= MOST_OPERATIONS
            assert counts["to_host"] == counts["to_device"] == 1
    assert device.largest < 1.2 * scores.numel()


def test_bad_labels_on_a_device_are_named():
    with SimulatedDevice(), pytest.raises(ValueError, match="labels must lie between 0 and 2"):
        CRF(3).to(DEVICE).loss(torch.zeros(1, 2, 3).to(DEVICE), torch.tensor([[0, 3]]).to(DEVICE))


def test_transitions_can_be_trained_through_marginals_of_plain_scores():
    crf = CRF(3).to("meta")
    crf.marginals(torch.zeros(1, 4, 3, device="meta")).sum().backward()
    assert crf.transitions.grad.shape == (3, 3)


def test_operators_keep_the_rules_of_torch():
    crf, scores, contexts = random_case()
    inputs = [tensor.detach() for tensor in crf._inputs(scores, MASKS, contexts)]
    labels = LABELS * MASKS
    for operator, *options in [
        (operators.loss, labels),
        (operators.loss_and_gradient, labels),
        (operators.posteriors, True),
        (operators.best_path,),
        (operators.best_paths, 2),
    ]:
        checks = ("test_schema", "test_faketensor")
        outcome = torch.library.opcheck(operator, (*inputs, *options, "host"), test_utils=checks)
        assert set(outcome.values()) == {"SUCCESS"}
    inputs[0].requires_grad_()
    outcome = torch.library.opcheck(operators.loss_and_gradient, (*inputs, labels, "host"))
    assert set(outcome.values()) == {"SUCCESS"}


@pytest.mark.filterwarnings("ignore:There is a performance drop")
def test_per_sample_gradients_by_torch_func():
    crf, scores, _ = random_case()
    mask = MASKS[3:4]

    def loss(sample):
        return crf.loss(sample[None], LABELS[:1], mask)

    found = torch.func.vmap(torch.func.grad(loss))(scores)
    scores.requires_grad_()
    crf.loss(scores, LABELS, mask.expand(MASKS.shape), reduction="sum").backward()
    assert_close(found, scores.grad)
