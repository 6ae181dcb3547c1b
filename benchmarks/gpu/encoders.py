"""Each encoder's loss and gradients beside the CPU's."""

import os
from dataclasses import replace
from unittest.mock import patch

import torch

import prosact
from benchmarks.gpu import tiny_models
from prosact.neural.batch import to_device
from prosact.neural.precision import has_fast_bfloat16

# Together these have every encoder. `timing` comes with each of the others.
NETWORKS = [
    "lexical=bilstm prosody=features",
    "lexical=transformer lexical.model={folder}/bert prosody=frames prosody.mel_bands=8",
    "lexical=compact lexical.model={folder}/bert lexical.layers=1 "
    "prosody=wav2vec2 prosody.model={folder}/wav2vec2 prosody.layers=1 prosody.frozen=false",
    "lexical=none prosody=whisper prosody.model={folder}/whisper "
    "prosody.inputs=[frames,decoder,marks]",
]
# The type of each precision, and the relative error allowed in it. Even in 32-true, cuDNN may
# multiply with only 10 bits.
PRECISIONS = {
    "32-true": (torch.float32, 0.01),
    "bf16-mixed": (torch.bfloat16, 0.15),
    "16-mixed": (torch.float16, 0.03),
}
LABELS = ["a", "b", "c", "a", "c", "b"]  # of the units that are kept of each conversation
CPU = torch.device("cpu")


def run(device, folder):
    """Prints the errors, and raises an `AssertionError` if any is too large."""
    tiny_models.save_all(folder)
    write_corpus(folder / "corpus")
    precisions = dict(PRECISIONS)
    if device.type == "cuda" and not has_fast_bfloat16("cuda"):
        print("This GPU has no bfloat16, so bf16-mixed is left out.\n")
        del precisions["bf16-mixed"]

    print("| relative error of | " + " | ".join(precisions) + " |")
    print("|---" * (len(precisions) + 1) + "|")
    too_large = []
    for choice in NETWORKS:
        overrides = choice.format(folder=folder).split()
        overrides += ["task=joint", "data=folder", f"data.root={folder}/corpus"]
        expected = loss_and_gradients(*network_and_batch(overrides, CPU, folder / "cpu"))
        network, batch = network_and_batch(overrides, device, folder / "device")
        found = [loss_and_gradients(network, batch, dtype) for dtype, _ in precisions.values()]
        for part in expected:
            errors = [relative_error(results[part], expected[part]) for results in found]
            print(f"| {part} | " + " | ".join(f"{error:.0e}" for error in errors) + " |")
            for error, (name, (_, tolerance)) in zip(errors, precisions.items(), strict=True):
                if not error <= tolerance:
                    too_large.append(f"{part} in {name}")
    assert not too_large, f"The error is too large for: {', '.join(too_large)}"


def write_corpus(folder):
    """Writes the openings of some of the demo's conversations, which have audio."""
    for split, conversations in prosact.load_corpus("demo").items():
        openings = []
        for conversation in conversations[:2]:
            # Every split gets the same few labels, so that none is new to the network.
            pairs = zip(conversation.units, LABELS, strict=False)
            units = tuple(replace(unit, label=label) for unit, label in pairs)
            words = conversation.words[: max(units[-1].words) + 1]
            openings.append(replace(conversation, words=words, units=units, topics=()))
        prosact.write(openings, folder / split / "openings.jsonl")


def network_and_batch(overrides, device, cache):
    """A network without dropout, and its first batch. The seed gives each device the same."""
    backend = "triton" if device.type == "cuda" else "auto"
    # A frozen encoder's features are cached, and each device must compute its own.
    with patch.dict(os.environ, PROSACT_CACHE=str(cache)):
        module, data = prosact.build([*overrides, f"decoder.backend={backend}"])
        network = module.network.to(device).eval()
        batch = next(iter(data.train_dataloader()))
    for layer in network.modules():
        if isinstance(layer, torch.nn.RNNBase):  # cuDNN gives no gradient in evaluation mode.
            layer.train().dropout = 0.0
    return network, to_device(batch, device)


def loss_and_gradients(network, batch, dtype=torch.float32):
    """The loss and each part's gradient as vectors on the CPU, by name."""
    network.zero_grad()
    with torch.autocast(network.device.type, dtype, enabled=dtype != torch.float32):
        loss = network.loss(batch)
    loss.backward()
    results = {f"the loss with {' + '.join(network.encoders)}": loss.detach().cpu()}
    parts = {**network.encoders, "head": network.scorer, "chain": network.chain}
    for name, part in parts.items():
        gradients = [item.grad.flatten() for item in part.parameters() if item.grad is not None]
        if gradients:
            results[f"gradient: {name}"] = torch.cat(gradients).cpu()
    return results


def relative_error(found, expected):
    """It is NaN, and so fails, if nothing but zeros was compared."""
    return ((found - expected).norm() / expected.norm()).item()
