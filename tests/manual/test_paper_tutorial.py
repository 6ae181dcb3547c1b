"""The tutorial leads from a flat folder to a cross-validated table."""

import json
import re
import shlex

from sklearn.metrics import accuracy_score
from support import ROOT

import prosact


def test_the_table_has_each_call_scored_once_by_each_seed(cli, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    page = (ROOT / "docs" / "tutorials" / "paper.md").read_text()
    for command in re.findall(r"(?m)^```sh\nprosact (.*)$", page):
        cli(*shlex.split(command))

    calls = [prosact.read(path)[0] for path in sorted((ROOT / "examples" / "bookings").iterdir())]
    true_labels = {call.id: [unit.label for unit in call.units] for call in calls}
    _, faster = json.loads(cli("compare", "outputs/bookings", "--json"))
    predictions = [
        call for run in faster["runs"] for call in prosact.read(f"{run}/predictions/test.jsonl")
    ]
    assert sorted(call.id for call in predictions) == sorted(2 * list(true_labels))
    accuracy = accuracy_score(
        [label for call in predictions for label in true_labels[call.id]],
        [unit.label for call in predictions for unit in call.units],
    )
    assert accuracy > 0.4  # The most frequent label is right for a fifth of the units.

    table = (tmp_path / "table.tex").read_text()
    assert r"optimizer.lr & accuracy & difference [95\%] & p & F1 of" in table
    assert rf"0.03 & {100 * accuracy:.1f}\% $\pm$" in table
    assert "% The figures are on test (2 seeds, 3 folds)." in table
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")
