"""Writes a run's scores and predictions into its folder, and prints them.

Both functions take the `Evaluation` of each split, by the split's name. The last split is the one
whose baselines, confusions and errors are shown.
"""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from prosact.base.storage import write_text
from prosact.evaluation.splits import Evaluation, Scores
from prosact.formats import jsonl
from prosact.labels import LabelNames
from prosact.metrics.counts import Counts, total
from prosact.metrics.definitions import definition_of
from prosact.metrics.tagging import label_scores, with_labels_by_word
from prosact.report.run import write_run_report
from prosact.tasks.segment import JointTask


def write_results(
    folder: Path, results: Mapping[str, Evaluation], title: str, own_names: LabelNames | None = None
) -> None:
    """Writes `predictions/`, `report.html`, `details.json` and `metrics.json`.

    `metrics.json` is written last, so a run that has it is complete.
    """
    for split, evaluation in results.items():
        write_text(folder / "predictions" / f"{split}.jsonl", jsonl.render(evaluation.predictions))

    last_split, last = list(results.items())[-1]
    part_rows = {f"{last_split}, {name}": scores for name, scores in last.parts.items()}
    write_run_report(
        folder,
        title,
        scores=_scores_by_split(results) | part_rows | _baseline_rows(last_split, last),
        label_pairs=last.label_pairs(),
        references=last.references,
        predictions=last.predictions,
        counts=total(last.counts),
        own_names=own_names,
        split=last_split,
    )

    details = {split: _details(evaluation) for split, evaluation in results.items()}
    write_text(folder / "details.json", json.dumps(details) + "\n")
    write_text(folder / "metrics.json", json.dumps(_scores_by_split(results), indent=2) + "\n")


def print_results(results: Mapping[str, Evaluation], title: str) -> None:
    """Prints the scores beside the baselines', and then those of a classic system's parts."""
    last_split, last = list(results.items())[-1]
    columns = _scores_by_split(results) | _baseline_rows(last_split, last)
    table = _empty_table(title, list(columns))
    for metric in last.scores:
        table.add_row(Text(metric), *(_cell(scores, metric) for scores in columns.values()))
    Console().print(table)

    if len(last.parts) > 1:
        Console().print(_table_of_parts(results, last))


def _scores_by_split(results: Mapping[str, Evaluation]) -> dict[str, Scores]:
    return {split: evaluation.scores for split, evaluation in results.items()}


def _baseline_rows(split: str, evaluation: Evaluation) -> dict[str, Scores]:
    return {f"{split}, {name} baseline": scores for name, scores in evaluation.baselines.items()}


def _details(evaluation: Evaluation) -> dict[str, Any]:
    """What `prosact compare` and the benchmarks need beyond the scores."""
    confusions = Counter(evaluation.label_pairs())
    all_counts = _with_counts_of_labels(evaluation)
    conversations = zip(evaluation.references, all_counts, strict=True)
    return {
        "baselines": evaluation.baselines,
        "parts": evaluation.parts,
        "labels": label_scores(total(all_counts)),
        "confusions": [[true, predicted, count] for (true, predicted), count in confusions.items()],
        "counts": [{"id": reference.id, **counts} for reference, counts in conversations],
    }


def _with_counts_of_labels(evaluation: Evaluation) -> list[Counts]:
    """Each conversation's counts. A joint model finds its own units, so its labels count words."""
    if evaluation.scored_as is None or not issubclass(evaluation.scored_as, JointTask):
        return evaluation.counts
    has_pairs = bool(evaluation.label_pairs())
    all_counts: list[Counts] = []
    for place, counts in enumerate(evaluation.counts):
        alone = replace(
            evaluation,
            references=[evaluation.references[place]],
            predictions=[evaluation.predictions[place]],
        )
        pairs = alone.label_pairs() if has_pairs else []
        all_counts.append(with_labels_by_word(counts, pairs))
    return all_counts


def _table_of_parts(results: Mapping[str, Evaluation], last: Evaluation) -> Table:
    """A row for each part, with the headline and such metrics as EER and perplexity."""
    headline, *other_metrics = last.scores
    metrics = [headline, *(name for name in other_metrics if definition_of(name).for_any_task)]
    columns = [(split, metric) for metric in metrics for split in results]
    table = _empty_table("each part alone", [f"{split} {metric}" for split, metric in columns])
    for part in last.parts:
        cells = [_cell(results[split].parts[part], metric) for split, metric in columns]
        table.add_row(Text(part), *cells)
    return table


def _empty_table(title: str, header: Sequence[str]) -> Table:
    columns = [Column(Text(name), justify="right") for name in header]
    return Table("", *columns, title=Text(title), title_justify="left")


def _cell(scores: Scores, metric: str) -> str:
    return definition_of(metric).show(scores[metric]) if metric in scores else ""
