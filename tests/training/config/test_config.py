import dataclasses
import re

import pytest
import torch
import yaml
from support.release import composed, printed_by
from support.training import BRIEF

from prosact.training.config import schema as config
from prosact.training.config.command_line import config_folder
from prosact.training.config.reading import read_train_config
from prosact.training.runs.trainer import TrainerFactory

SCHEMAS = [value for value in vars(config).values() if dataclasses.is_dataclass(value)]


def read(*overrides, variables=()):
    values = yaml.safe_load(printed_by("train", *overrides, "--cfg", "job", "--resolve"))
    return read_train_config(values, variables)


@pytest.mark.parametrize("schema", [kind for kind in SCHEMAS if kind.__module__ == config.__name__])
def test_each_key_is_described(schema):
    described = re.findall(r"(?m)^ {4,8}(\w+): ", schema.__doc__)
    assert sorted(described) == sorted(schema.__annotations__)


def test_an_unread_key_is_left_out_with_a_warning_that_names_the_nearest(caplog):
    nearest = {
        "seeed": "seed",
        "lr": "optimizer.lr",
        "optimiser.patience": "optimizer.patience",
        "optimizer.beta": "optimizer.betas",
        "scheduler.warmup_step": "optimizer.warmup_steps",
        "trainer.val_check_intervals": "trainer.val_check_interval",
        "model.hiden": "model.hidden",
        "lexical.embeding": "lexical.embedding",
        "data.txt": "data.text",
        "task.tops": "task.top",
        "augment.copy": "augment.copies",
        "callbacks.mine.target": "callbacks.mine._target_",
        "callbacks.early_stopping.min_deltas": "callbacks.early_stopping.min_delta",
    }
    checked = read(*(f"+{key}=1" for key in nearest))
    found = re.findall(r"(\S+) is not a setting.* nearest key is (\S+)\.", caplog.text)
    assert dict(found).keys() == nearest.keys()
    for key, known in found:
        assert known.rpartition(".")[2] == nearest[key].rpartition(".")[2]
    assert checked.plugins == read().plugins
    assert checked.composed["seeed"] == 1


@pytest.mark.parametrize("group", ["experiment", "data", "optimizer", "scheduler"])
def test_the_shipped_choices_have_no_unread_key(group, caplog):
    choices = sorted((config_folder() / group).glob("*.yaml"))
    # An experiment may hold or inherit a table that only its interpolations read.
    variables = re.findall(r"\$\{oc\.select:(\w+)", "".join(path.read_text() for path in choices))
    for path in choices:
        read(f"{group}={path.stem}", variables=variables)
    assert choices
    assert "nothing reads" not in caplog.text


def test_a_key_that_an_interpolation_reads_is_not_unread(cli):
    cli("train", *BRIEF, "+size=8", "model.hidden=${size}", "+note=first", "+callbacks=old")
    assert "size is not" not in cli.notices
    assert "note is not a setting" in cli.notices
    assert "callbacks=old" in cli.notices


@pytest.mark.parametrize(
    "override",
    [
        "callbacks.a._target_=b.C",
        "optimizer._target_=torch.optim.SGD",
        "optimizer.momentum=0.5",
        "optimizer=sgd",
        "scheduler._target_=b.C",
        "scheduler=cosine",
        "ckpt_path=a.ckpt",
        "trainer.default_root_dir=a",
        "lexical._target_=b.C",
    ],
)
def test_an_override_means_the_same_with_a_plus_and_without(override):
    assert composed(f"train {override}") == composed(f"train +{override}") != composed("train")


@pytest.mark.parametrize("group", ["sizes", "defaults/by_task"])
def test_a_choice_of_defaults_replaces_the_tasks_own_under_either_name(group):
    assert composed("train task=boundary")["optimizer.batch_size"] == 32
    settings = composed(f"train task=boundary {group}=neural_speech")
    assert (settings["model.width"], settings["optimizer.batch_size"]) == (32, 8)


def test_the_earlier_name_still_deletes_the_defaults():
    assert composed("train task=boundary ~sizes")["model.width"] == 192


@pytest.mark.parametrize(
    "task", ["tag", "link", "boundary", "joint", "topic", "speech", "turn_end"]
)
def test_a_gpu_gets_larger_batches(task):
    on_cpu = composed(f"train task={task}")["optimizer.batch_size"]
    assert composed(f"train task={task} trainer=gpu")["optimizer.batch_size"] >= 4 * on_cpu


@pytest.mark.parametrize(("is_native", "precision"), [(True, "bf16-mixed"), (False, "32-true")])
def test_auto_precision_never_picks_emulated_bfloat16(monkeypatch, is_native, precision):
    def is_supported(including_emulation=True):
        return including_emulation or is_native

    monkeypatch.setattr(torch.cuda, "is_available", lambda: True)
    monkeypatch.setattr(torch.cuda, "is_bf16_supported", is_supported)
    chosen = {}

    def note_arguments(factory, _):
        chosen.update(factory._arguments)
        raise InterruptedError

    monkeypatch.setattr(TrainerFactory, "_new_trainer", note_arguments)
    with pytest.raises(InterruptedError):
        TrainerFactory(config.TrainerConfig(accelerator="gpu"))
    assert chosen["precision"] == precision
