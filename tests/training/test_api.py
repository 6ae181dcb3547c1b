"""Training from Python: with a plain Lightning trainer, and as the command does."""

import json
import logging
import subprocess
import sys
from pathlib import Path

import hydra
import pytest
import pytorch_lightning as pl
import torch
from hydra.core.global_hydra import GlobalHydra
from pytorch_lightning.callbacks import ModelCheckpoint, WeightAveraging
from support import QUICK, metrics_of
from support.training import BRIEF, checkpoint_of, mishap, quiet_trainer, weights_of

import prosact
from prosact.metrics import score
from prosact.training.module import ChainModule

SMALL = ["model.hidden=8", "model.width=16", "task=joint", "prosody=timing", "optimizer.lr=0.03"]
ONE_EPOCH = ["trainer.max_epochs=1", "trainer.precision=32-true"]


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_plain_trainer_gives_the_commands_model(trained, tmp_path):
    run = trained(*SMALL, *ONE_EPOCH)
    module, data = prosact.build(SMALL)
    trainer = quiet_trainer(tmp_path, max_epochs=1)
    trainer.fit(module, datamodule=data)
    assert trainer.callback_metrics["dev/der"] == pytest.approx(metrics_of(run)["dev"]["der"])
    assert all(type(item).__module__.startswith(pl.__name__) for item in trainer.callbacks)

    [tested] = trainer.test(module, datamodule=data, verbose=False)
    assert tested["test/der"] == pytest.approx(metrics_of(run)["test"]["der"])
    module.export("model")
    assert weights_of(".") == weights_of(run)
    assert Path("model/model.json").read_text() == (run / "model" / "model.json").read_text()
    predicted = trainer.predict(module, datamodule=data)
    stored = prosact.read(run / "predictions" / "test.jsonl")
    assert [item.units for item in predicted] == [item.units for item in stored]


def test_the_loaders_and_the_steps_work_without_a_trainer():
    module, data = prosact.build(SMALL)
    data.prepare_data()
    data.setup("fit")
    batch = next(iter(data.train_dataloader()))
    assert module(batch).shape == (sum(batch.windows), module.network.task.num_states)
    conversation = next(iter(data.val_dataloader()))
    assert conversation.reference == prosact.load_corpus("demo")["dev"][0]
    assert module.eval().predict_step(conversation).words == conversation.reference.words


def test_a_checkpoint_of_ones_own_trainer_loads_trains_on_and_exports(cli, tmp_path):
    module, data = prosact.build([*SMALL, "optimizer=sgd", "optimizer.lr=0.25"])
    best = ModelCheckpoint(monitor="dev/loss")
    quiet_trainer(tmp_path, max_epochs=1, callbacks=best).fit(module, datamodule=data)
    module.export("direct/model")
    cli("export", best.best_model_path, "-o", "stored/model")
    assert weights_of("stored") == weights_of("direct")

    loaded = ChainModule.load_from_checkpoint(best.best_model_path)
    assert (loaded.hparams["task"]["name"], loaded.lr) == ("joint", 0.25)
    loaded.lr = 0.5
    trainer = quiet_trainer(tmp_path, max_steps=1)
    trainer.fit(loaded, datamodule=data)
    [optimizer] = trainer.optimizers
    assert (type(optimizer), optimizer.defaults["lr"]) == (torch.optim.SGD, 0.5)


def test_testing_a_checkpoint_takes_its_thresholds_too(trained, tmp_path):
    run = trained("task=topic", *QUICK)
    module, data = prosact.build(["task=topic", *QUICK[2:]])
    checkpoint = run / "checkpoints" / "best.ckpt"
    trainer = quiet_trainer(tmp_path)
    [tested] = trainer.test(module, datamodule=data, ckpt_path=checkpoint, verbose=False)
    assert tested["test/pk"] == pytest.approx(metrics_of(run)["test"]["pk"])
    stored = json.loads((run / "model" / "model.json").read_text())["network"]["task"]
    assert json.loads(json.dumps(module.network.task.describe())) == stored


def test_a_checkpoint_written_during_validation_has_both_kinds_of_weights(tmp_path):
    module, data = prosact.build(SMALL)
    during = ModelCheckpoint("during", "a", save_on_train_epoch_end=False)
    after = ModelCheckpoint("after", "a", monitor="dev/loss", save_on_train_epoch_end=True)
    quiet_trainer(tmp_path, max_epochs=1, callbacks=[during, after]).fit(module, datamodule=data)
    first, second = (torch.load(f"{folder}/a.ckpt") for folder in ("during", "after"))
    for entry in ("state_dict", "current_model_state"):
        torch.testing.assert_close(first[entry], second[entry], rtol=0, atol=0)
    name = "network.chain.transitions"
    assert not first["state_dict"][name].equal(first["current_model_state"][name])


def test_lightnings_own_averaging_replaces_the_modules(tmp_path):
    module, data = prosact.build(SMALL)
    trainer = quiet_trainer(tmp_path, max_steps=3, callbacks=WeightAveraging(use_buffers=False))
    trainer.fit(module, datamodule=data)
    checkpoint = torch.load(trainer.checkpoint_callback.best_model_path)
    torch.testing.assert_close(
        checkpoint["state_dict"], trainer.callbacks[0]._average_model.module.state_dict()
    )


def test_a_checkpoints_optimiser_is_imported_only_with_trust(trained, tmp_path):
    checkpoint = checkpoint_of(trained(*BRIEF))
    checkpoint["hyper_parameters"]["optimizer"]["_target_"] = "my_optimiser.Mine"
    torch.save(checkpoint, "other.ckpt")
    Path("my_optimiser.py").write_text("open('imported', 'w').close()\n")
    _, data = prosact.build(BRIEF[2:])
    with pytest.raises(prosact.ProsactError, match="trust_code=True"):
        quiet_trainer(tmp_path).fit(ChainModule.load_from_checkpoint("other.ckpt"), datamodule=data)
    assert not Path("imported").exists()


def test_train_and_evaluate_give_what_the_commands_write(trained, call):
    levels = logging.getLogger("pytorch_lightning").level, logging.getLogger("prosact").level
    runs = [prosact.train([*SMALL, *ONE_EPOCH]), prosact.train(" ".join([*SMALL, *ONE_EPOCH]))]
    assert runs[0].folder != runs[1].folder
    for run in runs:
        assert run.metrics == metrics_of(run.folder) == metrics_of(trained(*SMALL, *ONE_EPOCH))
    assert run.model.predict(call) == prosact.load(run.folder).predict(call)
    assert prosact.evaluate(run).metrics == run.metrics

    odd_name = run.folder.rename("it's [a], b=c")
    blind = prosact.evaluate(odd_name, ["without=times"])
    assert blind.metrics == metrics_of(blind.folder) != run.metrics
    assert levels == (
        logging.getLogger("pytorch_lightning").level,
        logging.getLogger("prosact").level,
    )


def test_it_leaves_the_users_own_hydra_as_it_was(tmp_path):
    (tmp_path / "app").mkdir()
    (tmp_path / "app" / "train.yaml").write_text("size: 4\n")
    (tmp_path / "conf" / "experiment").mkdir(parents=True)
    (tmp_path / "conf/experiment/mine.yaml").write_text("# @package _global_\nmodel: {hidden: 5}\n")
    with hydra.initialize_config_dir(str(tmp_path / "app"), job_name="mine", version_base="1.2"):
        own = GlobalHydra.instance().hydra
        module, _ = prosact.build(["experiment=mine", "prosody=none"], config_dir="conf")
        assert module.network.settings.hidden == 5
        assert GlobalHydra.instance().hydra is own
        config = hydra.compose("train", return_hydra_config=True)
        assert (config.size, config.hydra.job.name) == (4, "mine")
        assert config.hydra.runtime.version_base == "1.2"


@pytest.mark.parametrize(
    ("call_it", "message"),
    [
        (lambda: prosact.train(["-m", "seed=0,1"]), "call it in a loop"),
        (lambda: prosact.train(["model.hiden=1"]), "Did you mean model.hidden"),
        (lambda: prosact.train([], config_dir="nowhere"), "is not a folder"),
        (lambda: prosact.build(["experiment=ji2004", "data=demo"]), "Use prosact.train"),
        (lambda: prosact.load_corpus("mrdb"), "Choose from: addressee"),
        (lambda: prosact.load_corpus("mrda", root="nowhere"), "is not a folder"),
        (lambda: prosact.load_corpus("demo", txt="written"), "data.txt is not a setting"),
    ],
)
def test_a_mistake_is_one_message(call_it, message):
    with pytest.raises(prosact.ProsactError, match=message):
        call_it()


def test_build_names_the_keys_that_it_does_not_read(caplog):
    prosact.build(["prosody=none", "trainer.max_epochs=2", "logger=wandb"])
    assert "nothing reads trainer.max_epochs" in caplog.text
    assert "nothing reads logger" in caplog.text


def test_ctrl_c_saves_and_spares_the_interpreter():
    with pytest.raises(KeyboardInterrupt):
        prosact.train([*BRIEF, *mishap("SIGINT", 1), "output_dir=run"])
    assert checkpoint_of("run")["global_step"] == 2


def test_a_corpus_loads_as_the_command_reads_it(demo):
    assert prosact.load_corpus("demo", text="written") == demo
    prosact.write(demo["test"], "test.jsonl")
    assert score(demo["test"], prosact.read("test.jsonl"))["accuracy"] == 1


def test_a_script_trains_under_lightnings_own_ddp(tmp_path):
    (tmp_path / "script.py").write_text(
        "import prosact, pytorch_lightning as pl\n"
        "module, data = prosact.build('prosody=none model.hidden=8 model.window=4')\n"
        "trainer = pl.Trainer(accelerator='cpu', strategy='ddp', devices=2, max_epochs=1)\n"
        "trainer.fit(module, datamodule=data)\n"
        "[scores] = trainer.test(module, datamodule=data)\n"
        "module.export('model')\n"
        "open(f'{trainer.global_rank}.txt', 'w').write(str(scores['test/accuracy']))\n"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    accuracy = prosact.evaluate("model").metrics["test"]["accuracy"]
    assert float(Path("0.txt").read_text()) == pytest.approx(accuracy)
