"""A user's project brings its own parts, and a stored model runs no code without trust."""

import ast
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from contextlib import chdir, contextmanager, redirect_stdout
from io import StringIO
from pathlib import Path

import pytest
import torch
from support import ROOT, metrics_of

import prosact
from prosact import parts
from prosact.base.plugins import UntrustedCodeError
from prosact.cli import main

EXAMPLE = ROOT / "examples" / "own_parts"
GUIDE = (ROOT / "docs" / "extending.md").read_text()
COMMANDS = [shlex.split(line)[1:] for line in re.findall(r"(?m)^prosact \w+ .*[-=].*$", GUIDE)]
TRAIN = ["train", "--config-dir", "conf", "experiment=own_parts", "trainer.max_epochs=1"]


@contextmanager
def as_a_new_process():
    """Afterwards, Python has forgotten the project and the way to it."""
    path = list(sys.path)
    try:
        yield
    finally:
        sys.path[:] = path
        for name in list(sys.modules):
            if name.partition(".")[0] in ("helpdesk", "other"):
                del sys.modules[name]


@pytest.fixture(scope="module")
def finished_project(tmp_path_factory):
    """A copy of the example, in which the guide's commands have been run."""
    folder = shutil.copytree(EXAMPLE, tmp_path_factory.mktemp("user") / "project")
    with chdir(folder), redirect_stdout(StringIO()) as output:
        for command in COMMANDS:
            with as_a_new_process():
                assert main(command) == 0, command
    (folder / "output.txt").write_text(output.getvalue())
    return folder


@pytest.fixture
def project(finished_project, tmp_path, cli):
    """The same in the working directory of `cli`, for a test to change."""
    skipped = shutil.ignore_patterns("__pycache__", "sweep")
    shutil.copytree(finished_project, tmp_path, dirs_exist_ok=True, ignore=skipped)
    with as_a_new_process():
        yield tmp_path


@pytest.fixture
def installed(project, monkeypatch):
    """Installs the project as pip would, with the entry points in its pyproject.toml."""
    metadata = project / "site" / "helpdesk-0.1.0.dist-info"
    metadata.mkdir(parents=True)
    (metadata / "METADATA").write_text("Name: helpdesk\nVersion: 0.1.0\n")
    groups = tomllib.loads((project / "pyproject.toml").read_text())["project"]["entry-points"]
    lines = []
    for group, entries in groups.items():
        lines += [f"[{group}]", *(f"{name} = {value}" for name, value in entries.items())]
    (metadata / "entry_points.txt").write_text("\n".join(lines))
    shutil.move(project / "helpdesk", project / "site")
    sys.path.append(str(project / "site"))
    return project


def replace_in(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def test_the_commands_in_the_guide_train_sweep_export_evaluate_and_predict(finished_project):
    assert len(COMMANDS) == 5
    scores = metrics_of(finished_project / "run")
    assert scores["test"]["accuracy"] > 0.7  # the commonest act is 4 of the 14 units
    assert metrics_of(finished_project / "scores") == scores
    assert len(list(finished_project.glob("sweep/*/model/model.json"))) == 2
    [call] = prosact.read(finished_project / "tagged.jsonl")
    assert [call.units[0].label, call.units[-1].label] == ["greeting", "thanks"]


def test_the_callback_and_the_scheduler_take_part(finished_project):
    assert "Goal reached: dev/accuracy" in (finished_project / "output.txt").read_text()
    checkpoint = torch.load(finished_project / "run" / "checkpoints" / "last.ckpt")
    assert checkpoint["lr_schedulers"][0]["step_size"] == 10


def test_the_example_imports_public_names_only():
    public = {"prosact": prosact.__all__, "prosact.parts": parts.__all__}
    imports = [
        node
        for path in EXAMPLE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Import | ast.ImportFrom) and "prosact" in ast.unparse(node)
    ]
    assert imports
    for node in imports:
        assert {alias.name for alias in node.names} <= set(public[node.module])


def test_the_guide_shows_the_example_as_it_is_and_every_public_name():
    listings = re.findall(r'(?s)```\w+ title="(\S+)"\n(.*?)```', GUIDE)
    assert len(listings) == 13
    for path, text in listings:
        assert (EXAMPLE / path).read_text().endswith(text), path
    for name in parts.__all__:
        assert getattr(parts, name) and f"`{name}`" in GUIDE


def test_a_reader_needs_no_torch():
    program = "import sys, helpdesk.reader; sys.exit('torch' in sys.modules)"
    subprocess.run([sys.executable, "-B", "-c", program], cwd=EXAMPLE, check=True)


@pytest.mark.parametrize(
    "command",
    [
        "predict new_call.csv --segments --model exported",
        "export run/checkpoints/best.ckpt -o again",
        "evaluate model_dir=run",
        "evaluate model_dir=run/checkpoints/best.ckpt",
        "train prosody=none init_from=exported",
        "train prosody=none init_from=run/checkpoints/best.ckpt",
        "train prosody=none distil.teacher_dir=exported distil.data=demo",
    ],
)
def test_without_trust_nothing_is_imported(project, cli, command):
    sys.path.append(str(project))  # so that only the refusal stands in the way
    message = cli(*command.split(), fails=True)
    assert "helpdesk.encoder.TrigramEncoder" in message and "--trust-code" in message
    assert "helpdesk" not in sys.modules


def test_a_checkpoint_to_go_on_from_imports_nothing_that_the_config_does_not_name(project, cli):
    sys.path.append(str(project))
    cli("train", "prosody=none", "ckpt_path=run/checkpoints/best.ckpt", fails=True)
    assert "helpdesk" not in sys.modules


def test_the_reader_that_a_model_remembers_needs_trust_too(project, cli):
    cli(*TRAIN, "lexical=bilstm", "output_dir=plain")
    del sys.modules["helpdesk.reader"]
    cli("predict", "new_call.csv", "--segments", "--model", "plain")
    assert "helpdesk.reader" in cli("evaluate", "model_dir=plain", fails=True)
    assert "helpdesk.reader" not in sys.modules
    cli("evaluate", "model_dir=plain", "trust_code=true")


def dicts_within(value):
    if isinstance(value, dict):
        yield value
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from dicts_within(item)


@pytest.mark.parametrize("name", ["features", "transformer", "shriberg2000"])
def test_no_field_of_a_stored_model_makes_prosact_import_a_module(name, tmp_path, monkeypatch):
    """Every dictionary in model.json names a module, in turn, under each key that might load it."""
    released = ROOT / "tests" / "fixtures" / "release_06ff6fb" / "models" / name
    folder = shutil.copytree(released, tmp_path / "model")
    (tmp_path / "other.py").write_text("class Part: ...")
    monkeypatch.syspath_prepend(tmp_path)
    stored = json.loads((folder / "model.json").read_text())
    additions = [
        {"_target_": "other.Part"},
        {"name": "other"},
        {"auto_map": {"AutoConfig": "other.Part", "AutoModel": "other.Part"}},
    ]
    refusals = 0
    with as_a_new_process():
        for part in list(dicts_within(stored)):
            original = dict(part)
            for addition in additions:
                part.update(addition)
                (folder / "model.json").write_text(json.dumps(stored))
                try:
                    prosact.load(folder)
                except prosact.ProsactError:
                    refusals += 1
                assert "other" not in sys.modules
                part.clear()
                part.update(original)
    assert refusals


def test_an_installed_package_vouches_for_its_parts(installed, cli):
    cli("evaluate", "model_dir=run", "output_dir=again")
    assert metrics_of(installed / "again") == metrics_of(installed / "run")

    (installed / "site" / "helpdesk" / "draft.py").write_text("class Unlisted: ...")
    replace_in("exported/model.json", "encoder.TrigramEncoder", "draft.Unlisted")
    with pytest.raises(UntrustedCodeError):
        prosact.load("exported")
    assert "helpdesk.draft" not in sys.modules


def test_an_entry_point_needs_no_target(installed, cli):
    cli(*TRAIN, "~data._target_", "~lexical._target_", "output_dir=named")
    assert "question" in prosact.load("named").labels
    shutil.rmtree(installed / "site" / "helpdesk-0.1.0.dist-info")
    with pytest.raises(UntrustedCodeError, match=r"helpdesk\.encoder\.TrigramEncoder"):
        prosact.load("named")


def test_a_trusted_model_whose_code_is_gone(project):
    shutil.rmtree(project / "helpdesk")
    with pytest.raises(prosact.ProsactError, match=r"^lexical._target_=\S+ cannot be imported"):
        prosact.load("exported", trust_code=True)


def test_an_own_encoder_serves_for_joint_and_for_fine_tuning(project, cli):
    joint = ["task=joint", "callbacks.goal.monitor=dev/der"]
    cli(*TRAIN, *joint, "init_from=exported", "trust_code=true", "output_dir=tuned")
    assert "of the weights from init_from" in cli.notices
    assert prosact.load("tuned", trust_code=True).task == "joint"


def test_an_own_encoder_of_prosody_needs_no_name_and_no_present_column(project, cli):
    choice = "_target_=helpdesk.encoder.TrigramEncoder", "width=8", "min_count=1"
    overrides = [f"+prosody.{item}" for item in choice]
    cli("train", "prosody=none", *overrides, "trainer.max_steps=2", "output_dir=own")
    assert "timing, trigramencoder" in (project / "own" / "model" / "README.md").read_text()


def test_a_target_within_prosact_needs_no_trust(cli):
    target = "+lexical._target_=prosact.neural.encoders.bilstm.BiLSTMWordEncoder"
    with as_a_new_process():
        cli("train", "prosody=none", target, "trainer.max_steps=2", "output_dir=run")
    assert prosact.load("run").task == "tag"


@pytest.mark.parametrize(
    ("path", "old", "new", "message"),
    [
        ("conf/lexical/trigrams.yaml", "TrigramEncoder", "Typo", "Typo cannot be imported"),
        ("conf/lexical/trigrams.yaml", "TrigramEncoder", "TrigramSettings", "is not an encoder"),
        ("conf/lexical/trigrams.yaml", "r.Trigram", "r:Trigram", "is not a dotted path"),
        ("conf/lexical/trigrams.yaml", "name: trigrams", "name: cues", "is taken"),
        ("conf/data/helpdesk.yaml", "reader", "reader.load", "is not a reader"),
        ("conf/data/helpdesk.yaml", "root: corpus", "root: conf", "looks for train.tsv"),
        ("corpus/dev.tsv", "\tquestion\t", " question ", "dev.tsv, line 3"),
        ("helpdesk/reader.py", "in SPLITS}", "in SPLITS[:2]}", "conversations for 'test'"),
        ("helpdesk/encoder.py", "def prepare", "def prepared", "lacks the methods: prepare"),
        ("helpdesk/encoder.py", "settings_type =", "kind =", "has no settings_type"),
        ("helpdesk/encoder.py", "self.width =", "self.size =", "must set self.width"),
        ("helpdesk/encoder.py", "trigrams=frequent", "trigrams={*frequent}", "cannot be stored"),
        ("helpdesk/encoder.py", "of(numbers)", "of(numbers[1:])", "one entry for each"),
        (
            "helpdesk/encoder.py",
            "return sums",
            "return sums[:, 1:]",
            "must return (positions, width)",
        ),
    ],
)
def test_a_mistake_in_a_part_gets_one_clear_message(project, cli, path, old, new, message):
    replace_in(path, old, new)
    assert message in cli(*TRAIN, fails=True)
