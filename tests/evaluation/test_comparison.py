"""`prosact compare`, on runs whose scores can be worked out on paper."""

import csv
import io
import json
from xml.etree import ElementTree

import pytest
import yaml
from markdown_it import MarkdownIt

from prosact import Conversation, Unit, Word
from prosact.evaluation.comparison import compare, notes_on, summary
from prosact.evaluation.results import write_results
from prosact.evaluation.splits import Evaluation, scores_for
from prosact.evaluation.tables.plot import draw
from prosact.metrics.counts import total
from prosact.metrics.scoring import count_all
from prosact.tasks.segment import JointTask
from prosact.tasks.tag import TagTask

TRUE_LABELS = "aabc"


def conversation(name, labels):
    words = tuple(Word("yes", "A") for _ in labels)
    units = tuple(Unit((number,), "A", label) for number, label in enumerate(labels))
    return Conversation(name, words, units)


@pytest.fixture
def run(tmp_path):
    """Writes a tagger's run that predicts the same labels for each conversation, or a list."""

    def write(name, predicted, conversation_ids="xyz", true=TRUE_LABELS, **config):
        references = [conversation(item, true) for item in conversation_ids]
        answers = [predicted] * len(references) if isinstance(predicted, str) else predicted
        predictions = list(map(conversation, conversation_ids, answers))
        counts = count_all(references, predictions)
        scores = scores_for(TagTask, total(counts))
        folder = tmp_path / name
        write_results(folder, {"test": Evaluation(references, predictions, counts, scores, {})}, "")
        defaults = {"data": {"name": "demo", "text": "spoken"}, "seed": 0, "output_dir": name}
        (folder / "config.yaml").write_text(yaml.safe_dump(defaults | config))
        return folder

    return write


def test_seeds_share_a_row_and_are_set_against_the_first_row(run):
    base, seeds = compare(
        [run("base", "aaaa"), run("one", "aaba", lr=1), run("two", "aabc", lr=1, seed=1)]
    )
    assert (base.metric, base.value, base.spread, base.difference) == ("accuracy", 0.5, None, None)
    assert (seeds.value, seeds.against) == (0.875, base.runs[0].folder)
    assert seeds.spread == pytest.approx(0.125 * 2**0.5)
    difference = seeds.difference
    # The conversations are all alike. Student's t with one degree of freedom is 12.706.
    margin = 12.706 * seeds.spread * (1 + 1 / 2) ** 0.5
    assert difference[:3] == pytest.approx([0.375, 0.375 - margin, 0.375 + margin], abs=1e-4)
    assert "A side with one seed is taken to vary" in notes_on([base, seeds])[0]


def test_a_seed_that_comes_twice_is_not_two_seeds(run):
    rows = compare([run("first", "aaaa"), run("again", "aaaa"), run("other", "aabc", seed=1)])
    assert [[item.folder.name for item in row.runs] for row in rows] == [
        ["first", "other"],
        ["again"],
    ]


def test_only_runs_on_the_same_conversations_are_paired(run):
    folders = [
        run("base", "aaaa"),
        run("reordered", "aabc", conversation_ids="zyx", lr=1),
        run("other names", "aaaa", conversation_ids="xyw", seed=1),
        run("longer", "aaaaa", true="aabcc", seed=2),
    ]
    rows = compare(folders)
    assert [row.against for row in rows] == [None, folders[0], None, None]
    assert f"{folders[3]} was not scored on the same material as {folders[0]}." in notes_on(rows)


def test_one_conversation_gives_no_interval(run):
    _, row = compare([run("base", "aaaa", "x"), run("new", "aabc", "x", lr=1)])
    assert (row.against.name, row.difference) == ("base", None)


def test_a_sweep_stands_for_its_jobs_in_numerical_order(run, tmp_path):
    for job in (10, 2):
        run(f"sweep/{job}", "aaaa", lr=job)
    assert [row.runs[0].folder.name for row in compare([tmp_path / "sweep"])] == ["2", "10"]


def test_the_command_prints_percentages_or_json(cli, run):
    run("[bold]base", "aaaa")
    run("new", "abbc", lr=1)
    table = cli("compare", "[bold]base", "new", "--metric", "recall:a")
    rows = (
        "[bold]base lr=null recall:a 100.0% new lr=1 recall:a 50.0% -50.0% [-50.0%, -50.0%] 0.250"
    )
    assert f"{rows} With one seed a side, the interval leaves the seed out" in " ".join(
        table.split()
    )
    _, record = json.loads(cli("compare", "[bold]base", "--json", "new"))
    assert (record["runs"], record["value"], record["against"]) == (["new"], 0.75, "[bold]base")
    assert (record["settings"], record["covers_seeds"]) == ({"lr": 1}, False)
    assert "leaves the seed out" in cli.notices


def test_what_cannot_be_compared_is_one_message(cli, run):
    folder = run("run", "aaaa")
    assert "has no pk. It has accuracy" in cli("compare", "run", "--metric", "pk", fails=True)
    assert "f1:LABEL for a, b, c." in cli("compare", "run", "--metric", "f1:A", fails=True)
    assert "no suffix that says" in cli("compare", "run", "-o", "table.doc", fails=True)
    assert "also an input" in cli("compare", "run", "-o", "run/metrics.json", fails=True)
    assert "differ in a setting" in cli("compare", "run", "-o", "plot.pdf", fails=True)
    assert "no readable results for dev" in cli("compare", "run", "--split", "dev", fails=True)
    (folder / "details.json").write_text('{"test": {"counts": [3]}}')
    assert "no readable results for test" in cli("compare", "run", fails=True)
    (folder / "metrics.json").unlink()
    assert "did not finish" in cli("compare", "run", fails=True)


def test_the_summary_names_the_parts_that_the_model_has():
    config = {
        "data": {"name": "mrda", "text": "spoken"},
        "task": {"name": "tag"},
        "model": {"name": "neural"},
        "lexical": {"_target_": "mine.Letters"},
        "prosody": {"name": "timing"},
        "decoder": {"name": "crf"},
    }
    assert summary(config) == "mrda spoken tag letters timing crf"
    assert summary(config | {"model": {"name": "ji2006"}}) == "mrda spoken tag ji2006 timing"


def fold(number, folds=2):
    return {"name": "demo", "text": "spoken", "folds": folds, "fold": number}


def test_folds_are_pooled_by_their_counts_and_then_by_seed(run):
    folders = [
        run("0", "aaaa", "xyz", data=fold(0)),
        run("1", "aaba", "xyz", data=fold(0), seed=1),
        run("2", "aaba", "w", data=fold(1), seed=1),
        run("3", "aabc", "w", data=fold(1)),
        run("4", "aabc", "xyz", data=fold(0), lr=1),
    ]
    pooled, partial = compare(folders)
    assert [[folder.name for folder in seed.folders] for seed in pooled.runs] == [
        ["0", "3"],
        ["1", "2"],
    ]
    assert pooled.value == pytest.approx((10 / 16 + 12 / 16) / 2)
    assert (pooled.settings, partial.against) == ({"lr": None}, None)
    assert f"{folders[4]} has only 1 of its 2 folds." in notes_on([pooled, partial])


def test_folds_that_share_a_conversation_are_named(run, caplog):
    compare([run("0", "aaaa", "xy", data=fold(0)), run("1", "aaaa", "yz", data=fold(1))])
    assert "y was scored in both" in caplog.text


def test_evaluations_of_the_seeds_of_one_experiment_share_a_row(run):
    trained = [run(f"trained{seed}", "aabc", seed=seed, lr=1) for seed in (0, 1)]
    evaluated = [
        run(f"evaluated{number}", "aaaa", model_dir=str(folder / "model"), without=["times"])
        for number, folder in enumerate(trained)
    ]
    rows = compare(trained + evaluated)
    assert [(len(row.runs), row.settings) for row in rows] == [
        (2, {"without": None}),
        (2, {"without": ["times"]}),
    ]


def test_a_row_shows_the_settings_that_differ_and_not_those_that_come_with_a_choice(run):
    demo = {"name": "demo", "text": "spoken"}
    timing = {"name": "timing", "size": 8}
    rows = compare(
        [
            run("0", "aaaa", prosody={"name": "none"}, optimizer={"lr": 0.1, "patience": 2}),
            run("1", "aaaa", prosody=timing, optimizer={"lr": 0.1, "patience": 2}),
            run(
                "2",
                "aaaa",
                prosody=timing,
                optimizer={"lr": 0.2, "patience": 2},
                data=demo | {"train_fraction": 0.5},
            ),
        ]
    )
    assert [row.settings for row in rows] == [
        {"prosody": "none", "optimizer.lr": 0.1, "data.train_fraction": 1},
        {"prosody": "timing", "optimizer.lr": 0.1, "data.train_fraction": 1},
        {"prosody": "timing", "optimizer.lr": 0.2, "data.train_fraction": 0.5},
    ]


def test_each_further_comparison_widens_the_intervals(run):
    folders = [
        run("base", "aaaa", "uvwxyz"),
        run("new", ["aabc", "aaba"] * 3, "uvwxyz", lr=1),
        run("other", "aaba", "uvwxyz", lr=2),
    ]
    alone = compare(folders[:2])[1].difference
    rows = compare(folders, metric=["accuracy", "f1:a"])
    assert rows[2].difference.p == pytest.approx(4 * alone.p)
    assert rows[2].difference.low < alone.low
    assert "corrected for 4 comparisons" in notes_on(rows)[0]


def test_a_difference_agrees_with_the_figures_beside_it(run, cli):
    run("0", "abb", true="aaa")
    run("1", ["aaa", "aab", "abb"], true="aaa", lr=1)
    assert "| 66.7% | 33.4% [" in cli("compare", "0", "1", "--format", "markdown")  # less 33.3%

    # Macro F1 is not linear in the counts, so that of the seeds' summed counts would not do.
    seeds = [run("one", "aaaa", lr=2), run("two", "aabc", lr=2, seed=1)]
    base, row = compare([run("base", "abba"), *seeds], metric="macro_f1")
    assert row.difference.value == pytest.approx(row.value - base.value)


def test_details_has_each_labels_scores_by_unit_or_by_word(run, call, tmp_path):
    labels = json.loads((run("tag", "aaba") / "details.json").read_text())["test"]["labels"]
    assert labels["a"] == pytest.approx({"precision": 2 / 3, "recall": 1, "f1": 0.8, "support": 6})

    units = (
        Unit((0,), label="question"),
        Unit((1, 2), label="question"),
        Unit((3, 4, 5, 6), label="x"),
    )
    predictions = [Conversation(call.id, call.words, units), call]
    counts = count_all([call, call], predictions)
    scores = scores_for(JointTask, total(counts))
    joint = Evaluation([call, call], predictions, counts, scores, {}, scored_as=JointTask)
    write_results(tmp_path / "joint", {"test": joint}, "")
    labels = json.loads((tmp_path / "joint" / "details.json").read_text())["test"]["labels"]
    assert (labels["question"]["precision"], labels["statement"]["recall"]) == (2 / 4, 3 / 6)


def test_a_figure_without_counts_is_shown_without_an_interval(run):
    folders = [run("0", "aaaa"), run("1", "aaaa", lr=1)]
    for folder, value in zip(folders, (0.25, 0.5), strict=True):
        (folder / "metrics.json").write_text(json.dumps({"test": {"accuracy": 0.5, "own": value}}))
    _, row = compare(folders, metric="own")
    assert (row.value, row.difference) == (0.5, None)


@pytest.fixture
def odd_text(run):
    run("0", "aaaa", note="=1+1")
    run("1", "aaba", note="[a](b)|*c* <i>\n$x_1$ 5% & #{\\input}~^--")
    return ["compare", "0", "1", "--metric", "accuracy", "--metric", "recall:b"]


def test_latex_escapes_users_text(cli, odd_text, tmp_path):
    printed = cli(*odd_text, "--format", "latex", "-o", "table.tex")
    assert printed == (tmp_path / "table.tex").read_text()
    opening, _, header, _, first, second, _, closing, *notes = printed.splitlines()
    assert (opening, closing) == (r"\begin{tabular}{lrrrrrr}", r"\end{tabular}")
    assert header.startswith(r"note & accuracy & difference [95\%] & p & recall of b")
    assert first == r"=1+1 & 50.0\% &  &  & 0.0\% &  &  \\"
    assert second.startswith(
        r"{}[a](b)\textbar{}*c* \textless{}i\textgreater{} \$x\_1\$ 5\% \& "
        r"\#\{\textbackslash{}input\}\textasciitilde{}\textasciicircum{}-{}- & 75.0\% & 25.0\% ["
    )
    assert [note[:2] for note in notes] == ["% "] * 3


def test_markdown_renders_as_the_users_text(cli, odd_text):
    table = cli(*odd_text, "--format", "markdown").partition("\n\n")[0]
    html = MarkdownIt().enable("table").render(table)
    cells = [cell.text for cell in ElementTree.fromstring(html).iter("td")]
    assert cells[7:9] == ["[a](b)|*c* <i> $x_1$ 5% & #{\\input}~^--", "75.0%"]


def test_csv_has_fractions_and_no_formula(cli, odd_text):
    first, second = csv.DictReader(io.StringIO(cli(*odd_text, "--format", "csv")))
    assert (first["note"], first["accuracy"], first["accuracy difference"]) == ("'=1+1", "0.5", "")
    assert (second["recall:b"], second["accuracy difference"]) == ("1.0", "0.25")


def test_the_plot_has_the_swept_number_across_and_a_line_for_each_choice(run, cli, tmp_path):
    folders = [
        run("0", "aabc", lr=0.1, kind="$new{$"),
        run("1", "aaaa", lr=0.001, kind="$new{$"),
        run("2", "aaba", lr=0.1, kind="old"),
    ]
    [axes] = draw(compare(folders), "test").axes
    assert (axes.get_xlabel(), axes.get_xscale()) == ("lr", "log")
    points = [line.get_xydata().tolist() for line in axes.lines]
    assert points == [[[0.001, 50], [0.1, 100]], [[0.1, 75]]]
    cli("compare", *folders, "-o", "plot.pdf")
    assert (tmp_path / "plot.pdf").read_bytes().startswith(b"%PDF")
