"""What the host backend and a training step ask of a GPU, counted on a simulated device.

    python -m benchmarks.speed.device                                # the chain alone
    python -m benchmarks.speed.device data=maptask data.root=ROOT    # the first step of such a run

Every torch operation on a device tensor counts, views and copies included, and so do those inside
prosact's own operators.
"""

import sys
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import torch

import prosact
from prosact import cli
from prosact.neural.batch import to_device
from prosact.neural.network import Network

sys.path.append(str(Path(__file__).parents[2] / "tests" / "support"))

from simulated_device import DEVICE, SimulatedDevice

SHAPES = [(32, 256, 32), (1, 8000, 86)]  # (batch, length, labels)


def count_chain(batch, length, num_labels):
    """Returns the counts of each method of the CRF, by name."""
    with SimulatedDevice(has_float64=False) as device:
        crf = prosact.CRF(num_labels).to(DEVICE)
        scores = torch.randn(batch, length, num_labels).to(DEVICE).requires_grad_()
        labels = torch.randint(num_labels, (batch, length)).to(DEVICE)
        mask = torch.ones(batch, length, dtype=torch.bool).to(DEVICE)
        training = device.count(lambda: crf.loss(scores, labels, mask).backward())
        with torch.no_grad():
            return {
                "loss and gradient": training,
                "decode": device.count(lambda: crf.decode(scores, mask)),
                "marginals": device.count(lambda: crf.marginals(scores, mask)),
                "filter": device.count(lambda: crf.filter(scores, mask)),
                "nbest": device.count(lambda: crf.nbest(scores, mask, n=2)),
            }


def print_chain_counts():
    """Prints a Markdown table."""
    print("| batch, length, labels | call | operations | to host | to device |")
    print("|---|---|---|---|---|")
    for shape in SHAPES:
        for name, counts in count_chain(*shape).items():
            print(
                f"| {', '.join(map(str, shape))} | {name} | {counts['operations']:,} "
                f"| {counts['to_host']} | {counts['to_device']} |"
            )


def first_step(overrides):
    """Starts a run on the CPU, and returns its network and first training batch."""
    arguments = []

    def stop(*network_and_batch):
        arguments.extend(network_and_batch)
        raise prosact.ProsactError("Stopped at the first step, as the benchmark intends.")

    with (
        tempfile.TemporaryDirectory() as folder,
        patch.object(Network, "loss", stop),
        redirect_stdout(sys.stderr),
    ):
        cli.main(["train", *overrides, f"output_dir={folder}/run"])
    if not arguments:
        sys.exit("The run did not reach a training step of a neural model.")
    return arguments


def print_step_counts(overrides):
    """Prints the copies from a batch on the host to the gradients on the device."""
    network, batch = first_step(overrides)
    with SimulatedDevice() as device:
        network.to(DEVICE)
        counts = device.count(lambda: network.loss(to_device(batch, DEVICE)).backward())
    print(f"A step makes {counts['to_device']} copies to the device and {counts['to_host']} back.")


if __name__ == "__main__":
    if sys.argv[1:]:
        print_step_counts(sys.argv[1:])
    else:
        print_chain_counts()
