"""Agreement between annotators, against the krippendorff package, scikit-learn and paper."""

import json
from itertools import combinations

import krippendorff
import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score

from prosact import Conversation, Unit, Word
from prosact.formats import write
from prosact.metrics.agreement import agreement


def annotated(text, name="call"):
    """Units are set apart by `|`, and each opens with its label, or with `-` if it has none."""
    words = []
    units = []
    for part in text.split("|"):
        label, *texts = part.split()
        indices = tuple(range(len(words), len(words) + len(texts)))
        units.append(Unit(indices, "A", None if label == "-" else label))
        words += [Word(text, "A") for text in texts]
    return Conversation(name, tuple(words), tuple(units))


def between(*texts):
    return agreement("ABCD"[: len(texts)], [[annotated(text) for text in texts]])


def peer_alpha(rows):
    return krippendorff.alpha(np.array(rows, dtype=float), level_of_measurement="nominal")


@pytest.mark.parametrize("seed", range(5))
def test_labels_agree_with_the_peers_where_some_are_missing(seed):
    random = np.random.default_rng(seed)
    truth = random.integers(4, size=60)
    labels = np.where(random.random((4, 60)) < 0.3, random.integers(4, size=(4, 60)), truth)
    labels = np.where(random.random((4, 60)) < 0.2, np.nan, labels)
    lengths = random.integers(0, 4, size=60)  # some units have no words
    texts = [
        "|".join(
            f"{'-' if np.isnan(label) else label} {'word ' * length}"
            for label, length in zip(row, lengths, strict=True)
        )
        for row in labels
    ]
    found = between(*texts)

    assert [found.alpha, found.shared_unit_alpha] == pytest.approx([peer_alpha(labels)] * 2)
    assert found.word_alpha == pytest.approx(peer_alpha(labels.repeat(lengths, axis=1)))
    assert found.boundary_alpha == 1
    for pair, (first, second) in zip(found.pairs, combinations(labels, 2), strict=True):
        both = ~np.isnan(first + second)
        assert pair.kappa == pytest.approx(cohen_kappa_score(first[both], second[both]))
        assert pair.segments == both.sum()


def test_differing_boundaries():
    found = between("q a b | s c d e | s f | q g", "q a b | s c | q d e | s f g")
    # The segments are a b, c, d e, f and g.
    assert found.alpha == pytest.approx(peer_alpha([[0, 1, 1, 1, 0], [0, 1, 0, 1, 1]]))
    assert (found.items["alpha"], found.items["shared_unit_alpha"]) == (5, 1)
    ends = [[0, 1, 0, 0, 1, 1], [0, 1, 1, 0, 1, 0]]
    assert found.boundary_alpha == pytest.approx(peer_alpha(ends))
    [pair] = found.pairs
    assert (pair.same_label, pair.boundary_f1) == pytest.approx((3 / 5, 2 / 3))
    assert pair.boundary_kappa == pytest.approx(cohen_kappa_score(*ends))
    assert [(item.labels, item.count) for item in found.confusions] == [(("q", "s"), 2)]


def test_a_third_annotator_does_not_change_a_pair():
    two = ("q a b | s c d | q e", "q a b | q c d | s e")
    assert between(*two, "q a | q b | s c | s d e").pairs[0] == between(*two).pairs[0]


def test_the_ends_of_turns_are_set_apart(call):
    found = agreement("AB", [[call, call]])
    assert (found.items["boundary_alpha"], found.items["within_turn_alpha"]) == (5, 2)


@pytest.mark.parametrize("swapped", [False, True])
def test_a_corrected_word_counts_and_a_dropped_unit_does_not(swapped):
    texts = ["q is it far | s it is not | b uh huh | s good", "q is it | s it was not | s good"]
    found = between(*(texts[::-1] if swapped else texts))
    assert (found.alpha, found.items["alpha"], found.boundary_alpha) == (1, 3, 1)


def test_one_label_has_no_alpha():
    found = between("s a | s b c", "s a | s b c")
    assert (found.alpha, found.pairs[0].kappa, found.pairs[0].same_label) == (None, None, 1)


def test_folders_are_matched_by_name_or_by_words(cli, tmp_path):
    files = {
        "ana/one": "q ready | s yes",
        "ana/two": "q why not | s so",
        "ana/three": "s alone",
        "ben/one": "q ready | q yes",
        "ben/two_ben": "q why not | s so",
        "cy/two": "[b]q why not | s so",
    }
    for name, text in files.items():
        write([annotated(text, name.partition("/")[2])], tmp_path / f"{name}.jsonl")
    found = json.loads(cli("agree", "ana", "ben", "cy", "--json"))
    rows = [[0, 1, 0, 1], [0, 0, 0, 1], [np.nan, np.nan, 2, 1]]
    assert found["alpha"] == pytest.approx(peer_alpha(rows))
    assert "three has no annotator but ana" in cli.notices
    assert "one has no version in cy" in cli.notices
    table = " ".join(cli("agree", "ana", "ben", "cy").split())
    assert "ana, ben 4 75.0% 0.500" in table
    assert "[b]q q 2 66.7%" in table


def test_what_cannot_be_compared_is_one_message(cli, tmp_path):
    write([annotated("q are you ready | s yes")], tmp_path / "a.jsonl")
    write([annotated("q what time is it")], tmp_path / "other.jsonl")
    write([annotated("q so", "x"), annotated("q well", "y")], tmp_path / "two.jsonl")
    (tmp_path / "plain.txt").write_text("A: are you ready yes\n")
    (tmp_path / "empty").mkdir()
    assert "two annotators or more" in cli("agree", "a.jsonl", fails=True)
    for other, message in [
        ("other.jsonl", "few words in common"),
        ("two.jsonl", "no conversation in common"),
        ("plain.txt", "plain.txt has no units"),
        ("empty", "holds no transcripts"),
        ("absent.csv", "absent.csv"),
    ]:
        assert message in cli("agree", "a.jsonl", other, fails=True)
    assert json.loads(cli("agree", "a.jsonl", "a.jsonl", "--json"))["alpha"] == 1


def test_score_says_why_it_gives_no_kappa(cli, tmp_path):
    write([annotated("q a b | s c")], tmp_path / "a.jsonl")
    write([annotated("q a | s b c")], tmp_path / "b.jsonl")
    assert "kappa" not in cli("score", "a.jsonl", "b.jsonl")
    assert "kappa are left out. `prosact agree`" in cli.notices
