"""`init_from=`, starting from the small models that the release stored."""

import pytest
import torch
from support import ROOT

import prosact
from prosact.inference.folder import load_system

MODELS = ROOT / "tests" / "fixtures" / "release_06ff6fb" / "models"
NO_LEARNING = [
    "optimizer.lr=0",
    "optimizer.pretrained_lr=0",
    "trainer.max_steps=1",
    "trainer.precision=32-true",
    "output_dir=run",
]


@pytest.mark.parametrize(
    ("name", "choice", "kept"),
    [
        ("transformer", "lexical=transformer prosody=none", "lexical.model="),
        ("wav2vec2", "prosody=wav2vec2 prosody.frozen=false", "prosody.layers=1"),
    ],
)
def test_a_pretrained_encoder_comes_from_the_source_alone(cli, monkeypatch, name, choice, kept):
    monkeypatch.delattr("prosact.neural.published_weights.fetching")
    monkeypatch.delattr("prosact.neural.hugging_face.architecture_of")
    cli("train", f"init_from={MODELS / name}", *choice.split(), *NO_LEARNING)
    source = load_system(MODELS / name).encoder(name)
    [network] = prosact.load("run")._systems
    torch.testing.assert_close(network.encoder(name).model.state_dict(), source.model.state_dict())
    assert not network.encoder(name).settings.frozen
    assert kept in cli.notices


def test_new_words_follow_the_known_ones(cli):
    cli("train", "init_from=icsi", "task=joint", "prosody=timing", *NO_LEARNING)
    before = prosact.load("icsi")._systems[0].encoder("bilstm")
    after = prosact.load("run")._systems[0].encoder("bilstm")
    known = before.settings.vocabulary
    assert after.settings.vocabulary[: len(known)] == known
    assert len(after.settings.vocabulary) > len(known)
    known_rows = after.embedding.weight[: len(before.embedding.weight)]
    torch.testing.assert_close(known_rows, before.embedding.weight)


def test_a_source_with_hardly_any_matching_weights_is_refused(cli, tmp_path):
    choice = ["task=joint", "lexical=none", "prosody=timing"]
    message = cli("train", "init_from=icsi", *choice, *NO_LEARNING, fails=True)
    assert "matches only" in message
    assert "task=joint lexical=bilstm prosody=timing" in message
    assert not (tmp_path / "run").exists()


def test_the_pitch_tracker_stays_the_one_that_the_source_was_trained_with(cli):
    source = load_system(MODELS / "features")
    sizes = [f"model.width={source.settings.width}", f"model.hidden={source.settings.hidden}"]
    cli(
        "train",
        f"init_from={MODELS / 'features'}",
        f"task={source.task.name}",
        *sizes,
        *NO_LEARNING,
    )
    assert prosact.load("run")._systems[0].encoder("features").settings.pitch_tracker == 1
    assert "prosody.pitch_tracker=1" in cli.notices  # where the config has 2
