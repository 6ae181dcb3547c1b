import re

from support import ROOT


def test_its_examples_run(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    page = (ROOT / "docs" / "arrays.md").read_text()
    for example in re.findall(r"(?sm)^```python\n(.*?)^```", page):
        exec(example, {})
    assert re.search(r"(?s)Ana .*\?.*statement +\d+", capsys.readouterr().out)
