"""Trains the two networks of the pitch tracker.

    python -m scripts.pitch_training CORPORA OUTPUT.safetensors

CORPORA holds read_speech/ and osce/. The FDA database, which is the test set, is never read. Each
network here mirrors its NumPy form in `prosact.prosody.trackers.networks`.
"""

import sys
import time
from pathlib import Path

import numpy as np
import torch
from safetensors.numpy import save_file
from torch import nn
from torch.nn import functional

from prosact.prosody.trackers import networks
from prosact.prosody.trackers.contour import BINS_PER_OCTAVE, LOWEST_BIN, NUM_BINS, find_contour
from prosact.prosody.trackers.evidence import voicing_evidence
from prosact.prosody.trackers.spectra import Spectra
from scripts.pitch_clips import RATE, at_every_speed, random_clip, recordings

PITCH_CLIPS = 12_000
PITCH_EPOCHS = 5
VOICING_CLIPS = 8_000
VOICING_EPOCHS = 5
BATCH_CLIPS = 8


def neighbours(values, taps):
    """The frames at each offset side by side, for values of shape (clips, frames, features)."""
    reach = taps[-1]
    padded = functional.pad(values, (0, 0, reach, reach))
    return torch.cat([padded.narrow(1, reach + tap, values.shape[1]) for tap in taps], dim=2)


class PitchNetwork(nn.Module):
    """Scores each pitch bin, and voicing, from the whitened spectra."""

    def __init__(self, num_inputs, hidden=192, summary=32, context=96):
        super().__init__()
        self.input = nn.Linear(num_inputs, hidden)
        self.summary = nn.Linear(hidden, summary)
        self.context = nn.Linear(len(networks.PITCH_TAPS) * summary, context)
        self.direct = nn.Linear(hidden, NUM_BINS + 1)
        self.output = nn.Linear(context, NUM_BINS + 1)

    def forward(self, whitened):
        hidden = self.input(whitened).relu()
        context = self.context(neighbours(self.summary(hidden), networks.PITCH_TAPS)).relu()
        return self.direct(hidden) + self.output(context)

    def loss(self, whitened, bins, voicing):
        logits = self(whitened)
        target = (-0.5 * ((torch.arange(NUM_BINS) - bins[..., None]) / 0.6) ** 2).clamp(min=-30)
        surprise = -(target.softmax(-1) * logits[..., :NUM_BINS].log_softmax(-1)).sum(-1)
        weight = voicing * (voicing > 0.4) * (bins > 0) * (bins < NUM_BINS - 1)
        voicing_loss = functional.binary_cross_entropy_with_logits(logits[..., NUM_BINS], voicing)
        return (weight * surprise).mean() + voicing_loss


class VoicingNetwork(nn.Module):
    """Decides which frames are voiced, from the evidence along the contour."""

    def __init__(self, num_inputs, width=32):
        super().__init__()
        self.input = nn.Linear(num_inputs, width)
        self.layers = nn.ModuleList(nn.Linear(3 * width, width) for _ in networks.VOICING_DILATIONS)
        self.surroundings = nn.Linear(width, width)
        self.output = nn.Linear(width, 1)

    def forward(self, evidence):
        hidden = self.input(evidence).relu()
        for layer, dilation in enumerate(networks.VOICING_DILATIONS):
            around = neighbours(hidden, (-dilation, 0, dilation))
            hidden = hidden + self.layers[layer](around).relu()
            if layer == 1:
                blocks = hidden.unflatten(1, (-1, networks.BLOCK_FRAMES))
                reach = networks.NEARBY_BLOCKS
                nearby = functional.avg_pool1d(
                    blocks.mean(2).mT, 2 * reach + 1, 1, reach, count_include_pad=False
                )
                hidden = (blocks + self.surroundings(nearby.mT)[:, :, None]).flatten(1, 2)
        return self.output(hidden)[..., 0]

    def loss(self, evidence, voicing):
        return functional.binary_cross_entropy_with_logits(self(evidence), voicing)


def pitch_example(clip):
    """The pitch network's input and targets, for every second frame."""
    bins = BINS_PER_OCTAVE * np.log2(clip.f0[::2] / LOWEST_BIN)
    return Spectra.of(clip.samples, RATE).whitened()[:-1], bins, clip.voicing[::2]


def voicing_example(clip, weights):
    """The voicing network's input and target."""
    spectra = Spectra.of(clip.samples, RATE)
    contour = find_contour(spectra, networks.pitch_logits(spectra.whitened(), weights))
    return voicing_evidence(spectra, contour), clip.voicing


def stacked(examples):
    """The examples as one half-precision tensor for each of their parts."""
    halves = [[torch.from_numpy(part).half() for part in example] for example in examples]
    return [torch.stack(parts) for parts in zip(*halves, strict=True)]


def fit(network, data, epochs, learning_rate):
    """Trains a network in place, and prints each epoch's mean loss."""
    optimizer = torch.optim.AdamW(network.parameters(), weight_decay=0.02, fused=True)
    steps = epochs * -(-len(data[0]) // BATCH_CLIPS)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, learning_rate, steps, pct_start=0.1)
    for epoch in range(epochs):
        losses = []
        for batch in torch.randperm(len(data[0])).split(BATCH_CLIPS):
            loss = network.loss(*(part[batch].float() for part in data))
            optimizer.zero_grad()
            loss.backward()
            optimizer.step()
            schedule.step()
            losses.append(loss.item())
        print(
            f"epoch {epoch + 1}: {np.mean(losses):.4f} at {time.process_time():.0f} s", flush=True
        )


def weights_of(network, prefix):
    """A network's weights as the NumPy form wants them."""
    return {
        f"{prefix}.{name}": np.ascontiguousarray(tensor.numpy().T)
        for name, tensor in network.state_dict().items()
    }


def main(corpora, output):
    torch.manual_seed(0)
    torch.set_flush_denormal(True)
    random = np.random.default_rng(0)
    speech = at_every_speed(recordings(corpora, held_out=False))

    data = stacked(pitch_example(random_clip(speech, random)) for _ in range(PITCH_CLIPS))
    pitch = PitchNetwork(data[0].shape[2])
    fit(pitch, data, PITCH_EPOCHS, 8e-3)
    weights = weights_of(pitch, "pitch")

    # Fresh clips, so that the voicing network sees the mistakes that the pitch network will make.
    clips = (random_clip(speech, random) for _ in range(VOICING_CLIPS))
    data = stacked(voicing_example(clip, weights) for clip in clips)
    voicing = VoicingNetwork(data[0].shape[2])
    fit(voicing, data, VOICING_EPOCHS, 5e-3)
    weights |= weights_of(voicing, "voicing")
    save_file({name: array.astype(np.float16) for name, array in weights.items()}, output)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
