import math

import pytest
import torch

from prosact import CRF
from prosact.neural.objective import LossSettings, Objective
from prosact.tasks.segment import JointTask
from prosact.tasks.tag import TagTask


def test_balanced_weights_are_those_of_scikit_learn():
    from sklearn.utils.class_weight import compute_class_weight

    objective = Objective(LossSettings("balanced"), TagTask(["a", "b", "c"]), [6, 3, 1])
    labels = torch.tensor([0] * 6 + [1] * 3 + [2]).numpy()
    expected = compute_class_weight("balanced", classes=torch.arange(3).numpy(), y=labels)
    assert objective.log_weights.exp().tolist() == pytest.approx(expected)


def test_a_labels_weight_goes_to_each_of_its_states():
    objective = Objective(LossSettings({"b": 3}), JointTask(["a", "b"]), [1] * 4)
    assert objective.log_weights.exp().tolist() == pytest.approx([1, 1, 3, 3])


def test_the_chain_reaches_the_optimum_of_a_weighted_cross_entropy():
    """Three of a and one of b, with b weighted 6, are best met by the odds 3 to 6."""
    objective = Objective(LossSettings({"b": 6}), TagTask(["a", "b"]), [3, 1])
    labels = torch.tensor([0, 0, 0, 1])
    optimum = torch.tensor([math.log(3), math.log(6)], requires_grad=True)
    scores = objective.adjusted(optimum.expand(4, 2))
    chain_loss = CRF(2).loss(scores[None], labels[None])
    weighted = torch.nn.functional.cross_entropy(
        optimum.expand(4, 2), labels, torch.tensor([1, 6.0])
    )
    for loss in (chain_loss, weighted):
        assert torch.autograd.grad(loss, optimum)[0].tolist() == pytest.approx([0, 0], abs=1e-5)


def test_the_smoothed_cross_entropy_on_paper():
    settings = LossSettings(cross_entropy=0.5, label_smoothing=0.2)
    objective = Objective(settings, TagTask(["a", "b"]), [1, 1])
    # The third column is a side head's. The last two targets are unlabelled, and a mix's.
    scores = torch.tensor([[0.75, 0.25, 9.0]] * 3).log()
    found = objective.auxiliary_loss(scores, torch.tensor([0, -100, 2]))
    assert found.item() == pytest.approx(-0.5 * (0.9 * math.log(0.75) + 0.1 * math.log(0.25)))
