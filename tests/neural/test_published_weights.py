"""Slim models, LoRA, and published configs that need care. These tests download a small model."""

import json
from dataclasses import replace

import numpy as np
import pytest
import torch
from support import QUICK

import prosact
from prosact.inference.folder import save
from prosact.neural.batch import Prepared, Window, collate
from prosact.neural.encoders.audio.waveform_batches import pool_pieces
from prosact.neural.encoders.text.compact import CompactSettings, CompactWordEncoder
from prosact.neural.encoders.text.transformer import TransformerSettings, TransformerWordEncoder
from prosact.neural.hugging_face import untrained_model
from prosact.neural.published_weights import without_published_weights
from prosact.tasks.tag import TagTask

MINI = "sentence-transformers/all-MiniLM-L6-v2"
LORA = [*QUICK, "prosody=none", "lexical=transformer", "lexical.lora=2", "model.slim=true"]
FROZEN = TransformerSettings(MINI, frozen=True, max_tokens=64)


def megabytes(path):
    return path.stat().st_size / 1e6


def encoder_of(kind, settings):
    encoder = kind(kind.fit(settings, [], "written", False), "written", False)
    encoder.load_pretrained(settings)
    return encoder


@pytest.mark.parametrize(
    ("kind", "settings", "most_kept"),
    [
        (TransformerWordEncoder, FROZEN, 1e3),
        (TransformerWordEncoder, replace(FROZEN, frozen=False, tune_embeddings=False), 11e6),
        (CompactWordEncoder, CompactSettings(MINI, layers=0, dropout=0), 1e5),
    ],
)
def test_frozen_weights_are_left_out_and_come_back(kind, settings, most_kept):
    encoder = encoder_of(kind, settings)
    slim = without_published_weights(encoder, encoder.state_dict())
    assert sum(value.numel() for value in slim.values() if torch.is_tensor(value)) < most_kept
    restored = kind(encoder.settings, "written", False)
    restored.load_state_dict(slim)
    torch.testing.assert_close(restored.state_dict(), encoder.state_dict(), rtol=0, atol=0)
    assert without_published_weights(restored, restored.state_dict()).keys() == slim.keys()


def test_weights_that_have_changed_stay_in():
    encoder = encoder_of(CompactWordEncoder, CompactSettings(MINI, layers=0, dropout=0))
    encoder.pieces.weight[5, 5] += 1
    state = encoder.state_dict()
    assert without_published_weights(encoder, state).keys() == state.keys()


def test_lora_trains_adapters_alone_and_a_slim_model_equals_a_whole_one(trained, demo, tmp_path):
    from transformers import AutoModel

    run = trained(*LORA)
    assert megabytes(run / "model" / "weights.safetensors") < 1
    assert all(megabytes(path) < 5 for path in (run / "checkpoints").glob("*.ckpt"))
    model = prosact.load(run)
    [network] = model._systems
    layer = network.encoder("transformer").model.encoder.layer[0].output.dense
    published = AutoModel.from_pretrained(MINI).encoder.layer[0].output.dense
    assert torch.equal(layer.base_layer.weight, published.weight)
    assert layer.lora_B["default"].weight.abs().sum() > 0  # it starts at zero

    provenance = json.loads((run / "model" / "model.json").read_text())["provenance"]
    network.settings = replace(network.settings, slim=False)
    save(network, provenance, tmp_path / "whole")
    assert megabytes(tmp_path / "whole" / "weights.safetensors") > 80
    call = demo["test"][0]
    assert prosact.load(tmp_path / "whole").predict(call) == model.predict(call)


def test_a_run_goes_on_from_a_slim_checkpoint(trained, cli, tmp_path):
    checkpoint = trained(*LORA) / "checkpoints" / "last.ckpt"
    cli("train", *LORA, f"ckpt_path={checkpoint}", "trainer.max_epochs=2", "output_dir=more")
    assert "epoch 2" in cli.notices and "epoch 1" not in cli.notices
    assert megabytes(tmp_path / "more" / "checkpoints" / "last.ckpt") < 5


@pytest.mark.parametrize(
    ("change", "problem"),
    [({"sha256": "0" * 64}, "checksum differs"), ({"name": "/a/folder"}, "cannot be fetched")],
)
def test_other_weights_are_refused(trained, tmp_path, change, problem):
    folder = trained(*LORA) / "model"
    stored = json.loads((folder / "model.json").read_text())
    [origin] = stored["left_out"].values()
    assert origin["name"] == MINI
    origin.update(change)
    (tmp_path / "model.json").write_text(json.dumps(stored))
    (tmp_path / "weights.safetensors").write_bytes((folder / "weights.safetensors").read_bytes())
    with pytest.raises(prosact.ProsactError, match=problem):
        prosact.load(tmp_path)


def test_a_config_that_asks_for_gradient_checkpointing_can_be_tuned():
    from transformers import Wav2Vec2Config

    sizes = {"hidden_size": 48, "num_hidden_layers": 1, "intermediate_size": 8, "conv_dim": [4] * 7}
    architecture = Wav2Vec2Config(**sizes, apply_spec_augment=False).to_dict()
    samples = torch.randn(7000, generator=torch.Generator().manual_seed(0))
    gradients = []
    for asks in (False, True):
        torch.manual_seed(0)
        model = untrained_model(architecture | {"gradient_checkpointing": asks}).train()
        pool_pieces(model, samples, np.array([3800, 3200]), 2).square().sum().backward()
        gradients.append(model.feature_extractor.conv_layers[0].conv.weight.grad)
    torch.testing.assert_close(*gradients)


def test_deberta_1_runs_in_mixed_precision(call):
    from transformers import DebertaConfig

    config = DebertaConfig(hidden_size=24, num_hidden_layers=1, intermediate_size=8)
    settings = TransformerWordEncoder.fit(FROZEN, [], "written", False)
    encoder = TransformerWordEncoder(
        replace(settings, architecture=config.to_dict()), "written", False
    )
    positions = TagTask().positions(call)
    batch = collate([Window(Prepared(positions, {"words": encoder.prepare(positions)}), 0, 4)])
    with torch.autocast("cpu", torch.bfloat16):
        assert encoder(batch.inputs["words"], [1, 3]).isfinite().all()
