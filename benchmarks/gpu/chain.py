"""The chain's Triton kernels beside the host's."""

import copy
from contextlib import contextmanager

import torch
from torch.testing import assert_close

import prosact
from benchmarks.speed.chain import SHAPES
from prosact.chain import backends, host

REHEARSAL_SHAPES = [(2, 4, 3)]
# The scale of the scores, and the error allowed there. float32 has fewer decimals for large ones.
TOLERANCES = {1: 1e-3, 100: 1e-2}


def run(device, folder):
    """Raises an `AssertionError` at the first check that fails."""
    for shape in SHAPES if device.type == "cuda" else REHEARSAL_SHAPES:
        for scale, tolerance in TOLERANCES.items():
            crf, *inputs = hard_case(shape, scale, device)
            found = results_of(crf, "triton", *inputs)
            assert_close(found, results_of(crf, "host", *inputs), rtol=1e-3, atol=tolerance)
        with waits_forbidden(device):
            repeated = results_of(crf, "triton", *inputs)
        assert_close(repeated, found, rtol=0, atol=0)
        print(f"{shape}: they agree, repeat to the bit, and never wait.", flush=True)

    check_compiled(crf, *inputs)
    print("torch.compile traces the loss without a break.")
    if device.type == "cuda":
        scores = inputs[0]
        assert backends.choose("auto", scores.device, crf.num_labels, scores.dtype) is not host
        print("backend=auto takes Triton.")
        check_captured(crf, *inputs)
        print("A CUDA graph replays the loss and its gradient.")


def hard_case(shape, scale, device):
    """A CRF and its inputs, with holes, contexts, forbidden steps and positions without labels."""
    batch, length, num_labels = shape
    torch.manual_seed(0)
    allowed = (torch.rand(num_labels, num_labels) < 0.7) | torch.eye(num_labels, dtype=torch.bool)
    crf = prosact.CRF(num_labels, num_contexts=2, allowed=allowed)
    for parameter in crf.parameters():
        parameter.data.normal_()
    scores = scale * torch.randn(shape)
    scores[:, ::3, 0] = -torch.inf
    mask = torch.rand(batch, length) < 0.9
    contexts = torch.randint(2, mask.shape)
    labels = crf.decode(scores * torch.rand(shape).add(0.1), mask, contexts=contexts)
    labels[torch.rand(mask.shape) < 0.2] = -100
    return [item.to(device) for item in (crf, scores, labels, mask, contexts)]


def loss_and_gradients(loss_function, crf, scores, labels, mask, contexts):
    """The mean loss, and its gradients for the scores and the parameters."""
    scores = scores.detach().requires_grad_()
    loss = loss_function(scores, labels, mask, contexts=contexts)
    return [loss.detach(), *torch.autograd.grad(loss, [scores, *crf.parameters()])]


def results_of(crf, backend, scores, labels, mask, contexts):
    """What each kernel of a backend gives."""
    crf = copy.copy(crf)
    crf.backend = backend
    results = loss_and_gradients(crf.loss, crf, scores, labels, mask, contexts)
    with torch.no_grad():
        for method in (crf.marginals, crf.filter, crf.decode):
            results.append(method(scores, mask, contexts=contexts))
    return results


@contextmanager
def waits_forbidden(device):
    """Has torch raise an error if the host waits for the GPU."""
    if device.type != "cuda":
        yield
        return
    torch.cuda.set_sync_debug_mode("error")
    try:
        yield
    finally:
        torch.cuda.set_sync_debug_mode("default")


def check_compiled(crf, scores, *others):
    """Compares the compiled loss with the plain one. On the CPU it generates no code."""
    crf.backend = "triton"
    compiler = "inductor" if scores.is_cuda else "aot_eager"
    compiled = torch.compile(crf.loss, fullgraph=True, backend=compiler)
    found = loss_and_gradients(compiled, crf, scores, *others)
    assert_close(found, loss_and_gradients(crf.loss, crf, scores, *others), rtol=1e-4, atol=1e-4)


def check_captured(crf, scores, *others):
    """Captures a step, and replays it on new scores."""
    crf = copy.deepcopy(crf)  # Its parameters must have no history on the default stream.
    stream = torch.cuda.Stream()
    stream.wait_stream(torch.cuda.current_stream())
    with torch.cuda.stream(stream):  # torch asks for a warm-up on a side stream.
        loss_and_gradients(crf.loss, crf, scores, *others)
    graph = torch.cuda.CUDAGraph()
    with torch.cuda.graph(graph, stream=stream):
        found = loss_and_gradients(crf.loss, crf, scores, *others)
    scores *= 0.5
    graph.replay()
    assert_close(found, loss_and_gradients(crf.loss, crf, scores, *others), rtol=0, atol=0)
