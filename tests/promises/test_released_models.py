"""Models and runs that a release stored predict as they did. Never rewrite these fixtures."""

import json
import shutil
from dataclasses import replace

import pytest
from support.release import RELEASES, flatten, read_input
from support.training import quiet_trainer

import prosact
from prosact.dialog import open_dialog
from prosact.formats import jsonl
from prosact.training.module import ChainModule

PREDICTIONS = [path for release in RELEASES for path in sorted(release.glob("predictions/*"))]
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def leaves(value):
    """Lists become mappings, so that `flatten` reaches every number."""
    if isinstance(value, list):
        value = dict(enumerate(value))
    return {key: leaves(item) for key, item in value.items()} if isinstance(value, dict) else value


def assert_predicts_as_stored(release, model, name):
    prediction = replace(prosact.load(model).predict(read_input(release)), audio=())
    found = flatten(leaves(json.loads(jsonl.render([prediction]))))
    stored = flatten(leaves(json.loads((release / "predictions" / f"{name}.jsonl").read_text())))
    assert found.keys() == stored.keys()
    for key, value in stored.items():
        assert found[key] == (
            pytest.approx(value, abs=2e-4) if isinstance(value, float) else value
        ), key


@pytest.mark.parametrize(
    "path", PREDICTIONS, ids=lambda path: f"{path.parents[1].name}-{path.stem}"
)
def test_a_released_model_predicts_as_it_did(path):
    release = path.parents[1]
    folder = release / "models" / path.stem
    assert_predicts_as_stored(release, folder if folder.exists() else path.stem, path.stem)


@pytest.mark.parametrize("release", RELEASES[1:], ids=lambda release: release.name)
def test_a_released_dialog_model_replies_as_it_did(release):
    dialog = open_dialog(release / "models" / "dialog")
    replies = json.loads((release / "replies.json").read_text())
    assert {request: dialog.respond(request).text for request in replies} == replies


@each_release
def test_a_released_checkpoint_trains_on_with_a_plain_trainer(release, tmp_path):
    module = ChainModule.load_from_checkpoint(release / "run" / "checkpoints" / "last.ckpt")
    assert module.hparams["model"]["hidden"] == 4
    _, data = prosact.build((release / "run_overrides.txt").read_text())
    before = module.network.chain.transitions.clone()
    quiet_trainer(tmp_path, max_steps=2).fit(module, datamodule=data)
    assert not module.network.chain.transitions.equal(before)


@each_release
def test_a_released_checkpoint_exports(cli, release):
    cli("export", release / "run" / "checkpoints" / "best.ckpt", "-o", "exported")
    assert_predicts_as_stored(release, "exported", "frames")


@each_release
def test_a_released_run_resumes(cli, tmp_path, release):
    shutil.copytree(release / "run", tmp_path / "run")
    overrides = (release / "run_overrides.txt").read_text().split()
    cli("train", *overrides, "trainer.max_epochs=3", "resume=true", "output_dir=run")
    assert "epoch 3:" in cli.notices
    assert "epoch 2:" not in cli.notices
