"""Windows, padding and precision in the network."""

import numpy as np
import pytest
import torch
from support import QUICK

import prosact
from prosact.neural.batch import Window, collate
from prosact.neural.decoding import decode, score_positions
from prosact.neural.layers.recurrent import BiLSTM


def test_windows_leave_no_seams(trained, demo):
    [network] = prosact.load(trained("task=joint", "model.window=16", *QUICK))._systems
    positions = network.task.positions(demo["train"][0])
    prepared = network.prepare(positions)
    parts = positions.chain_slices()
    assert len(positions) > 8 * network.settings.window
    with torch.no_grad():
        # The LSTMs get a memory that fades within the windows' overlap.
        for name, weights in network.named_parameters():
            if "weight_hh" in name:
                weights *= 0.05
            elif "bias_hh" in name:
                weights.chunk(4)[1].fill_(-4)
        whole = network(collate([Window(prepared, part.start, part.stop) for part in parts]))
    tiled = decode(network.chain, network.task, positions, score_positions(network, prepared))
    plain = decode(network.chain, network.task, positions, whole)
    np.testing.assert_allclose(tiled.posteriors, plain.posteriors, atol=1e-5)


def test_padding_reaches_no_result():
    torch.manual_seed(0)
    ours = BiLSTM(3, 4)
    peer = torch.nn.LSTM(3, 4, bidirectional=True)
    lengths = [1, 70, 2, 9, 70, 3]
    behind = {f"{name}_reverse": value for name, value in ours.behind.state_dict().items()}
    peer.load_state_dict(ours.ahead.state_dict() | behind)
    rows = torch.randn(sum(lengths), 3)
    alone = [peer(sequence)[0] for sequence in rows.split(lengths)]
    torch.testing.assert_close(ours(rows, lengths), torch.cat(alone))

    pooled = []
    for states in alone:
        forwards, backwards = states.chunk(2, dim=1)
        parts = [forwards.amax(dim=0), forwards[-1], backwards.amax(dim=0), backwards[0]]
        pooled.append(torch.cat(parts))
    torch.testing.assert_close(ours.pooled(rows, lengths), torch.stack(pooled))


@pytest.mark.parametrize("dtype", [torch.float32, torch.bfloat16])
def test_the_lstm_stays_in_float32_on_a_processor_without_bfloat16(monkeypatch, dtype):
    monkeypatch.setattr("prosact.neural.layers.recurrent.has_fast_bfloat16", lambda _: False)
    torch.manual_seed(0)
    lstm = BiLSTM(3, 4)
    rows = torch.randn(9, 3).to(dtype)
    with torch.autocast("cpu", torch.bfloat16):
        mixed = lstm(rows, [2, 7])
    assert torch.equal(mixed, lstm(rows.float(), [2, 7]))
