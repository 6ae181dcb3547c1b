"""The `logger` group of the config, TensorBoard, and loggers that are named by `_target_`."""

import json
import sys
from dataclasses import fields

import pytest
import yaml
from support import ROOT, metrics_of

from prosact.errors import ProsactError
from prosact.evaluation.splits import Evaluation
from prosact.training.loggers import (
    CSVSettings,
    TensorBoardSettings,
    WandbSettings,
    open_run_log,
    parse_logger,
)

QUICK = ("trainer.max_epochs=1", "lexical.hidden=8", "lexical.embedding=8")
CSV_LOGGER = "pytorch_lightning.loggers.CSVLogger"
RESULTS = {"test": Evaluation([], [], [], {"pk": 0.25}, {})}
STORED_WANDB = {"project": "mine", "entity": None, "group": None, "tags": [], "mode": None}

OWN_LOGGER = """
import json
from pathlib import Path

from pytorch_lightning.loggers import Logger


class Notebook(Logger):
    name = version = None

    def __init__(self, save_dir, title):
        self.path = Path(save_dir) / f"{title}.json"
        self.notes = {}

    def log_hyperparams(self, params):
        self.notes |= params

    def log_metrics(self, metrics, step=None):
        self.notes |= metrics

    def finalize(self, status):
        self.path.write_text(json.dumps(self.notes | {"status": status}, default=str))
"""


def events_in(folder):
    """The last value of each scalar, as TensorBoard itself reads them."""
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    events = EventAccumulator(str(folder)).Reload()
    return {tag: events.Scalars(tag)[-1].value for tag in events.Tags()["scalars"]}


@pytest.mark.parametrize(
    ("group", "expected"),
    [
        (None, CSVSettings()),
        ({"name": "csv"}, CSVSettings()),
        ({"name": "wandb", **STORED_WANDB}, WandbSettings(project="mine")),
        ({"kind": "csv", "name": "wandb", **STORED_WANDB}, WandbSettings(project="mine")),
        ({"kind": "wandb", "name": "csv", **STORED_WANDB}, CSVSettings()),
        ({"kind": "wandb", "name": "myrun"}, WandbSettings(name="myrun")),
        ({"kind": "wandb", "name": 7, "group": 8}, WandbSettings(name="7", group="8")),
        ({"kind": "wandb", "name": None}, WandbSettings()),
        ({"kind": "tensorboard", "name": "tensorboard"}, TensorBoardSettings()),
    ],
)
def test_a_name_picks_a_logger_or_names_the_run(group, expected, caplog):
    assert parse_logger(group).built_in == expected
    assert not caplog.text


@pytest.mark.parametrize("settings", [CSVSettings, WandbSettings, TensorBoardSettings])
def test_each_setting_is_in_its_config_file_and_its_docstring(settings):
    keys = {setting.name for setting in fields(settings)}
    shipped = yaml.safe_load((ROOT / "conf" / "logger" / f"{settings.kind}.yaml").read_text())
    assert shipped.keys() == keys | {"name"}
    assert all(f" {key}: " in settings.__doc__ for key in keys)


@pytest.mark.parametrize(
    ("group", "advice"),
    [
        ({"kind": "wandb", "projet": "x"}, "Did you mean logger.project?"),
        ({"kind": "wandb", "zzz": {"a": 1}}, "logger.zzz is not read by logger=wandb."),
        ({"kind": "csv", "name": "myrun"}, "a setting of logger=wandb and logger=tensorboard."),
    ],
)
def test_an_unread_key_is_a_warning(group, advice, caplog):
    assert parse_logger(group).built_in.kind == group["kind"]
    assert advice in caplog.text


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ("mlflow", "logger=mlflow is not known"),
        ({"kind": "mlflow"}, "logger.kind=mlflow is not known"),
        ({"kind": "wandb", "mode": "sometimes"}, "logger.mode=sometimes is not valid"),
        ({"mine": {"_target_": "no_such.Logger"}}, "logger.mine._target_=no_such.Logger cannot be"),
    ],
)
def test_a_wrong_value_is_refused_before_the_run_starts(group, message):
    with pytest.raises(ProsactError, match=message):
        parse_logger(group)


def test_a_missing_tensorboard_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "tensorboard", None)
    monkeypatch.setitem(sys.modules, "tensorboardX", None)
    with pytest.raises(ProsactError, match="pip install tensorboard"):
        parse_logger({"kind": "tensorboard"})


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"_target_": CSV_LOGGER, "colour": "red"}, "could not be built: .*'colour'"),
        ({"_target_": "collections.Counter"}, "is not a logger"),
        ({"_target_": "math.pi"}, "could not be built"),
    ],
)
def test_a_target_that_gives_no_logger_is_one_message(group, message, tmp_path):
    with (
        pytest.raises(ProsactError, match=message),
        open_run_log(parse_logger(group), tmp_path, {}, "train"),
    ):
        pass


def test_a_target_at_the_top_takes_the_other_keys_as_arguments(tmp_path):
    choice = parse_logger({"kind": "csv", "name": "mine", "_target_": CSV_LOGGER, "version": 4})
    with open_run_log(choice, tmp_path, {"seed": 3}, "train") as run_log:
        run_log.record(RESULTS)
    written = tmp_path / "mine" / "version_4"
    assert (written / "metrics.csv").read_text().split() == ["final/test/pk,step", "0.25,0"]
    assert yaml.safe_load((written / "hparams.yaml").read_text()) == {"seed": 3}


def test_a_training_logs_to_tensorboard_and_to_the_users_own_logger(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "own_logger.py").write_text(OWN_LOGGER)
    own = ("+logger.own._target_=own_logger.Notebook", "+logger.own.title=notes")
    cli("train", *QUICK, "logger=tensorboard", *own, "output_dir=run")
    assert "logger." not in cli.notices
    accuracy = metrics_of(tmp_path / "run")["test"]["accuracy"]

    events = events_in(tmp_path / "run" / "tensorboard")
    assert events["final/test/accuracy"] == pytest.approx(accuracy)
    notes = json.loads((tmp_path / "run" / "notes.json").read_text())
    assert (notes["final/test/accuracy"], notes["status"]) == (accuracy, "success")
    assert notes["lexical"]["hidden"] == 8
    assert notes["dev/loss"] == pytest.approx(events["dev/loss"])


def test_runs_that_share_a_tensorboard_folder_stay_apart(tmp_path):
    choice = parse_logger({"kind": "tensorboard", "save_dir": str(tmp_path), "name": "board"})
    for job in ("first/0", "second/0"):
        with open_run_log(choice, tmp_path / job, {"seed": 3}, "train") as run_log:
            run_log.record(RESULTS)
    for name in ("first-0", "second-0"):
        assert events_in(tmp_path / "board" / name) == {"final/test/pk": 0.25}
