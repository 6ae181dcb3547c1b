"""Hugging Face encoders. These tests download small models."""

import json
import shutil
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import torch
from support import QUICK, ROOT, metrics_of

import prosact
from prosact import Conversation, Unit, Word
from prosact.neural.batch import Prepared, Window, collate
from prosact.neural.encoders.text.neighbouring_units import neighbouring_unit_tokens
from prosact.neural.encoders.text.transformer import TransformerSettings, TransformerWordEncoder
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.tag import TagTask

MINI = "sentence-transformers/all-MiniLM-L6-v2"


def shrunk(name, folder, **sizes):
    """The model's architecture and tokenizer at a fraction of the size, saved in half precision."""
    from transformers import AutoConfig, AutoModel, AutoTokenizer

    AutoModel.from_config(AutoConfig.from_pretrained(name, **sizes)).half().save_pretrained(folder)
    AutoTokenizer.from_pretrained(name).save_pretrained(folder)
    return folder


@pytest.fixture(scope="module")
def small_roberta(tmp_path_factory):
    sizes = {"hidden_size": 24, "num_hidden_layers": 1, "intermediate_size": 16}
    return shrunk("FacebookAI/roberta-base", tmp_path_factory.mktemp("roberta"), **sizes)


def encoder_for(name, positions, max_tokens):
    settings = TransformerSettings(str(name), False, max_tokens)
    fitted = TransformerWordEncoder.fit(settings, [positions], "written", False)
    encoder = TransformerWordEncoder(fitted, "written", False)
    encoder.load_pretrained(settings)
    return encoder


def one_unit(text):
    words = tuple(map(Word, text.split()))
    return TagTask().positions(Conversation("a", words, (Unit(tuple(range(len(words)))),)))


def encode(encoder, positions, windows=None):
    batch = collate(
        [Window(Prepared(positions, {"words": encoder.prepare(positions)}), 0, len(positions))]
    )
    return encoder(batch.inputs["words"], windows or batch.windows)


def test_states_equal_those_of_transformers():
    from transformers import AutoModel, AutoTokenizer

    positions = one_unit("Is the microphone unplugged?")
    peer = AutoModel.from_pretrained(MINI)(
        **AutoTokenizer.from_pretrained(MINI)("Is the microphone unplugged?", return_tensors="pt")
    )
    ours = encode(encoder_for(MINI, positions, 64).eval(), positions)
    torch.testing.assert_close(
        ours[0, :384], peer.last_hidden_state[0, 1:].mean(dim=0), atol=1e-4, rtol=0
    )


def test_capitals_reach_an_uncased_encoder():
    lower, upper = one_unit("so unplugged mics"), one_unit("so Unplugged mics")
    plain = encoder_for(MINI, lower, 64).eval()
    marked = type(plain)(replace(plain.settings, capitals=True), "written", False).eval()
    torch.nn.init.normal_(marked.capital)
    # The tokens are: so, un-pl-ug-ged, mic-s, [SEP].
    assert marked.prepare(upper)["capitals"].values.tolist() == [0, 1, 1, 1, 1, 0, 0, 0]
    assert torch.equal(encode(plain, lower), encode(plain, upper))
    assert not torch.allclose(encode(marked, lower), encode(marked, upper))


def test_own_edges_pass_over_other_speakers_and_wordless_units():
    words = tuple(Word(text, speaker) for text, speaker in zip("abcd", "AABA", strict=True))
    units = (Unit((0, 1), "A"), Unit((2,), "B"), Unit((), "A"), Unit((3,), "A"))
    positions = TagTask().positions(Conversation("a", words, units))
    pieces = {"a": [1], "b": [2, 3], "c": [4], "d": [5]}
    assert neighbouring_unit_tokens(positions, pieces, 0).tolist() == [
        [0, 0, 5],
        [0, 0, 0],
        [0, 0, 0],
        [2, 3, 0],
    ]
    assert neighbouring_unit_tokens(replace(positions, causal=True), pieces, 0)[0].tolist() == [
        0,
        0,
        0,
    ]


def test_windows_of_unlike_length_come_back_in_order(small_roberta):
    texts = ["yes", "one two three " * 40, "no thanks", "four five " * 30, "maybe"]
    words = tuple(map(Word, " ".join(texts).split()))
    edges = np.cumsum([0, *(len(text.split()) for text in texts)])
    positions = TagTask().positions(
        Conversation("a", words, tuple(Unit(tuple(range(*p))) for p in pairwise(edges)))
    )
    encoder = encoder_for(small_roberta, positions, 200).eval()
    alone = torch.cat([encode(encoder, one_unit(text)) for text in texts])
    torch.testing.assert_close(
        encode(encoder, positions, [1] * len(texts)), alone, atol=1e-4, rtol=0
    )


def test_bpe_keeps_spaces_and_nothing_is_cut(small_roberta):
    positions = one_unit("one two three " * 20 + "four")
    encoder = encoder_for(small_roberta, positions, 16)
    assert encoder.model.training and encoder.model.dtype == torch.float32
    assert encoder.tokenizer.decode(encoder.prepare(positions)["tokens"].values.tolist()).endswith(
        "three four"
    )
    assert not torch.equal(
        encode(encoder.eval(), positions), encode(encoder, one_unit("one two three " * 20 + "five"))
    )


@pytest.mark.parametrize(("task", "frozen"), [("tag", False), ("joint", True)])
def test_a_transformer_run_stands_alone(cli, small_roberta, tmp_path, task, frozen):
    from safetensors.torch import load_file

    choice = [
        "lexical=transformer",
        f"lexical.model={small_roberta}",
        f"lexical.frozen={frozen}",
        f"task={task}",
    ]
    cli("train", *choice, "prosody=none", "output_dir=run", *QUICK)
    key = "encoder.layer.0.output.dense.weight"
    before = load_file(small_roberta / "model.safetensors")[key].float()
    assert (
        torch.allclose(
            load_file("run/model/weights.safetensors")[f"encoders.transformer.model.{key}"], before
        )
        == frozen
    )
    assert str(small_roberta) not in (tmp_path / "run/model/model.json").read_text()
    cli("evaluate", "model_dir=run", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(tmp_path / "run")


@pytest.mark.parametrize("frozen", [True, False])
def test_a_speech_encoder_hears_the_audio(cli, demo, tmp_path, frozen):
    sizes = {
        "hidden_size": 48,
        "num_hidden_layers": 2,
        "intermediate_size": 16,
        "conv_dim": [4] * 7,
    }
    folder = shrunk("facebook/wav2vec2-base-960h", tmp_path / "small", **sizes)
    choice = [
        "prosody=wav2vec2",
        f"prosody.model={folder}",
        "prosody.layers=1",
        f"prosody.frozen={frozen}",
    ]
    cli("train", *choice, "lexical=none", "output_dir=run", *QUICK)
    model = prosact.load("run")
    call = demo["test"][0]
    longer = max(demo["train"], key=lambda item: item.words[-1].end)
    results = [
        model.predict(Conversation("a", call.words, call.units, audio=audio))
        for audio in (call.audio, longer.audio, ())
    ]
    confidences = np.array([[unit.confidence for unit in result.units] for result in results])
    assert np.isfinite(confidences).all() and len(np.unique(confidences, axis=0)) == 3


@pytest.mark.parametrize("model_type", ["detr", "timm_backbone", "llava"])
def test_a_stored_model_cannot_name_an_architecture_that_fetches_parts(model_type, tmp_path):
    released = ROOT / "tests" / "fixtures" / "release_06ff6fb" / "models" / "transformer"
    path = shutil.copytree(released, tmp_path / "model") / "model.json"
    stored = json.loads(path.read_text())
    stored["network"]["encoders"]["lexical"][0]["architecture"]["model_type"] = model_type
    path.write_text(json.dumps(stored))
    with pytest.raises(prosact.ProsactError, match="not a plain encoder"):
        prosact.load(path.parent)


def test_a_model_that_cannot_be_loaded(cli, tmp_path):
    assert "cannot be loaded" in cli(
        "train", "lexical=transformer", f"lexical.model={tmp_path}", fails=True
    )


def test_frozen_layers_get_no_gradient_and_a_separator_follows_each_turn(call):
    positions = BoundaryTask().positions(call)  # A: Ready? Good. Café now. B: Yes, I am.
    settings = TransformerSettings(MINI, False, 64, frozen_layers=4, turn_separators=True)
    fitted = TransformerWordEncoder.fit(settings, [positions], "written", True)
    encoder = TransformerWordEncoder(fitted, "written", True)
    tokens = encoder.prepare(positions)["tokens"]
    ends_turn = [tokens[place][-1] == fitted.separator for place in range(len(positions))]
    assert ends_turn == [True, True, False, True, False, True, True]

    encode(encoder, positions).sum().backward()
    trained = [name for name, weight in encoder.named_parameters() if weight.grad is not None]
    assert {name[:21] for name in trained} == {"model.encoder.layer.4", "model.encoder.layer.5"}
    with pytest.raises(prosact.ProsactError, match="Use at most 5"):
        TransformerWordEncoder(replace(fitted, frozen_layers=6), "written", True)
