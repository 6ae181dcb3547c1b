import json
import shutil

import pytest
import torch
import yaml
from support import QUICK, metrics_of
from support.training import epoch_losses

import prosact
from prosact.formats import write


def test_the_default_run_learns_and_leaves_its_files(trained):
    run = trained()
    names = [
        "config.yaml",
        "report.html",
        "checkpoints/best.ckpt",
        "predictions/dev.jsonl",
        "model/README.md",
    ]
    assert all((run / name).is_file() for name in names)
    majority = json.loads((run / "details.json").read_text())["test"]["baselines"]["majority"][
        "accuracy"
    ]
    assert metrics_of(run)["test"]["accuracy"] > majority + 0.1
    assert str(run.parent) not in (run / "model" / "model.json").read_text()


@pytest.mark.parametrize("task", ["tag", "boundary", "joint", "topic"])
def test_export_predict_evaluate_and_score_agree_with_the_run(cli, trained, tmp_path, task):
    run = trained(f"task={task}", *QUICK)
    references = prosact.corpora.loading.load_corpus({"name": "demo"})["test"]
    write(references, tmp_path / "reference.jsonl")
    cli("export", run / "checkpoints" / "best.ckpt", "-o", "model")
    cli("predict", "reference.jsonl", "--model", "model", "-o", "ours.jsonl")
    part = "topics" if task == "topic" else "units"
    ours, theirs = (
        prosact.read(path) for path in ("ours.jsonl", run / "predictions" / "test.jsonl")
    )
    assert [getattr(item, part) for item in ours] == [getattr(item, part) for item in theirs]
    assert [item.words for item in ours] == [item.words for item in references]
    scores = json.loads(
        cli("score", "reference.jsonl", run / "predictions" / "test.jsonl", "--json")
    )
    assert scores.items() >= metrics_of(run)["test"].items()
    cli("evaluate", "model_dir=model", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(run)


def test_a_seed_fixes_the_weights(cli, tmp_path):
    for name, seed in (("a", 0), ("b", 0), ("c", 1)):
        torch.manual_seed(ord(name))
        cli("train", "prosody=timing", f"seed={seed}", f"output_dir={name}", *QUICK)
    a, b, c = ((tmp_path / name / "model" / "weights.safetensors").read_bytes() for name in "abc")
    assert a == b != c


@pytest.mark.parametrize(
    "overrides",
    [
        "decoder=hmm prosody=none",
        "trainer.precision=bf16-mixed trainer.accumulate_grad_batches=2",
        "decoder=softmax task=joint prosody=timing",
        "decoder=hmm task=joint task.decode=viterbi model.fusion=gate",
        "task=boundary model.fusion=interpolate prosody=frames",
        "lexical=none prosody=frames",
        "lexical=none prosody=features task=boundary",
        "task=topic task.blocks=units decoder=hmm",
    ],
)
def test_each_choice_lowers_the_loss(cli, overrides):
    cli("train", *QUICK, "trainer.max_epochs=3", *overrides.split())
    losses = epoch_losses(cli.notices)
    assert len(losses) == 3 and losses[-1] < losses[0]


def test_two_steps_and_given_units(cli, trained, tmp_path):
    tagger, segmenter, joint = (
        trained(f"task={task}", *QUICK) for task in ("tag", "boundary", "joint")
    )
    cli("evaluate", f"model_dir={tagger}", f"segmenter_dir={segmenter}", "output_dir=steps")
    scores = metrics_of(tmp_path / "steps")["test"]
    assert (
        scores["nist_su"] == metrics_of(segmenter)["test"]["nist_su"]
        and scores["der"] >= scores["dser"]
    )
    cli(
        "evaluate",
        f"model_dir={joint}",
        "given_units=true",
        "without=[times,audio]",
        "output_dir=given",
    )
    assert set(metrics_of(tmp_path / "given")["test"]) == {"accuracy", "macro_f1", "kappa"}
    assert "no word times" in cli.notices


def test_evaluate_takes_an_option_of_the_models_corpus(cli, demo_folder, tmp_path):
    cli("train", "data=folder", f"data.root={demo_folder}", *QUICK, "output_dir=run")
    cli("evaluate", "model_dir=run", "data.channels=[A,B]", "output_dir=again")
    stored = yaml.safe_load((tmp_path / "again" / "config.yaml").read_text())
    assert stored["data"]["channels"] == ["A", "B"]
    message = cli("evaluate", "model_dir=run", "data.chanels=[A,B]", fails=True)
    assert "Did you mean data.channels?" in message


def test_evaluate_finds_a_published_corpus_where_the_run_did(cli, corpora):
    small = ["data=maptask", f"data.root={corpora / 'maptask'}", "data.train_fraction=0.02"]
    cli("train", *small, *QUICK, "prosody=none", "trainer.max_steps=1", "output_dir=run")
    assert "Results are in" in cli("evaluate", "model_dir=run", "data=maptask")


def test_fine_tuning_on_new_labels_starts_from_the_model(cli, trained, demo_folder, tmp_path):
    source = trained("task=tag", *QUICK)
    for path in demo_folder.rglob("*.jsonl"):
        path.write_text(path.read_text().replace('"question"', '"ask"'))
    changes = ["data=folder", "data.root=corpus", "optimizer.lr=0", "lexical.dropout=0.45"]
    cli("train", *changes, f"init_from={source}", "output_dir=run", *QUICK)
    before, after = (
        prosact.load(run)._systems[0].encoder("bilstm") for run in (source, tmp_path / "run")
    )
    assert torch.equal(before.lstm.ahead.weight_hh_l0, after.lstm.ahead.weight_hh_l0)
    assert "ask" in prosact.load("run").labels and before.dropout.p != after.dropout.p == 0.45


def test_a_run_that_ends_within_an_epoch_is_validated(cli, tmp_path):
    cli("train", "prosody=none", "trainer.max_steps=3", "output_dir=run")
    assert (
        "dev/accuracy" in cli.notices and (tmp_path / "run" / "checkpoints" / "best.ckpt").is_file()
    )


def test_a_label_unseen_in_training_is_named_and_counts_as_an_error(cli, demo_folder, tmp_path):
    path = demo_folder / "test" / "all.jsonl"
    path.write_text(path.read_text().replace('"label": "', '"label": "new '))
    cli("train", "data=folder", "data.root=corpus", "output_dir=run", *QUICK)
    assert (
        "'new statement'" in cli.notices and metrics_of(tmp_path / "run")["test"]["accuracy"] == 0
    )


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ("trainer.max_epoch=1", "Did you mean trainer.max_epochs?"),
        ("data=swdb", "Choose from: addressee, ami"),
        ("data.text=loud", "data.text=loud is not valid"),
        ("model.hidden=0", "model.hidden=0 is not valid"),
        ("seed=1,2", "Add -m"),
        ("lexical=none prosody=none", "no input"),
        ("trainer.precision=7", "Lightning refuses"),
        ("resume=true", "needs the output_dir"),
        ("trainer.precision=bf16-true", "Choose from: auto, 32-true, bf16-mixed"),
        ("trainer.precision=64", "keeps its weights in float32"),
        ("trainer.strategy=fsdp", "is not supported"),
        ("trainer.enable_checkpointing=false", "exported from a checkpoint"),
        ("trainer.logger=wandb", "Choose a logger with logger="),
        ("trainer.num_nodes=2", "needs srun, torchrun, or MASTER_ADDR"),
        ("ckpt_path=none.ckpt", "none.ckpt: is not a file"),
        ("logger=false", "must be a string"),
        (
            "callbacks.a._target_=nowhere.Mine",
            "callbacks.a._target_=nowhere.Mine cannot be imported",
        ),
        ("callbacks.a._target_=builtins.object", "is not a callback"),
        ("callbacks.early_stopping.monitor=val_loss", "dev/accuracy"),
        ("callbacks.early_stopping.mode=up", "Check callbacks.early_stopping.*"),
        ("optimizer=lion", "Choose from: adam, adamw, sgd"),
        ("optimizer.betas=[2,2]", "Invalid beta"),
        ("scheduler._target_=torch.optim.lr_scheduler.StepLR", "step_size"),
        ("scheduler.interval=day", "scheduler.interval=day is not valid"),
    ],
)
def test_bad_overrides(cli, tmp_path, overrides, message):
    assert message in cli("train", *overrides.split(), fails=True)
    assert not list(tmp_path.iterdir())


def test_data_that_cannot_supply_the_run(cli, demo_folder):
    for path in demo_folder.rglob("*.jsonl"):
        records = [json.loads(line) | {"audio": []} for line in path.read_text().splitlines()]
        path.write_text("".join(json.dumps(record) + "\n" for record in records))
    assert "needs audio" in cli(
        "train", "data=folder", "data.root=corpus", "prosody=frames", fails=True
    )
    (demo_folder / "dev" / "all.jsonl").unlink()
    assert "dev split is empty" in cli("train", "data=folder", "data.root=corpus", fails=True)


def test_no_run_overwrites_another(cli, trained):
    run = trained("task=tag", *QUICK)
    assert "already holds files" in cli("train", f"output_dir={run}", fails=True)
    assert "already holds files" in cli(
        "evaluate", f"model_dir={run}", f"output_dir={run}", fails=True
    )
    assert "already exists" in cli(
        "export", run / "checkpoints" / "best.ckpt", "-o", run / "model", fails=True
    )


@pytest.mark.parametrize(
    ("name", "damage", "message"),
    [
        ("weights.safetensors", lambda data: data[:-9], "checksum"),
        ("model.json", lambda data: data[:-9], "is damaged"),
        (
            "model.json",
            lambda data: data.replace(b'"format_version": 1', b'"format_version": 99'),
            "Upgrade prosact",
        ),
        (
            "model.json",
            lambda data: data.replace(b'"name": "bilstm"', b'"name": "os"'),
            "is not known",
        ),
        (
            "model.json",
            lambda data: data.replace(b'"name": "bilstm"', b'"name": "os.system"'),
            "does not describe a model",
        ),
    ],
)
def test_damaged_models(cli, trained, call, tmp_path, name, damage, message):
    path = shutil.copytree(trained("task=tag", *QUICK) / "model", tmp_path / "model") / name
    path.write_bytes(damage(path.read_bytes()))
    write([call], tmp_path / "call.jsonl")
    assert message in cli("predict", "call.jsonl", "--model", "model", fails=True)
    assert "not a checkpoint" in cli("export", path, "-o", "other", fails=True)


def test_compare_pairs_runs_and_pools_seeds(cli, trained, tmp_path):
    cli("train", "-m", "seed=1,2", "prosody=none", "output_dir=sweep", *QUICK)
    base, other = json.loads(cli("compare", "sweep", trained(), "--json"))
    first, second = (metrics_of(tmp_path / "sweep" / job)["test"]["accuracy"] for job in "01")
    assert (base["value"], base["spread"]) == pytest.approx(
        ((first + second) / 2, abs(first - second) / 2**0.5)
    )
    assert other["difference"]["value"] == pytest.approx(
        metrics_of(trained())["test"]["accuracy"] - base["value"]
    )
    assert "2 seeds" in cli("compare", "sweep", trained(), "--metric", "recall:question")
    assert "is not a run" in cli("compare", ".", fails=True)
