"""A speech encoder gives a piece of audio the same states in a batch as on its own."""

import numpy as np
import pytest
import torch

from prosact.neural.encoders.audio.waveform_batches import pool_pieces

LENGTHS = [9000, 0, 8000, 700, 7500, 3000, 2600, 8000]
FINAL_FRAMES = 10


def tiny_speech_model(model_type, **options):
    from transformers import AutoConfig, AutoModel

    config = AutoConfig.for_model(
        model_type,
        hidden_size=16,
        num_attention_heads=2,
        num_hidden_layers=1,
        intermediate_size=8,
        conv_dim=[4] * 7,
        num_conv_pos_embeddings=4,
        num_conv_pos_embedding_groups=2,
        **options,
    )
    torch.manual_seed(0)
    model = AutoModel.from_config(config).eval()
    with torch.no_grad():
        for weights in model.parameters():  # or the norms would neither scale nor shift
            weights += 0.1 * torch.randn_like(weights)
    return model


def pooled_alone(model, piece):
    """As release 06ff6fb did it, with transformers alone."""
    piece = torch.nn.functional.pad(piece, (0, max(1600 - len(piece), 0)))
    piece = torch.nn.functional.layer_norm(piece, piece.shape, eps=1e-7)
    states = model(piece[None]).last_hidden_state[0]
    return torch.cat([states.mean(dim=0), states[-FINAL_FRAMES:].mean(dim=0)])


@pytest.mark.parametrize(
    ("model_type", "options", "num_passes"),
    [
        ("wav2vec2", {}, 3),
        ("wav2vec2", {"feat_extract_norm": "layer", "do_stable_layer_norm": True}, 3),
        ("hubert", {}, 3),
        ("wavlm", {}, 3),
        ("data2vec-audio", {}, 6),  # padding would leak here, so only equal lengths go together
    ],
)
@pytest.mark.filterwarnings("ignore:Support for mismatched key_padding_mask")
def test_a_batch_equals_its_pieces_alone(model_type, options, num_passes):
    model = tiny_speech_model(model_type, **options)
    samples = 0.3 + torch.randn(sum(LENGTHS))
    first_filters = model.feature_extractor.conv_layers[0].conv.weight

    passes = []
    with model.register_forward_hook(lambda *_: passes.append(1)):
        together = pool_pieces(model, samples, np.array(LENGTHS), FINAL_FRAMES)
    alone = torch.stack([pooled_alone(model, piece) for piece in samples.split(LENGTHS)])

    assert len(passes) == num_passes
    torch.testing.assert_close(together, alone, atol=1e-4, rtol=0)
    gradients = [torch.autograd.grad(x.square().sum(), first_filters) for x in (together, alone)]
    torch.testing.assert_close(*gradients, atol=1e-3, rtol=1e-3)


def test_a_batch_without_any_audio():
    model = tiny_speech_model("wav2vec2")
    pooled = pool_pieces(model, torch.zeros(0), np.array([0, 0]), FINAL_FRAMES)
    torch.testing.assert_close(pooled[1], pooled_alone(model, torch.zeros(0)), atol=1e-4, rtol=0)
