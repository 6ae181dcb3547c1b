"""The blocks of the tutorial run one after another, as the cells of a notebook do."""

import re

from support import ROOT

import prosact


def test_the_tutorial_trains_from_python(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / "tutorials" / "python.md").read_text()
    names = {}
    for block in re.findall(r"(?sm)^```python\n(.*?)^```", page):
        exec(block, names)

    assert "test/der" in names["trainer"].callback_metrics
    assert all(unit.label for unit in prosact.read("sample.csv")[0].units)
    # The most frequent label is right for 37.5% of the test units.
    accuracies = re.findall(r"(?m)^(?:crf|softmax) (\S+)", capsys.readouterr().out)
    assert len(accuracies) == 2 and min(map(float, accuracies)) > 0.6
