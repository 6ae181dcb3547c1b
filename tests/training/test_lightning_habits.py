"""What users of Lightning and Hydra type."""

import json
import math
from pathlib import Path

import pytest
import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import WeightAveraging
from pytorch_lightning.demos import BoringModel
from support import metrics_of
from support.training import BRIEF, checkpoint_of

import prosact
from prosact.training.module import ChainModule
from prosact.training.optimization.averaging import MovingAverage

TORCH_SCHEDULER = "scheduler._target_=torch.optim.lr_scheduler"
HALF_ROOT = math.sqrt(0.5) / 2


@pytest.mark.parametrize(
    ("overrides", "rates"),
    [
        ("", [0.5, 1, 1, 1, 1, 1]),
        ("scheduler=linear", [0.5, 1, 1, 0.75, 0.5, 0.25]),
        ("scheduler=cosine", [0.5, 1, 1, 0.5 + HALF_ROOT, 0.5, 0.5 - HALF_ROOT]),
        (f"{TORCH_SCHEDULER}.StepLR scheduler.step_size=1", [1, 1, 0.1, 0.1, 0.01, 0.01]),
        (f"{TORCH_SCHEDULER}.CosineAnnealingLR", [1, 1, 0.75, 0.75, 0.25, 0.25]),
        (
            f"{TORCH_SCHEDULER}.ExponentialLR scheduler.gamma=0.5 scheduler.interval=step",
            [2**-step for step in range(6)],
        ),
        # No epoch gains that much on the first.
        ("scheduler=plateau scheduler.threshold=0.99", [1, 1, 1, 1, 0.5, 0.5]),
    ],
)
def test_the_learning_rate_follows_the_scheduler(cli, overrides, rates):
    six_steps = ["trainer.max_epochs=3", "trainer.limit_train_batches=2"]
    optimizer = ["optimizer.lr=0.01", "optimizer.warmup_steps=2"]
    noting = "callbacks.rates._target_=support.training.Rates"
    cli("train", *BRIEF, *six_steps, *optimizer, noting, *overrides.split())
    found = [float(line) for line in Path("rates.txt").read_text().split()]
    assert found == pytest.approx([0.01 * rate for rate in rates])


def test_the_optimiser_is_the_one_that_is_named(cli):
    chosen = ["optimizer._target_=torch.optim.SGD", "optimizer.momentum=0.7"]
    cli("train", *BRIEF, *chosen, "+optimizer._partial_=true", "output_dir=run")
    [optimizer] = checkpoint_of("run")["optimizer_states"]
    assert optimizer["param_groups"][0]["momentum"] == 0.7
    assert "momentum_buffer" in optimizer["state"][0]
    assert "notice" not in cli.notices


def test_the_users_checkpoints_and_early_stopping_work_beside_the_runs_own(cli, tmp_path):
    callbacks = [
        "callbacks.top._target_=lightning.pytorch.callbacks.ModelCheckpoint",
        "callbacks.top.monitor=dev/loss",
        "callbacks.early_stopping.patience=1",
        "callbacks.early_stopping.min_delta=100",
    ]
    cli("train", *BRIEF, "trainer.max_epochs=9", *callbacks, "output_dir=run")
    assert cli.notices.count("epoch ") == 2
    [checkpoint] = (tmp_path / "run" / "checkpoints" / "top").iterdir()
    cli("evaluate", f"model_dir={checkpoint}", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(tmp_path / "run")


def test_a_callback_in_the_working_directory_is_found_in_a_sweep(cli, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path / "elsewhere")  # so that the path is put back afterwards
    Path("my_greeting.py").write_text(
        "import pytorch_lightning as pl\n"
        "class Greeting(pl.Callback):\n"
        "    def on_fit_start(self, trainer, module): print('hello')\n"
    )
    Path("conf/callbacks").mkdir(parents=True)
    Path("conf/callbacks/mine.yaml").write_text("greeting: {_target_: my_greeting.Greeting}\n")
    assert "hello" in cli("train", *BRIEF, "-m", "--config-dir", "conf", "+callbacks=mine")


def test_a_checkpoint_serves_as_a_model(cli, trained, tmp_path):
    run = trained(*BRIEF)
    checkpoint = run / "checkpoints" / "best.ckpt"
    exported = prosact.load(run)._systems[0].state_dict()
    module = ChainModule.load_from_checkpoint(checkpoint)
    torch.testing.assert_close(module.network.state_dict(), exported, rtol=0, atol=0)

    cli("evaluate", f"ckpt_path={checkpoint}", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(run)
    cli("train", *BRIEF, f"init_from={checkpoint}", "optimizer.lr=0", "output_dir=tuned")
    assert metrics_of(tmp_path / "tuned") == metrics_of(run)


def test_a_checkpoint_with_a_pickled_object_needs_trust(cli):
    pickling = "callbacks.state._target_=support.training.PickledState"
    cli("train", *BRIEF, pickling, "output_dir=run")
    checkpoint = "run/checkpoints/best.ckpt"
    assert "--trust-code" in cli("export", checkpoint, "-o", "model", fails=True)
    assert "trust_code=true" in cli("train", *BRIEF, "output_dir=run", "resume=true", fails=True)
    cli("export", checkpoint, "-o", "model", "--trust-code")
    cli("evaluate", f"model_dir={checkpoint}", "--trust-code")


def test_a_reader_that_only_the_model_names_needs_trust(cli, trained, tmp_path):
    cli("export", trained(*BRIEF) / "checkpoints" / "best.ckpt", "-o", "model")
    description = tmp_path / "model" / "model.json"
    stored = json.loads(description.read_text())
    stored["provenance"]["data"]["_target_"] = "my_reader"
    description.write_text(json.dumps(stored))
    Path("my_reader.py").write_text("open('imported', 'w').close()\n")
    for overrides in ([], ["data=demo"]):
        assert "trust_code=true" in cli("evaluate", "model_dir=model", *overrides, fails=True)
    assert not Path("imported").exists()


def test_a_tokeniser_that_only_the_model_names_needs_trust(cli, trained, tmp_path):
    cli("export", trained(*BRIEF) / "checkpoints" / "best.ckpt", "-o", "model")
    description = tmp_path / "model" / "model.json"
    stored = json.loads(description.read_text())
    own = {"name": "folder", "tokeniser": "my_tokeniser.cut"}
    for data in (own, {"name": "mix", "corpora": {"own": own}}):
        stored["provenance"]["data"] = data
        description.write_text(json.dumps(stored))
        assert "trust_code=true" in cli("evaluate", "model_dir=model", fails=True)


def test_default_root_dir_holds_the_run_and_logger_false_logs_nothing(cli, tmp_path):
    cli("train", *BRIEF, "trainer.default_root_dir=runs", "trainer.logger=false")
    [run] = (tmp_path / "runs").iterdir()
    assert (run / "report.html").is_file()
    assert not (run / "logs").exists()


@pytest.mark.parametrize(
    "overrides",
    [
        "trainer.fast_dev_run=true",
        "trainer.limit_val_batches=0",
        "trainer.check_val_every_n_epoch=2 trainer.max_epochs=3 trainer.num_sanity_val_steps=2",
    ],
)
def test_lightnings_other_arguments_give_a_model(cli, overrides):
    cli("train", *BRIEF, *overrides.split(), "output_dir=run")
    assert prosact.load("run").task == "tag"


def test_dev_is_scored_with_the_weights_that_are_exported(trained):
    run = trained(*BRIEF, "task=joint", "optimizer.lr=0.05")
    stored = json.loads((run / "model" / "model.json").read_text())
    assert stored["provenance"]["dev"].items() <= metrics_of(run)["dev"].items()


def test_the_moving_average_is_lightnings_but_for_frozen_weights(tmp_path):
    def update(averages, weights, steps):
        torch._foreach_lerp_(averages, weights, 1 - min(0.3, int(steps) / (int(steps) + 9)))

    ours = MovingAverage()

    class Ours(pl.Callback):
        def on_train_batch_end(self, trainer, module, *_):
            ours.update(module, 0.3)

        def on_save_checkpoint(self, trainer, module, checkpoint):
            ours.add_to(checkpoint, module)

    checkpoints = []
    for callback in (Ours(), WeightAveraging(use_buffers=False, multi_avg_fn=update)):
        torch.manual_seed(0)
        module = BoringModel()
        module.layer.bias.requires_grad = False
        quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
        trainer = pl.Trainer(
            accelerator="cpu", max_epochs=1, callbacks=callback, default_root_dir=tmp_path, **quiet
        )
        trainer.fit(module)
        checkpoints.append(torch.load(trainer.checkpoint_callback.best_model_path))
    for entry in ("state_dict", "current_model_state", "averaging_state"):
        torch.testing.assert_close(checkpoints[0][entry], checkpoints[1][entry], rtol=0, atol=0)
    assert list(ours._others) == ["layer.weight"]
