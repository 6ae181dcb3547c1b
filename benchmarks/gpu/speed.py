"""The chain's speed."""

import copy
import time
from dataclasses import replace
from functools import partial
from unittest.mock import patch

import torch

import prosact
from benchmarks.speed import chain, generated
from prosact.neural.batch import to_device
from prosact.neural.precision import has_fast_bfloat16

LEAST_SPEED_UP = 100  # of the loss and its gradient, over pytorch-crf
LARGEST_SHARE = 0.1  # of a joint step
NUM_ACTS = 43  # as in SwDA, whose joint task so has 86 labels
SECONDS_A_MEASUREMENT = 0.3
REHEARSAL_SHAPES = [(1, 3, 2)]


def run(device, folder):
    """Prints the times beside their targets."""
    if device.type != "cuda":
        print(
            "These times are of Triton's interpreter and of the CPU. They say nothing of a GPU.\n"
        )
    print("| batch, length, labels | call | Triton, ms | times pytorch-crf | times host |")
    print("|---|---|---|---|---|")
    speed_ups = []
    for shape in chain.SHAPES if device.type == "cuda" else REHEARSAL_SHAPES:
        for name, calls in chain.calls_to_compare(shape, ["triton", "host"], device).items():
            triton, host, peer = (seconds_of(call, device) for call in calls)
            cells = f"{triton * 1e3:.2f} | {peer / triton:.0f} | {host / triton:.1f}"
            print(f"| {', '.join(map(str, shape))} | {name} | {cells} |", flush=True)
            if name == chain.TRAINING:
                speed_ups.append(peer / triton)
    print(
        f"\nThe loss and its gradient are at least {min(speed_ups):.0f} times pytorch-crf. "
        f"The target of {LEAST_SPEED_UP} is {verdict(min(speed_ups) >= LEAST_SPEED_UP)}."
    )

    step, chain_alone, shape = joint_step(device, folder)
    step_seconds = seconds_of(step, device)
    share = seconds_of(chain_alone, device) / step_seconds
    print(
        f"The chain takes {share:.1%} of a joint step of {step_seconds * 1e3:.1f} ms at {shape}. "
        f"The target of under {LARGEST_SHARE:.0%} is {verdict(share < LARGEST_SHARE)}."
    )


def verdict(is_met):
    """A word for the report."""
    return "met" if is_met else "MISSED"


def seconds_of(call, device):
    """The least wall time of a call, from an idle device until it is idle again."""
    synchronize = torch.get_device_module(device).synchronize
    call()  # This compiles, and warms the caches.
    times = []
    while len(times) < 2 or sum(times) < SECONDS_A_MEASUREMENT:
        synchronize()
        started = time.perf_counter()
        call()
        synchronize()
        times.append(time.perf_counter() - started)
    return min(times)


def joint_step(device, folder):
    """Returns a step of the default joint model, the chain's part of it, and that part's shape."""
    is_real = device.type == "cuda"
    write_meetings(folder, hours=2 if is_real else 0.05)
    overrides = [
        "task=joint",
        "prosody=timing",
        "trainer=gpu",
        "data=folder",
        f"data.root={folder}",
    ]
    overrides += ["decoder.backend=triton"] if is_real else []
    module, data = prosact.build(overrides)
    batch = max(data.train_dataloader(), key=lambda batch: sum(batch.windows))
    network = module.network.to(device).train()
    optimizer = torch.optim.AdamW(network.parameters(), fused=True)
    has_bfloat16 = has_fast_bfloat16(device.type)

    def step():
        with torch.autocast(device.type, torch.bfloat16, enabled=has_bfloat16):
            loss = network.loss(to_device(batch, device))
        optimizer.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        optimizer.step()

    with patch.object(network.chain, "loss", wraps=network.chain.loss) as spy:
        step()
    (scores, *others), options = spy.call_args
    crf = copy.deepcopy(network.chain)
    scores = scores.detach().requires_grad_()
    chain_loss = partial(crf.loss, scores, *others, **options)
    return (
        step,
        lambda: torch.autograd.grad(chain_loss(), [scores, *crf.parameters()]),
        tuple(scores.shape),
    )


def write_meetings(folder, hours):
    """Writes a corpus whose units take NUM_ACTS labels in turn."""
    for seed, split in enumerate(("train", "dev", "test")):
        [meeting] = generated.meetings(1, hours if split == "train" else 0.02, seed)
        units = [
            replace(unit, label=f"act-{number % NUM_ACTS}")
            for number, unit in enumerate(meeting.units)
        ]
        prosact.write([replace(meeting, units=tuple(units))], folder / split / "meeting.jsonl")
