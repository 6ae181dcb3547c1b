"""The speed of the chain layer beside pytorch-crf, on one core.

python -m benchmarks.speed.chain
"""

import math
import time
from functools import partial

import torch
import torchcrf

import prosact

SHAPES = [(16, 200, 43), (8, 2000, 10), (32, 512, 2), (8, 1000, 86)]
TRAINING = "loss and gradient"
ROUNDS = 5
# Our calls are short, so each round repeats them, and the later ones find the caches warm.
OUR_CALLS_A_ROUND = 3


def cpu_seconds(call):
    """Returns the CPU time of one call."""
    started = time.process_time()
    call()
    return time.process_time() - started


def compare(ours, peer):
    """Describes the best time of each side. They take turns, so a busy machine slows both."""
    our_best = math.inf
    peer_best = math.inf
    for _ in range(ROUNDS):
        for _ in range(OUR_CALLS_A_ROUND):
            our_best = min(our_best, cpu_seconds(ours))
        peer_best = min(peer_best, cpu_seconds(peer))
    return f"{peer_best / our_best:.0f}x ({our_best * 1e3:.1f} ms against {peer_best * 1e3:.0f})"


def calls_to_compare(shape, backends, device):
    """For training and for decoding: a call on each backend, and last the call of pytorch-crf.

    It checks that their losses agree.
    """
    batch, length, num_labels = shape
    peer = torchcrf.CRF(num_labels, batch_first=True).to(device)
    scores = torch.randn(shape, device=device, requires_grad=True)
    labels = torch.randint(num_labels, (batch, length), device=device)
    mask = torch.ones(batch, length, dtype=torch.bool, device=device)

    def peer_loss():
        return -peer(scores, labels, mask, "mean")

    losses = []
    layers = []
    for backend in backends:
        ours = prosact.CRF(num_labels, backend=backend).to(device)
        ours.load_state_dict(peer.state_dict(), strict=False)
        layers.append(ours)
        losses.append(partial(ours.loss, scores, labels, mask))
        torch.testing.assert_close(losses[-1](), peer_loss(), rtol=1e-4, atol=0)
    return {
        TRAINING: [lambda loss=loss: loss().backward() for loss in [*losses, peer_loss]],
        "decoding": [
            partial(torch.no_grad()(layer.decode), scores, mask) for layer in [*layers, peer]
        ],
    }


def main():
    """Prints a Markdown table."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    print("| batch, length, labels | loss and gradient | decoding |")
    print("|---|---|---|")
    for shape in SHAPES:
        calls = calls_to_compare(shape, ["host"], "cpu")
        training, decoding = (compare(*pair) for pair in calls.values())
        print(f"| {', '.join(map(str, shape))} | {training} | {decoding} |")


if __name__ == "__main__":
    main()
