"""The user's own files."""

import pytest
from support import acts_of, corpus_files

from prosact.corpora.loading import load_corpus
from prosact.corpora.source import SPLITS


@pytest.mark.parametrize(
    "columns", ["text=Bar,speaker=Baz,label=Foo", {"text": "Bar", "speaker": "Baz", "label": "Foo"}]
)
def test_columns_are_passed_on_and_lock_files_are_passed_over(tmp_path, columns):
    for split in SPLITS:
        corpus_files.put(tmp_path / split / "a.csv", "Foo,Bar,Baz\nask,Tea?,Ann\nnod,Yes.,Bo\n")
        corpus_files.put(tmp_path / split / "~$a.xlsx", "\x03Ann\x00\x00")
    [talk] = load_corpus({"name": "folder", "root": tmp_path, "columns": columns})["dev"]
    assert acts_of(talk) == [("Ann", "ask", "Tea?"), ("Bo", "nod", "Yes.")]
