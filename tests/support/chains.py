"""Small random chains, and their exact answers by enumeration of every path."""

import itertools

import pytest
import torch

from prosact.chain import backends, interpreted, kernels, sums
from prosact.chain.layers import CRF

MASKS = torch.tensor(
    [[1, 1, 1, 1, 1], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1], [1, 0, 1, 0, 1], [0, 1, 0, 0, 0], [0] * 5]
).bool()
FORBIDDING = torch.tensor([[1, 0, 1], [1, 1, 0], [1, 1, 1]]).bool()
RECURSIONS = {"kernels": kernels, "interpreted": interpreted}
EVERY_RECURSION = [*RECURSIONS, "triton"]


def interpreted_triton():
    """The module that launches Triton's kernels, which here run in its interpreter."""
    pytest.importorskip("triton")
    return backends.choose("triton", torch.device("cpu"), 1, torch.float32)


def use_recursion(monkeypatch, name):
    """Makes the chain use this recursion wherever it can."""
    if name == "triton":
        choose_backend = backends.choose
        interpreted_triton()
        monkeypatch.setattr(
            backends,
            "choose",
            lambda asked, *kind: choose_backend("triton" if asked == "auto" else asked, *kind),
        )
        return

    def choose(potentials, count_transitions):
        return kernels if count_transitions else RECURSIONS[name]

    monkeypatch.setattr(sums.recursions, "choose", choose)


def random_crf(num_labels=3, num_contexts=2, scale=1.0, allowed=None):
    crf = CRF(num_labels, num_contexts=num_contexts, allowed=allowed).double()
    for parameter in crf.parameters():
        parameter.data.normal_(std=scale)
    return crf


def random_case(scale=1.0, allowed=None):
    """A CRF of three labels, with scores and contexts in the shape of MASKS."""
    torch.manual_seed(0)
    crf = random_crf(scale=scale, allowed=allowed)
    scores = scale * torch.randn(*MASKS.shape, 3, dtype=torch.double)
    return crf, scores, torch.randint(2, MASKS.shape)


def every_path(crf, scores, contexts, closed=True):
    """All paths of one unmasked chain, and their log-probabilities. `closed` adds end scores."""
    paths = torch.tensor(list(itertools.product(range(3), repeat=len(scores))))
    tables = torch.stack([crf.transitions, crf.transitions + crf.context_offsets[0]])
    tables = tables.masked_fill(~crf.allowed, -torch.inf)
    totals = crf.start_transitions[paths[:, 0]]
    for position in range(len(scores)):
        totals = totals + scores[position, paths[:, position]]
        if position > 0:
            totals = totals + tables[contexts[position], paths[:, position - 1], paths[:, position]]
    if closed:
        totals = totals + crf.end_transitions[paths[:, -1]]
    return paths, totals.log_softmax(dim=0)


def marginals_of(paths, log_probabilities):
    one_hot = torch.nn.functional.one_hot(paths, 3).double()
    return torch.einsum("p,ptl->tl", log_probabilities.exp(), one_hot)
