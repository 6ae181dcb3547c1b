"""`decoder._target_`, `task._target_`, `model._target_`, own metrics, and lists of encoders."""

import json
import shutil
import sys
from pathlib import Path

import pytest
import torch
from support import ROOT, metrics_of
from support.training import BRIEF, checkpoint_of, epoch_losses, weights_of

import prosact
from prosact.base.plugins import UntrustedCodeError
from prosact.neural.batch import Window, collate

DECODER = "decoder._target_=helpdesk.decoder.MarginCRF"
MODEL = "model._target_=helpdesk.model.Convolution"
TASK = "task._target_=helpdesk.task.StartTask"
METRIC = ["scorers.off._target_=helpdesk.metric.CountError", "scorers.off.label=question"]


@pytest.fixture(autouse=True)
def _project(cli, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples" / "own_parts", tmp_path, dirs_exist_ok=True)
    monkeypatch.syspath_prepend(tmp_path)
    yield
    for name in [name for name in sys.modules if name.startswith("helpdesk")]:
        del sys.modules[name]


@pytest.mark.parametrize(
    ("overrides", "holds_it"),
    [
        ([DECODER, "+decoder.margin=3"], lambda network: network.chain.margin == 3),
        ([MODEL, "+model.reach=2"], lambda network: network.settings.reach == 2),
        ([TASK, "task=boundary"], lambda network: network.task.name == "starts"),
    ],
)
def test_an_own_class_trains_is_stored_and_needs_trust(cli, demo, overrides, holds_it):
    cli("train", *BRIEF, "trainer.max_epochs=2", *overrides, "output_dir=run")
    first, second = epoch_losses(cli.notices)
    assert second < first
    with pytest.raises(UntrustedCodeError):
        prosact.load("run")
    assert "--trust-code" in cli("export", "run/checkpoints/best.ckpt", "-o", "m", fails=True)
    assert holds_it(prosact.load("run", trust_code=True)._systems[0])

    cli("evaluate", "model_dir=run", "trust_code=true", "output_dir=again")
    assert metrics_of(Path("again")) == metrics_of(Path("run"))
    prosact.write(demo["test"], "in.jsonl")
    cli("predict", "in.jsonl", "--model", "run", "--trust-code", "-o", "out.csv")
    cli(
        "train",
        *BRIEF,
        *overrides,
        "trainer.max_epochs=3",
        "resume=true",
        "trust_code=true",
        "output_dir=run",
    )
    assert cli.notices.count("epoch ") == 1


def test_the_decoders_own_loss_is_the_one_that_trains(cli, trained):
    for margin in (0, 3):
        cli("train", *BRIEF, DECODER, f"+decoder.margin={margin}", f"output_dir={margin}")
    assert weights_of("0") == weights_of(trained(*BRIEF)) != weights_of("3")


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("decoder._target_=torch.nn.Linear", "derives from prosact.parts.CRF"),
        ("task._target_=prosact.CRF", "derives from prosact.parts.Task"),
        ("model._target_=torch.nn.Linear", "derives from prosact.parts.ContextModel"),
        ("task._target_=prosact.parts.WordTask", "lacks the methods: annotate"),
        ("model._target_=nowhere.Mine", "cannot be imported"),
        ("decoder.backend=cuda", "Choose from: auto, host, triton"),
        ("monitor=dev/f2", "is not among"),
        ("loss.label_smoothing=0.1", "loss.cross_entropy=0.5"),
        ("loss.class_weights.questoin=2", "Choose from: statement"),
        ("loss.class_weights=[1,2]", "has 2 weights"),
        ("loss.class_weights.question=0", "loss.class_weights"),
    ],
)
def test_what_cannot_be_used_is_an_error(cli, overrides, message):
    assert message in cli("train", *BRIEF, *overrides.split(), "output_dir=run", fails=True)
    assert not Path("run").exists()


def test_a_classic_system_refuses_an_own_model(cli):
    message = cli("train", "experiment=stolcke2000", "data=demo", MODEL, fails=True)
    assert "is for model=neural" in message


def test_an_own_metric_picks_the_epoch_and_stops_the_run(cli, demo):
    watching = ["monitor=dev/off", "optimizer.patience=2", "trainer.max_epochs=30"]
    cli("train", *BRIEF, *METRIC, *watching, "output_dir=run")
    lines = [line for line in cli.notices.splitlines() if line.startswith("epoch")]
    figures = [float(line.split()[-1]) for line in lines]
    best_epoch = figures.index(min(figures))
    assert checkpoint_of("run", "best")["epoch"] == best_epoch
    assert len(figures) == best_epoch + 3

    def questions(conversation):
        return [unit.label for unit in conversation.units].count("question")

    pairs = zip(prosact.read("run/predictions/dev.jsonl"), demo["dev"], strict=True)
    errors = [abs(questions(ours) - questions(true)) for ours, true in pairs]
    assert metrics_of(Path("run"))["dev"]["off"] == min(figures) == sum(errors) / len(errors)


def test_a_class_weight_makes_its_label_more_frequent(cli):
    counts = []
    for name, overrides in (("plain", []), ("weighted", ["loss.class_weights.question=30"])):
        cli("train", *BRIEF, "optimizer.lr=0.05", *overrides, f"output_dir={name}")
        counts.append(Path(name, "predictions", "test.jsonl").read_text().count('"question"'))
    assert counts[1] > counts[0] + 5


@pytest.mark.parametrize(
    "choice", [["prosody=[features,frames]"], ["--config-dir", "conf", "experiment=both"]]
)
def test_a_list_of_prosody_encoders_uses_each(cli, choice):
    Path("conf/experiment/both.yaml").write_text(
        "# @package _global_\ndefaults:\n  - override /prosody: [features, frames]\n"
    )
    sizes = ["prosody.width=6", "+prosody.frames.width=4", "prosody.dropout=0.2"]
    cli("train", *choice, *sizes, "trainer.max_steps=1", "output_dir=run")
    assert "notice" not in cli.notices
    stored = json.loads(Path("run/model/model.json").read_text())["network"]["encoders"]["prosody"]
    widths = {encoder["name"]: encoder["width"] for encoder in stored}
    assert widths == {"timing": 6, "features": 6, "frames": 4}
    assert stored[1]["dropout"] == 0.2


def test_a_list_where_one_choice_belongs_is_named(cli):
    cli("train", *BRIEF, "decoder=[crf,hmm]", "trainer.max_steps=1")
    assert "decoder= takes one choice" in cli.notices


def test_an_encoder_that_returns_float64_gets_it_cast():
    module, data = prosact.build(["prosody=none"])
    network = module.network.eval()
    batch = collate([Window(next(iter(data.val_dataloader())).prepared, 0, 5)])
    expected = network(batch)
    network.encoder("bilstm").register_forward_hook(lambda _, __, vectors: vectors.double())
    torch.testing.assert_close(network(batch), expected)
