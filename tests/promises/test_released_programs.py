"""A program that was written against a release keeps working. Never rewrite these fixtures."""

import json
import re
import sys

import pytest
from support import metrics_of
from support.release import RELEASES, composed, flags_of, parameters_of

from prosact.corpora import readers
from prosact.neural import encoders


def recorded(name):
    """The entries of all the releases, as (key, value). One that stayed the same stands once."""
    entries = []
    for release in RELEASES:
        for entry in json.loads((release / f"{name}.json").read_text()).items():
            if entry not in entries:
                entries.append(entry)
    return pytest.mark.parametrize(("key", "released"), entries, ids=[key for key, _ in entries])


FIRST_CONFIGS = json.loads((RELEASES[0] / "configs.json").read_text())
# For each command line, the keys whose default was changed on purpose after the first release.
CHANGED_DEFAULTS = {
    "train experiment=tur2001": ["model.parts.prosody.penalties"],
    "train model=tur2001": ["model.parts.prosody.penalties"],
}


@recorded("configs")
def test_a_released_choice_composes_to_its_released_settings(key, released):
    settings = composed(key)
    assert released.keys() <= settings.keys()
    changed = {name for name, value in released.items() if settings[name] != value}
    is_first_release = FIRST_CONFIGS.get(key) == released
    assert changed == set(CHANGED_DEFAULTS.get(key, ()) if is_first_release else ())


@pytest.mark.parametrize("keyword", ["", "override "])
def test_an_experiment_adds_a_group_that_the_release_did_not_list(cli, tmp_path, keyword):
    for name, text in {
        "experiment/mine": f"# @package _global_\ndefaults:\n  - {keyword}/optimizer: slow\n",
        "optimizer/slow": "lr: 0.000125\n",
    }.items():
        (tmp_path / "conf" / name).parent.mkdir(parents=True)
        (tmp_path / "conf" / f"{name}.yaml").write_text(text)
    shown = cli("train", "--config-dir", "conf", "experiment=mine", "--cfg", "job")
    assert " lr: 0.000125" in shown


@recorded("flags")
def test_released_flags_remain(key, released):
    assert set(released) <= set(flags_of(key))


@recorded("calls")
def test_a_released_call_takes_the_same_arguments(key, released):
    today = parameters_of(key)
    kept = [parameter for parameter in today if parameter[0] in {name for name, _, _ in released}]
    for (name_then, kind_then, default_then), (name_now, kind_now, default_now) in zip(
        released, kept, strict=True
    ):
        assert (name_then, kind_then) == (name_now, kind_now)
        assert default_then in (None, default_now)  # a required argument may become optional
    released_positions = [parameter for parameter in kept if parameter[1].startswith("POSITIONAL")]
    assert today[: len(released_positions)] == released_positions
    added = [parameter for parameter in today if parameter not in kept]
    assert all(default is not None or kind.startswith("VAR") for _, kind, default in added)


def test_the_released_guide_still_adds_a_corpus_and_an_encoder(cli, tmp_path, monkeypatch):
    for path, text in re.findall(
        r"(?s)```\w+\n# (\S+)\n(.*?)```", (RELEASES[0] / "extending.txt").read_text()
    ):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    for package in (readers, encoders):
        folder = tmp_path.joinpath("src", *package.__name__.split("."))
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for split in ("train", "dev", "test"):
        (tmp_path / f"{split}.tsv").write_text(
            "A\task\twho is it\nA\tnod\tmm\nA\tnod\tmm\nB\task\twhy so\n" * 40
        )
    overrides = "data=chats data.root=. lexical=letters trainer.max_epochs=8 output_dir=run"
    cli("train", *overrides.split(), "--config-dir", "conf")
    assert metrics_of(tmp_path / "run")["test"]["accuracy"] == 1
