"""Labels that are known only in part, against the enumeration of every path."""

import pytest
import torch
from support.chains import (
    EVERY_RECURSION,
    FORBIDDING,
    MASKS,
    every_path,
    random_case,
    use_recursion,
)

from prosact.chain.layers import HMM


def random_possible():
    possible = torch.rand(*MASKS.shape, 3) < 0.5
    possible[..., 2] = True  # label 2 may follow itself, so every sequence keeps a path
    return possible


@pytest.mark.parametrize("allowed", [None, FORBIDDING])
@pytest.mark.parametrize("scale", [1.0, 300.0])
@pytest.mark.parametrize("name", EVERY_RECURSION)
def test_the_loss_and_its_gradient_equal_enumeration(monkeypatch, name, allowed, scale):
    use_recursion(monkeypatch, name)
    crf, scores, contexts = random_case(scale, allowed)
    scores.requires_grad_()
    possible = random_possible()
    expected = []
    for row, mask in enumerate(MASKS[:-1]):
        paths, log_probabilities = every_path(crf, scores[row, mask], contexts[row, mask])
        agrees = possible[row, mask].gather(1, paths.T).all(dim=0)
        expected.append(-log_probabilities[agrees].logsumexp(dim=0))
    expected = torch.stack([*expected, scores.new_zeros(())])

    found = crf.partial_loss(scores, possible, MASKS, contexts=contexts)
    torch.testing.assert_close(found, expected)
    inputs = [scores, *crf.parameters()]
    torch.testing.assert_close(
        torch.autograd.grad(found.sum(), inputs), torch.autograd.grad(expected.sum(), inputs)
    )


def test_one_possible_label_is_a_plain_label_for_an_hmm_too():
    torch.manual_seed(0)
    hmm = HMM(3, prior=torch.tensor([1.0, 2.0, 5.0]))
    scores = torch.randn(*MASKS.shape, 3)
    labels = torch.randint(3, MASKS.shape)
    found = hmm.partial_loss(scores, torch.nn.functional.one_hot(labels, 3), MASKS)
    torch.testing.assert_close(found, hmm.loss(scores, labels, MASKS, reduction="none"))
