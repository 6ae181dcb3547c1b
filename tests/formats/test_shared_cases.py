"""What tools and transcribers make, kept outside the repository in `../shared/cases`."""

import json
import os
import re
from collections import defaultdict
from pathlib import Path

import pytest
from support import ROOT
from support.transcripts import said

import prosact

CASES = Path(os.environ.get("PROSACT_CASES", ROOT.parent / "shared" / "cases"))
if not CASES.is_dir():
    pytest.skip(f"there are no cases in {CASES}", allow_module_level=True)
EXPECTED = {
    str(index.with_name(name).relative_to(CASES)): expected
    for index in sorted(CASES.rglob("expected.json"))
    for name, expected in json.loads(index.read_text(encoding="utf-8")).items()
}


def said_by_each_speaker(turns):
    """Without case, punctuation or the speakers' names."""
    letters = defaultdict(list)
    for speaker, text in turns:
        letters[speaker] += re.findall(r"[^\W_]+", text.lower())
    return sorted(filter(None, letters.values()))


@pytest.mark.parametrize("name", EXPECTED)
def test_case(name, caplog):
    expected = EXPECTED[name]
    if expected.get("refuse"):
        with pytest.raises(prosact.ProsactError, match=expected.get("message_has", name)):
            prosact.read(CASES / name)
        return
    conversations = prosact.read(CASES / name)
    words = said(conversations)
    assert len(conversations) == expected["conversations"]
    turns = [(speaker, text) for text, speaker, _, _ in words]
    assert said_by_each_speaker(turns) == said_by_each_speaker(expected["turns"])
    assert set(expected.get("text_has", [])) <= {text for _, text in turns}
    assert not re.search("too many speakers|no speaker|not words\\b.*--|same words", caplog.text)
    times = [time for *_, start, end in words for time in (start, end) if time is not None]
    for key, pick in (("first_start", min), ("last_end", max)):
        assert expected[key] is None or pick(times) == pytest.approx(expected[key], abs=0.02)
