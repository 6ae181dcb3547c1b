import os
from pathlib import Path

import pytest

# Before numpy and torch load: the workers share two cores.
os.environ.update(
    OMP_NUM_THREADS="1",
    OPENBLAS_NUM_THREADS="1",
    WANDB_MODE="offline",
    WANDB_ERROR_REPORTING="false",
    ORT_DISABLE_TELEMETRY="1",
    TRITON_INTERPRET="1",
)

from prosact import Conversation, Topic, Unit, Word
from prosact.cli import main
from prosact.corpora.loading import load_corpus
from prosact.formats import write


@pytest.fixture(scope="session", autouse=True)
def _private_folders(tmp_path_factory):
    for name in ("PROSACT_CACHE", "WANDB_DATA_DIR", "WANDB_CACHE_DIR", "WANDB_CONFIG_DIR"):
        os.environ[name] = str(tmp_path_factory.mktemp(name.lower()))


@pytest.fixture(scope="session")
def corpora():
    if not os.environ.get("PROSACT_CORPORA"):
        pytest.skip("PROSACT_CORPORA is not set")
    return Path(os.environ["PROSACT_CORPORA"])


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command in a scratch folder. Returns its output, or with `fails` its one error."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, fails=False):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        output, run.notices = capsys.readouterr()
        assert bool(status) == fails, run.notices
        errors = [line for line in run.notices.splitlines() if line.startswith("error: ")]
        assert len(errors) == fails and "Traceback" not in run.notices
        assert "-m" in arguments or "Error executing job" not in run.notices
        return errors[0] if fails else output

    return run


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """The folder of a run with these overrides, which is trained once."""
    runs = {}

    def run(*overrides):
        if overrides not in runs:
            folder = tmp_path_factory.mktemp("run")
            assert main(["train", *overrides, f"output_dir={folder}"]) == 0
            runs[overrides] = folder
        return runs[overrides]

    return run


@pytest.fixture(scope="session")
def demo():
    return load_corpus({"name": "demo", "text": "written"})


@pytest.fixture
def demo_folder(demo, tmp_path):
    for split, conversations in demo.items():
        write(conversations, tmp_path / "corpus" / split / "all.jsonl")
    return tmp_path / "corpus"


@pytest.fixture
def call():
    """Two speakers, one of whom cuts in."""
    said = [
        ("Ready?", "A", 0.0, 0.4),
        ("Yes,", "B", 0.6, 0.9),
        ("I", "B", 1.0, 1.1),
        ("Good.", "A", 1.05, 1.5),
        ("am.", "B", 1.1, 1.4),
        ("Café", "A", 2.5, 2.9),
        ('"now".', "A", 2.9, 3.25),
    ]
    units = [
        ((0,), "A", "question"),
        ((1, 2, 4), "B", "statement"),
        ((3,), "A", "backchannel"),
        ((5, 6), "A", "el.sug"),
    ]
    return Conversation(
        "call",
        tuple(Word(*word) for word in said),
        tuple(Unit(*unit, 0.75) for unit in units),
        (Topic(0, "start"), Topic(5, "food")),
    )
