"""The speech encoders that the manual names train and predict."""

import pytest
import transformers
from support import QUICK, metrics_of

TINY = {
    "hidden_size": 16,
    "num_hidden_layers": 1,
    "num_attention_heads": 2,
    "intermediate_size": 16,
    "conv_dim": [4, 4, 4],
    "conv_stride": [10, 8, 4],
    "conv_kernel": [10, 8, 4],
    "num_conv_pos_embeddings": 8,
    "num_conv_pos_embedding_groups": 2,
}


@pytest.mark.parametrize(("architecture", "frozen"), [("hubert", "false"), ("wavlm", "true")])
def test_a_speech_encoder_trains_and_is_exported(cli, tmp_path, architecture, frozen):
    config = transformers.AutoConfig.for_model(architecture, **TINY)
    transformers.AutoModel.from_config(config).save_pretrained(tmp_path / "encoder")
    choice = ["prosody=wav2vec2", "prosody.model=encoder", f"prosody.frozen={frozen}"]
    cli("train", *QUICK, *choice, "output_dir=run")
    assert architecture in (tmp_path / "run" / "model" / "model.json").read_text()
    assert "accuracy" in metrics_of(tmp_path / "run")["test"]
