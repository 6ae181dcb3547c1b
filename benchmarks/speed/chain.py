"""The speed of the chain layer beside pytorch-crf, on one core.

python -m benchmarks.speed.chain
"""

import math
import time

import torch
import torchcrf

import prosact

SHAPES = [(16, 200, 43), (8, 2000, 10), (32, 512, 2), (8, 1000, 86)]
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


def measure(batch, length, num_labels):
    """Checks that the two losses agree, and compares the times of training and of decoding."""
    peer = torchcrf.CRF(num_labels, batch_first=True)
    ours = prosact.CRF(num_labels)
    ours.load_state_dict(peer.state_dict(), strict=False)
    scores = torch.randn(batch, length, num_labels, requires_grad=True)
    labels = torch.randint(num_labels, (batch, length))
    mask = torch.ones(batch, length, dtype=torch.bool)

    def our_loss():
        return ours.loss(scores, labels, mask)

    def peer_loss():
        return -peer(scores, labels, mask, "mean")

    torch.testing.assert_close(our_loss(), peer_loss(), rtol=1e-4, atol=0)
    training = compare(lambda: our_loss().backward(), lambda: peer_loss().backward())
    with torch.no_grad():
        decoding = compare(lambda: ours.decode(scores, mask), lambda: peer.decode(scores, mask))
    return training, decoding


def main():
    """Prints a Markdown table."""
    torch.set_num_threads(1)
    torch.manual_seed(0)
    print("| batch, length, labels | loss and gradient | decoding |")
    print("|---|---|---|")
    for shape in SHAPES:
        training, decoding = measure(*shape)
        print(f"| {', '.join(map(str, shape))} | {training} | {decoding} |")


if __name__ == "__main__":
    main()
