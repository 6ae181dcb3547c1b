"""`--speaker-model`, with a small ONNX model that describes a clip by its spectrum's spread."""

import json
from types import SimpleNamespace

import huggingface_hub
import numpy as np
import onnx
import pytest
import soundfile
import torch
from torchaudio.compliance import kaldi

from prosact import Conversation, Word
from prosact.formats import write
from prosact.speech import speaker_embedding
from prosact.speech.model_files import load_speaker_encoder

RATE = 16000
CPU = torch.device("cpu")


def write_model(path, input_name="feats", shape="[B, T, 80]", **metadata):
    model = onnx.parser.parse_model(f"""
        <ir_version: 8, opset_import: ["" : 13]>
        spread (float{shape} {input_name}) => (float[B, W] embedding) {{
            embedding = ReduceL2 <axes = [1], keepdims = 0> ({input_name})
        }}""")
    onnx.helper.set_model_props(model, metadata)
    path.parent.mkdir(parents=True, exist_ok=True)
    onnx.save(model, path)
    return str(path)


@pytest.mark.parametrize(
    ("input_name", "metadata", "scale", "window"),
    [
        ("feats", {}, 32768, "hamming"),
        ("feature", {}, 1, "povey"),
        ("x", {"framework": "wespeaker"}, 32768, "hamming"),
    ],
)
def test_each_toolkit_gets_its_own_features(tmp_path, input_name, metadata, scale, window):
    clip = np.random.default_rng(0).normal(0, 0.1, 24000).astype(np.float32)
    bands = kaldi.fbank(torch.tensor(clip)[None] * scale, num_mel_bins=80, window_type=window)
    expected = torch.nn.functional.normalize(bands.std(dim=0), dim=0)
    encoder = load_speaker_encoder(write_model(tmp_path / "a.onnx", input_name, **metadata), CPU)
    np.testing.assert_allclose(encoder.embed([clip])[0], expected, atol=1e-5)


def test_voices_are_told_apart_without_resemblyzer(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(speaker_embedding, "find_spec", lambda name: None)
    write_model(tmp_path / "model" / "onnx" / "model.onnx")
    write_model(tmp_path / "model" / "onnx" / "model_int8.onnx", shape="[B, T]")
    time = np.arange(2 * RATE) / RATE
    beat = np.sin(2 * np.pi * 4 * time) ** 8
    pitches = [300, 4000, 4000, 300, 300, 4000]
    samples = np.concatenate([0.3 * beat * np.sin(2 * np.pi * hertz * time) for hertz in pitches])
    noise = np.random.default_rng(0).normal(0, 3e-4, len(samples))
    soundfile.write(tmp_path / "a.wav", samples + noise, RATE)
    words = tuple(Word("Yes.", None, start, start + 1.5) for start in range(0, 12, 2))
    write([Conversation("a", words)], tmp_path / "a.jsonl")
    output = cli("convert", "a.jsonl", "--speaker-model", "model", "--speakers", "2")
    speakers = [word["speaker"] for word in json.loads(output)["words"]]
    assert speakers == ["S1", "S2", "S2", "S1", "S1", "S2"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("./nowhere", "no such file or folder"),
        ("empty", "holds no .onnx file"),
        ("two", "holds 2 ONNX files. Name one, as in two/a.onnx"),
        ("two/a.onnx", "does not take one input of shape"),
        ("two/b.onnx", "wants sound at 8000 Hz"),
        ("a.wav", "cannot be used"),
    ],
)
def test_a_bad_model_is_named_before_recognition(cli, tmp_path, name, message):
    (tmp_path / "empty").mkdir()
    write_model(tmp_path / "two" / "a.onnx", shape="[B, T]")
    write_model(tmp_path / "two" / "b.onnx", sample_rate="8000")
    soundfile.write(tmp_path / "a.wav", np.zeros(RATE), RATE)
    assert message in cli("convert", "a.wav", "--speaker-model", name, fails=True)


@pytest.mark.parametrize(
    ("name", "fetched"), [("lab/voices", "model.onnx"), ("lab/voices/big/b.onnx", "big/b.onnx")]
)
def test_only_the_wanted_file_is_fetched_from_the_hub(tmp_path, monkeypatch, name, fetched):
    def snapshot_download(repository, dry_run=False, allow_patterns=()):
        assert repository == "lab/voices"
        if dry_run:
            files = ["model.onnx", "big/b.onnx", "avg_model.pt"]
            return [SimpleNamespace(filename=file, file_size=1, will_download=1) for file in files]
        for file in allow_patterns:
            write_model(tmp_path / file)
        return tmp_path

    monkeypatch.setattr(huggingface_hub, "snapshot_download", snapshot_download)
    load_speaker_encoder(name, CPU)
    assert list(tmp_path.rglob("*.*")) == [tmp_path / fetched]
