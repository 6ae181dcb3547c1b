"""The manual builds, and what it tells a reader to type works."""

import importlib.util
import re
import shlex
import subprocess
import sys

import pytest
from support import ROOT, metrics_of

from benchmarks.results.pages import pages
from docs.generate.experiments import BASES

DOCS = ROOT / "docs"


def blocks(page):
    """The language and the text of each fenced block."""
    return re.findall(r"(?sm)^```(\w+)\n(.*?)^```", page.read_text())


@pytest.fixture
def follow(cli, tmp_path, capsys):
    """Runs every command and every Python block of a page, and returns what each printed."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")

    def run(page):
        printed = []
        for language, text in blocks(page):
            if language == "sh":
                program, *arguments = shlex.split(text)
                assert program == "prosact"
                printed.append(cli(*arguments))
            elif language == "python":
                exec(text, {})
                printed.append(capsys.readouterr().out)
        return printed

    return run


def test_the_tutorial_tags_a_recording(follow, tmp_path):
    printed = follow(DOCS / "tutorials" / "tag.md")
    assert re.search(r"question.*send me a draft", (tmp_path / "tagged.txt").read_text())
    assert "Ana asks: Could you send me a draft tonight?" in printed[-1]


def test_the_tutorial_trains_on_own_labels(follow, tmp_path):
    follow(DOCS / "tutorials" / "train.md")
    # The most frequent label is right for 2 of the 11 test units.
    assert metrics_of(tmp_path / "outputs" / "helpdesk-given")["test"]["accuracy"] > 0.5
    assert re.search("problem|answer|instruction", (tmp_path / "helpdesk.txt").read_text())


def test_the_tutorial_runs_an_ablation(follow, tmp_path):
    printed = follow(DOCS / "tutorials" / "sweep.md")
    assert "nist_su" in printed[1]
    assert "| prosody | timing |" in (tmp_path / "boundary-model" / "README.md").read_text()


def test_the_example_of_the_api_reference(follow):
    [printed] = follow(DOCS / "reference" / "api.md")
    assert "Ana question" in printed


def test_the_manual_builds_strictly(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", tmp_path]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    assert "the fixed part" in (tmp_path / "reference" / "api.html").read_text()


@pytest.mark.parametrize("page", ["README.md", "examples/README.md", "benchmarks/README.md"])
def test_links_from_outside_the_manual_lead_somewhere(page):
    targets = re.findall(r"\]\(([\w./-]+)(?:#[\w-]+)?\)", (ROOT / page).read_text())
    assert targets
    assert [target for target in targets if not ((ROOT / page).parent / target).exists()] == []


def test_every_experiment_composes(cli):
    for path in (ROOT / "conf" / "experiment").glob("*.yaml"):
        if path.stem not in BASES:
            assert "seed: 0" in cli("train", f"experiment={path.stem}", "--cfg", "job", "--resolve")


def test_the_scripts_and_source_files_that_the_pages_name_exist():
    text = "".join(page.read_text() for page in [*pages(), ROOT / "benchmarks" / "README.md"])
    modules = re.findall(r"python -m ((?:benchmarks|scripts|docs)[\w.]*\w)", text)
    assert [module for module in modules if not importlib.util.find_spec(module)] == []

    folders = ("src", "conf", "tests", "benchmarks", "scripts", "examples", "docs")
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    paths = re.findall(r"`((?:[a-z_]+/)+\w+\.(?:py|yaml))`", text)
    own = [path for path in paths if "NAME" not in path]
    assert [path for path in own if not any(file.endswith(path) for file in files)] == []
