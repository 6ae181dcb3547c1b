"""The recursions against each other, at sizes that are too large to enumerate."""

import sys

import numpy as np
import pytest
import torch
from support.chains import (
    EVERY_RECURSION,
    FORBIDDING,
    MASKS,
    RECURSIONS,
    random_case,
    random_crf,
    use_recursion,
)
from torch.testing import assert_close

from prosact.chain import differentiable, interpreted, kernels, sums, threads
from prosact.chain.layers import CRF
from prosact.chain.potentials import Potentials
from prosact.chain.sums import RecursionChooser


def by_kernels(crf, scores, labels, mask, contexts):
    return crf.loss(scores, labels, mask, contexts=contexts, reduction="none")


def by_autograd(crf, scores, labels, mask, contexts):
    return differentiable.loss(crf._inputs(scores, mask, contexts).potentials(), labels)


def loss_and_gradient(find_losses, crf, scores, *arguments):
    losses = find_losses(crf, scores, *arguments)
    weights = torch.arange(1.0, len(losses) + 1).double()
    return losses, *torch.autograd.grad(losses @ weights, [scores, *crf.parameters()])


@pytest.mark.parametrize("scale", [1.0, 500.0])
def test_the_parallel_scan_equals_the_kernels(scale):
    torch.manual_seed(0)
    crf = random_crf(scale=scale, allowed=FORBIDDING)
    mask = torch.rand(4, 70) < torch.tensor([[2], [0.7], [0.02], [-1]])
    contexts = torch.randint(2, mask.shape)
    scores = (scale * torch.randn(4, 70, 3, dtype=torch.double)).requires_grad_()
    potentials = crf._inputs(scores, mask, contexts).potentials()
    for smooth, method in [(True, crf.marginals), (False, crf.filter)]:
        expected = method(scores, mask, contexts=contexts)
        assert_close(differentiable.posteriors(potentials, smooth), expected)
    labels = torch.where(torch.rand(mask.shape) < 0.5, 0, -100)
    inputs = (crf, scores, labels, mask, contexts)
    assert_close(loss_and_gradient(by_autograd, *inputs), loss_and_gradient(by_kernels, *inputs))


@pytest.mark.parametrize("num_labels", [1, 2, 15, 16, 17, 43])
def test_labelled_loss_and_its_gradient_equal_autograd(num_labels):
    """The sizes lie on both sides of the kernels' padding. One chain needs the log domain."""
    torch.manual_seed(num_labels)
    crf = random_crf(num_labels, num_contexts=3)
    mask = torch.rand(5, 37) < torch.tensor([[2], [0.9], [0.5], [0.05], [-1]])
    labels = torch.randint(num_labels, mask.shape)
    contexts = torch.randint(3, mask.shape)
    scores = torch.randn(5, 37, num_labels).double()
    scores[1] *= 900
    inputs = (crf, scores.requires_grad_(), labels, mask, contexts)
    assert_close(loss_and_gradient(by_kernels, *inputs), loss_and_gradient(by_autograd, *inputs))


@pytest.mark.parametrize("name", RECURSIONS)
def test_ordinary_scores_do_not_need_the_log_domain(monkeypatch, name):
    """The log domain would give the right answers, and so hide a fault in the fast recursion."""
    use_recursion(monkeypatch, name)
    monkeypatch.delattr(sums, "_redo_in_log_domain")
    crf, scores, contexts = random_case(scale=5.0, allowed=FORBIDDING)
    scores = scores + 1000
    scores[:, 1, 0] = -torch.inf
    marginals = crf.marginals(scores, MASKS, contexts=contexts)
    assert_close(marginals.sum(dim=2), MASKS.double())


@pytest.mark.parametrize("name", RECURSIONS)
@pytest.mark.parametrize("num_labels", [4, 19])
def test_viterbi_equals_the_first_of_the_n_best(monkeypatch, name, num_labels):
    """The kernel takes two sources and sixteen targets at a time."""
    use_recursion(monkeypatch, name)
    torch.manual_seed(0)
    crf = random_crf(num_labels)
    scores = torch.randn(3, 30, num_labels).double()
    contexts = torch.randint(2, (3, 30))
    best_paths, _ = crf.nbest(scores, n=1, contexts=contexts)
    assert crf.decode(scores, contexts=contexts).equal(best_paths[:, 0])


def test_numpy_and_the_kernels_break_ties_alike(monkeypatch):
    torch.manual_seed(0)
    crf = CRF(10, num_contexts=2)
    for parameter in crf.parameters():
        parameter.data = torch.randint(3, parameter.shape) / 10
    mask = torch.rand(6, 400) < 0.9
    scores = torch.randint(3, (6, 400, 10)) / 10
    contexts = torch.randint(2, mask.shape)
    results = []
    for name in RECURSIONS:
        use_recursion(monkeypatch, name)
        paths = crf.decode(scores, mask, contexts=contexts)
        results.append([paths, crf.marginals(scores, mask, contexts=contexts)])
    assert_close(*results, atol=1e-7, rtol=0)


def test_only_long_work_or_a_gradient_loads_the_kernels(monkeypatch):
    def chain_of(length):
        return Potentials(None, None, np.zeros(10), None, np.ones((1, length), bool), None)

    monkeypatch.delitem(sys.modules, "prosact.chain.kernels")
    chooser = RecursionChooser()
    live = chain_of(44)
    hour = chain_of(10_000)
    assert {chooser.choose(live, False) for _ in range(10_000)} == {interpreted}
    assert chooser.choose(hour, False) is interpreted
    assert chooser.choose(live, count_transitions=True) is kernels
    choices = [chooser.choose(hour, False) for _ in range(30)]
    assert choices[-1] is kernels


@pytest.mark.parametrize("name", EVERY_RECURSION)
@pytest.mark.parametrize("winner", [0, 1])
def test_a_label_can_come_back_from_below_the_range_of_floats(monkeypatch, name, winner):
    """Labels cannot change. One falls behind by a factor of e^1000, and then wins by e^100."""
    use_recursion(monkeypatch, name)
    scores = torch.zeros(1, 21, 2)
    scores[0, :10, winner] = -100
    scores[0, 10:, winner] = 100
    marginals = CRF(2, allowed=torch.eye(2)).marginals(scores)
    assert_close(marginals[0, :, winner], torch.ones(21))


@pytest.mark.parametrize("name", EVERY_RECURSION)
def test_viterbi_sees_a_small_difference_after_large_scores(monkeypatch, name):
    use_recursion(monkeypatch, name)
    scores = torch.tensor([[[1e6, 0], [1e6, 0], [0, 0.001]]])
    assert CRF(2).decode(scores).tolist() == [[0, 0, 1]]


@pytest.mark.parametrize("name", EVERY_RECURSION)
def test_a_chain_with_no_possible_path_has_no_marginals(monkeypatch, name):
    use_recursion(monkeypatch, name)
    scores = torch.tensor([[[0, 0], [-torch.inf, -torch.inf]]])
    assert not CRF(2).marginals(scores).any()
    assert CRF(2).filter(scores).tolist() == [[[0.5, 0.5], [0, 0]]]
    potentials = CRF(2)._inputs(scores, None, None).potentials()
    assert not differentiable.posteriors(potentials, smooth=True).any()


@pytest.mark.parametrize("name", EVERY_RECURSION)
@pytest.mark.parametrize("overflow", [torch.nan, torch.inf])
def test_a_score_that_overflowed_reaches_the_gradient(monkeypatch, name, overflow):
    """Mixed precision looks there, to know that it must skip a step."""
    use_recursion(monkeypatch, name)
    scores = torch.zeros(1, 3, 3)
    scores[0, 1, 1] = overflow
    loss = CRF(3).loss(scores.requires_grad_(), torch.tensor([[0, 0, 0]]))
    loss.backward()
    assert not loss.isfinite() and not scores.grad.isfinite().all()
    assert set(CRF(3).decode(scores)[0].tolist()) <= {0, 1, 2}


def test_the_kernels_exponential_is_exact_over_its_whole_range(monkeypatch):
    use_recursion(monkeypatch, "kernels")
    gaps = torch.linspace(0, 229, 5000, dtype=torch.double)
    scores = torch.stack([-gaps, torch.zeros_like(gaps)], dim=1)[:, None]
    found = CRF(2).double().marginals(scores)[:, 0, 0]
    assert_close(found, (-gaps).sigmoid(), rtol=1e-13, atol=0)


def test_threads_share_a_batch_and_change_no_bit(monkeypatch):
    use_recursion(monkeypatch, "kernels")
    monkeypatch.setattr(threads, "_LEAST_WORK_OF_A_THREAD", 1)
    torch.manual_seed(0)
    crf = random_crf(19)
    mask = torch.rand(7, 50) < 0.8
    scores = torch.randn(7, 50, 19).double().requires_grad_()
    contexts = torch.randint(2, mask.shape)
    labels = torch.randint(19, mask.shape)
    results = []
    for num_threads in (1, 3):
        monkeypatch.setattr(torch, "get_num_threads", lambda count=num_threads: count)
        losses_and_gradients = loss_and_gradient(by_kernels, crf, scores, labels, mask, contexts)
        results.append([*losses_and_gradients, crf.decode(scores, mask, contexts=contexts)])
    assert_close(*results, rtol=0, atol=0)

    shares = []
    threads.share_rows(lambda rows: shares.append(rows.tolist()), Potentials(scores, *[None] * 5))
    assert sorted(shares) == [[0, 3, 6], [1, 4], [2, 5]]
