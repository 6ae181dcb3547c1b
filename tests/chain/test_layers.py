"""The chain's public methods, against enumeration of every path and against pytorch-crf."""

import math

import pytest
import torch
import torchcrf
from support.chains import (
    EVERY_RECURSION,
    FORBIDDING,
    MASKS,
    every_path,
    interpreted_triton,
    marginals_of,
    random_case,
    use_recursion,
)
from torch.testing import assert_close

import prosact
from prosact.chain.layers import CRF, HMM, Chain


@pytest.fixture(params=EVERY_RECURSION)
def recursion(request, monkeypatch):
    use_recursion(monkeypatch, request.param)


@pytest.fixture(
    params=[(1.0, None), (1.0, FORBIDDING), (500.0, None), (500.0, FORBIDDING)],
    ids=["free", "forbidding", "extreme", "extreme and forbidding"],
)
def case(request, recursion):
    return random_case(*request.param)


def enumerated_rows(crf, scores, contexts):
    """For each chain that has a position: its row, mask, paths and their log-probabilities."""
    for row, mask in enumerate(MASKS[:-1]):
        yield row, mask, *every_path(crf, scores[row, mask], contexts[row, mask])


def assert_same_gradients(found, expected, inputs):
    found_gradients = torch.autograd.grad(found, inputs)
    assert_close(found_gradients, torch.autograd.grad(expected, inputs, materialize_grads=True))


@pytest.mark.parametrize("labels", [[0, -100, 2, 1, -100], [0, 0, 2, 1, 0]], ids=["some", "all"])
def test_loss_and_gradient_equal_enumeration(case, labels):
    crf, scores, contexts = case
    scores.requires_grad_()
    labels = torch.tensor(labels).expand(MASKS.shape)
    expected = torch.zeros(len(MASKS), dtype=torch.double)
    for row, mask, paths, log_probabilities in enumerated_rows(crf, scores, contexts):
        agreeing = ((paths == labels[row, mask]) | (labels[row, mask] == -100)).all(dim=1)
        expected[row] = -log_probabilities[agreeing].logsumexp(dim=0)

    losses = crf.loss(scores, labels, MASKS, contexts=contexts, reduction="none")
    assert_close(losses, expected)
    weights = torch.arange(1.0, 7).double()
    assert_same_gradients(losses @ weights, expected @ weights, [scores, *crf.parameters()])
    with torch.no_grad():
        assert_close(crf.loss(scores, labels, MASKS, contexts=contexts), expected.mean())
        total = crf.loss(scores, labels, MASKS, contexts=contexts, reduction="sum")
    assert_close(total, expected.sum())


def test_marginals_and_gradient_equal_enumeration(case):
    crf, scores, contexts = case
    scores.requires_grad_()
    expected = torch.zeros_like(scores)
    for row, mask, paths, log_probabilities in enumerated_rows(crf, scores, contexts):
        expected[row, mask] = marginals_of(paths, log_probabilities)

    found = crf.marginals(scores, MASKS, contexts=contexts)
    assert_close(found, expected)
    assert not found[~MASKS].any()
    weights = torch.randn_like(scores)
    inputs = [scores, *crf.parameters()]
    assert_same_gradients((found * weights).sum(), (expected * weights).sum(), inputs)


def test_filter_and_gradient_equal_enumeration(case):
    crf, scores, contexts = case
    scores.requires_grad_()
    expected = torch.zeros_like(scores)
    for row, position in MASKS.nonzero().tolist():
        so_far = MASKS[row] & (torch.arange(5) <= position)
        prefixes = every_path(crf, scores[row, so_far], contexts[row, so_far], closed=False)
        expected[row, position] = marginals_of(*prefixes)[-1]

    found = crf.filter(scores, MASKS, contexts=contexts)
    assert_close(found, expected)
    assert not found[~MASKS].any()
    weights = torch.randn_like(scores)
    inputs = [scores, *crf.parameters()]
    assert_same_gradients((found * weights).sum(), (expected * weights).sum(), inputs)


def test_best_paths_equal_enumeration(case):
    crf, scores, contexts = case
    best = crf.decode(scores, MASKS, contexts=contexts)
    top_paths, top_scores = crf.nbest(scores, MASKS, n=3, contexts=contexts)
    for row, mask, paths, log_probabilities in enumerated_rows(crf, scores, contexts):
        expected = log_probabilities.topk(3)
        assert best[row, mask].tolist() == paths[expected.indices[0]].tolist()
        assert top_paths[row][:, mask].tolist() == paths[expected.indices].tolist()
        assert_close(top_scores[row], expected.values)
    assert (best[~MASKS] == -100).all()
    assert (top_paths.mT[~MASKS] == -100).all()


def test_nbest_marks_the_paths_that_do_not_exist():
    scores = torch.tensor([[[0.25, 0.75]]]).log().expand(2, 1, 2)
    paths, log_probabilities = CRF(2).nbest(scores, torch.tensor([[True], [False]]), n=3)
    assert paths.tolist() == [[[1], [0], [-100]], [[-100], [-100], [-100]]]
    assert_close(log_probabilities.exp(), torch.tensor([[0.75, 0.25, 0], [1, 0, 0]]))


def test_forbidden_labels_have_an_infinite_loss(recursion):
    crf = CRF(3, allowed=FORBIDDING)
    labels = torch.tensor([[0, 1, 1], [0, 1, -100]])
    losses = crf.loss(torch.zeros(2, 3, 3), labels, reduction="none")
    assert losses.tolist() == [math.inf, math.inf]


def test_gradcheck():
    crf, scores, contexts = random_case(allowed=FORBIDDING)
    labels = torch.tensor([0, 0, 2, 1, 0]).expand(MASKS.shape)

    def loss(scores):
        return crf.loss(scores, labels, MASKS, contexts=contexts)

    assert torch.autograd.gradcheck(loss, scores.requires_grad_())
    assert torch.autograd.gradcheck(loss, scores, check_forward_ad=True, fast_mode=True)
    assert torch.autograd.gradgradcheck(loss, scores, fast_mode=True)


def test_marginals_have_second_derivatives():
    crf, scores, _ = random_case()
    assert torch.autograd.gradgradcheck(crf.marginals, scores.requires_grad_(), fast_mode=True)


def test_forward_mode_equals_enumeration():
    crf, scores, contexts = random_case()

    def found(scores):
        return crf.marginals(scores[None], contexts=contexts[:1, :3])[0, 1, 0]

    def expected(scores):
        return marginals_of(*every_path(crf, scores, contexts[0, :3]))[1, 0]

    for transform in (torch.func.jacfwd, torch.func.hessian):
        assert_close(transform(found)(scores[0, :3]), transform(expected)(scores[0, :3]))


def test_inputs_may_be_overwritten_before_the_backward_pass(recursion):
    crf = CRF(2)
    scores = torch.zeros(1, 1, 2)
    mask = torch.tensor([[True]])
    loss = crf.loss(scores, torch.tensor([[0]]), mask)
    with torch.no_grad():
        for tensor in (scores, mask, crf.start_transitions):
            tensor.zero_()
    loss.backward()
    assert crf.start_transitions.grad.tolist() == [-0.5, 0.5]


def test_scores_from_inference_mode_can_train_the_chain():
    crf = CRF(2)
    with torch.inference_mode():
        scores = torch.zeros(1, 1, 2)
    crf.loss(scores, torch.tensor([[0]])).backward()
    assert crf.start_transitions.grad.tolist() == [-0.5, 0.5]


def test_losses_may_be_changed_in_place():
    crf = CRF(2)
    losses = crf.loss(torch.zeros(1, 1, 2), torch.tensor([[0]]), reduction="none")
    losses *= 4
    losses.sum().backward()
    assert crf.start_transitions.grad.tolist() == [-2, 2]


@pytest.mark.parametrize("backend", ["host", "triton"])
@pytest.mark.parametrize("partial", [False, True], ids=["loss", "partial_loss"])
def test_torch_compile_traces_a_loss_without_a_break(backend, partial):
    if backend == "triton":
        interpreted_triton()
    crf, scores, contexts = random_case(allowed=FORBIDDING)
    crf.backend = backend
    labels = torch.tensor([0, -100, 2, 1, 0]).expand(MASKS.shape)

    def loss(scores):
        if partial:
            return crf.partial_loss(scores, FORBIDDING[0].expand(scores.shape), MASKS).sum()
        return crf.loss(2 * scores, labels, MASKS, contexts=contexts)

    scores.requires_grad_()
    found = torch.compile(loss, fullgraph=True, backend="aot_eager")(scores)
    expected = loss(scores)
    assert_close(found, expected)
    assert_same_gradients(found, expected, [scores, crf.transitions])


def test_plain_scores_give_plain_marginals():
    assert CRF(2).marginals(torch.zeros(1, 1, 2)).numpy().tolist() == [[[0.5, 0.5]]]


def test_agrees_with_pytorch_crf(recursion):
    torch.manual_seed(1)
    peer = torchcrf.CRF(7, batch_first=True)
    ours = prosact.CRF(7)
    ours.load_state_dict(peer.state_dict(), strict=False)
    scores = torch.randn(3, 70, 7)
    labels = torch.randint(7, (3, 70))
    mask = torch.arange(70) < torch.tensor([[70], [31], [1]])
    assert_close(ours.loss(scores, labels, mask), -peer(scores, labels, mask, "mean"))
    paths = [path[path >= 0].tolist() for path in ours.decode(scores, mask)]
    assert paths == peer.decode(scores, mask)


@pytest.mark.parametrize("dtype", [torch.float16, torch.bfloat16])
def test_half_precision_sums_in_full_precision(dtype):
    scores = torch.full((1, 1000, 4), 100, dtype=dtype)
    labels = torch.zeros(1, 1000, dtype=torch.long)
    with torch.autocast("cpu", torch.bfloat16):
        loss = CRF(4).loss(scores, labels)
    assert loss.item() == pytest.approx(1000 * math.log(4), rel=1e-4)


@pytest.mark.parametrize("kind", [CRF, HMM])
def test_padding_may_hold_anything(recursion, kind):
    _, scores, contexts = random_case()
    crf = kind(3, num_contexts=2).double()
    scores = scores.masked_fill(~MASKS[..., None], torch.nan).requires_grad_()
    labels = torch.where(MASKS, 0, 99)
    crf.loss(scores, labels, MASKS, contexts=contexts.masked_fill(~MASKS, 99)).backward()
    assert scores.grad.isfinite().all()
    assert crf.transitions.grad.isfinite().all()
    [gradient] = torch.autograd.grad(crf.marginals(scores, MASKS).square().sum(), scores)
    assert gradient.isfinite().all()


@pytest.mark.parametrize("shape", [(2, 0), (0, 4)])
def test_no_positions(recursion, shape):
    crf = CRF(3)
    scores = torch.zeros(*shape, 3)
    loss = crf.loss(scores, torch.zeros(shape).long())
    loss.backward()
    assert loss == 0 and not crf.transitions.grad.any()
    assert crf.decode(scores).shape == shape
    assert crf.marginals(scores).shape == crf.filter(scores).shape == scores.shape
    assert crf.nbest(scores, n=2)[0].shape == (shape[0], 2, shape[1])


def test_softmax_and_untrained_hmm_are_cross_entropy():
    torch.manual_seed(2)
    scores = torch.randn(1, 9, 3)
    labels = torch.randint(3, (1, 9))
    expected = torch.nn.functional.cross_entropy(scores[0], labels[0], reduction="sum")
    assert_close(Chain(3).loss(scores, labels), expected)
    assert_close(HMM(3, prior=torch.tensor([5.0, 2.0, 1.0])).loss(scores, labels), expected)


def test_hmm_transitions_stay_probabilities_under_training():
    hmm = HMM(3, num_contexts=2, allowed=FORBIDDING)
    optimizer = torch.optim.SGD(hmm.parameters(), 0.5)
    for _ in range(20):
        optimizer.zero_grad()
        hmm.loss(torch.zeros(1, 6, 3), torch.tensor([[0, 2, 0, 2, 0, 2]])).backward()
        optimizer.step()
    transitions = hmm._tables()[0].exp()
    assert_close(transitions.sum(dim=2), torch.ones(2, 3))
    assert transitions[0, 0, 2] > 0.8
    assert not transitions[:, ~FORBIDDING].any()


SCORES = torch.zeros(1, 2, 3)
PAIR = torch.tensor([[0, 1]])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: CRF(3).loss(SCORES, PAIR + 2), "labels must lie between 0 and 2"),
        (lambda: CRF(3).loss(SCORES, PAIR - 1), "labels must lie between 0 and 2"),
        (lambda: CRF(3).decode(SCORES, contexts=PAIR), "contexts must lie between 0 and 0"),
        (lambda: CRF(3).nbest(SCORES, n=1, contexts=PAIR), "contexts must lie between 0 and 0"),
        (lambda: CRF(3).decode(torch.zeros(1, 2, 4)), r"scores must be \(batch, length, 3\)"),
        (lambda: CRF(3).decode(SCORES, PAIR.T), r"mask must be \(batch, length\) = \(1, 2\)"),
        (lambda: CRF(3).decode(SCORES, contexts=PAIR.T), "contexts must be"),
        (lambda: CRF(3).loss(SCORES, PAIR.T), "labels must be"),
        (lambda: CRF(3).loss(SCORES, PAIR, reduction="max"), "reduction must be"),
        (lambda: CRF(3).nbest(SCORES, n=0), "n must be positive"),
        (lambda: CRF(0), "must be positive"),
        (lambda: CRF(3, num_contexts=0), "must be positive"),
        (lambda: CRF(2, allowed=FORBIDDING), r"allowed must be \(2, 2\)"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
