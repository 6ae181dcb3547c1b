import re
import sys

import pytest
from conftest import ROOT, metrics_of

from prosact.corpora import readers
from prosact.neural import encoders

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_guide_adds_a_corpus_and_an_encoder(cli, tmp_path, monkeypatch):
    for path, text in re.findall(r"(?s)```\w+\n# (\S+)\n(.*?)```", (ROOT / "docs" / "extending.md").read_text()):
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    for package in (readers, encoders):
        folder = tmp_path.joinpath("src", *package.__name__.split("."))
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(folder)])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for split in ("train", "dev", "test"):
        (tmp_path / f"{split}.tsv").write_text("A\task\twho is it\nA\tnod\tmm\nA\tnod\tmm\nB\task\twhy so\n" * 40)
    cli(
        "train",
        "data=chats",
        "data.root=.",
        "lexical=letters",
        "trainer.max_epochs=8",
        "output_dir=run",
        "--config-dir",
        "conf",
    )
    assert metrics_of(tmp_path / "run")["test"]["accuracy"] == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text()):
        assert (page.parent / target).exists()
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (page.parent / target).read_text().lower()


def test_every_experiment_composes_and_is_in_the_manual(cli):
    manual = "".join(page.read_text() for page in PAGES)
    for name in {path.stem for path in (ROOT / "conf" / "experiment").glob("*.yaml")} - {"best", "robust"}:
        assert f"`{name}`" in manual and "seed: 0" in cli("train", f"experiment={name}", "--cfg", "job", "--resolve")
