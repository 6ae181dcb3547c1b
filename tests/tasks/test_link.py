"""Adjacency pairs."""

from dataclasses import replace

import numpy as np
import pytest
from support import metrics_of
from support.timed_talk import timed

import prosact
from prosact import ProsactError, Unit
from prosact.conversation.annotations import links_of
from prosact.corpora.support.pairs import as_agreement, with_links
from prosact.formats import write
from prosact.metrics import score
from prosact.tasks.link import LinkTask

MEETING = timed(
    ("A", 0, "shall we stop", "qy", {"pairs": "1a"}),
    ("C", 1, "uh-huh", "b"),
    ("B", 2, "no", "s^ar", {"pairs": "1b-1.2a"}),
    ("B", 2.3, "not yet", "s^nd", {"pairs": "1b-1+"}),
    ("A", 3, "yes fine", "s^aa", {"pairs": "2b"}),
    ("A", 5, "next item", "s"),
)


def test_pairs_become_links_and_spurts_get_agreement():
    linked = with_links(MEETING)
    assert links_of(linked) == [None, None, 0, None, 2, None]
    spurts = as_agreement(linked)
    assert [unit.label for unit in spurts.units] == [
        "other",
        "backchannel",
        "disagreement",
        "agreement",
        "other",
    ]
    assert spurts.text_of(spurts.units[2]) == "no not yet" and links_of(spurts) == [
        None,
        None,
        0,
        2,
        None,
    ]


def test_the_most_recent_speaker_is_right_once_in_two():
    task, reference = LinkTask(), with_links(MEETING)
    blind = task.without_reference(reference)
    assert not any(link is not None for link in links_of(blind))
    assert task.targets(task.positions(blind), reference).tolist() == [-100, -100, 1, -100, 0, -100]
    assert (
        score([reference], [task.baselines(blind)["most recent speaker"]])["link_accuracy"] == 0.5
    )
    with pytest.raises(ProsactError, match="number of a unit"):
        links_of(replace(MEETING, units=(Unit((0,), extra={"responds_to": 7}),)))


@pytest.mark.parametrize(
    "overrides",
    ["experiment=galley2004", "task=link trainer.max_epochs=12 lexical=none prosody=timing"],
)
def test_links_are_learned(cli, tmp_path, overrides):
    random = np.random.default_rng(0)

    def meeting(name):
        units = []
        for number in range(40):
            asks, nods, answers = random.permutation(["A", "B", "C"]).tolist()
            units.append((asks, 9 * number, "what do you make of it"))
            first = len(units) - 1
            units += [(nods, 9 * number + 2, "mm-hmm")] * (random.random() < 0.5)
            units.append((answers, 9 * number + 3, "not much at all", None, {"responds_to": first}))
        return replace(timed(*units), id=name)

    for split, count in (("train", 8), ("dev", 1), ("test", 1)):
        write(
            [meeting(f"{split}{n}") for n in range(count)], tmp_path / "data" / split / "all.jsonl"
        )
    cli(
        "train",
        *overrides.split(),
        "data=folder",
        "data.root=data",
        *["~data.links"] * ("galley" in overrides),
        "output_dir=run",
    )
    assert metrics_of(tmp_path / "run")["test"]["link_accuracy"] > 0.95
    assert links_of(prosact.load("run").predict(MEETING))[2] == 0
