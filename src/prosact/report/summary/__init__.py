"""The measures that a study of conversation counts, as a row for each conversation and speaker."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation
from prosact.labels import LabelNames, names_for
from prosact.report.acts import with_rest_of_scheme
from prosact.report.summary.measures import MEASURES
from prosact.report.summary.speakers import Summary

if TYPE_CHECKING:
    import pandas as pd

log = logging.getLogger(__name__)

_KEYS = ("conversation", "speaker")
_FIRST_MEASURES = ("words", "units")  # which stand before the labels


def summarise(
    conversations: Conversation | Iterable[Conversation], names: LabelNames | None = None
) -> "pd.DataFrame":
    """The table of `prosact summary`: a row for each conversation and speaker.

    Its columns are `conversation`, `speaker`, `words`, `units`, a count under each label, and the
    measures of time, turns, overlap, questions and pitch that the page "Metrics" defines. A
    measure that the input cannot support is missing, and is named in a warning.

    Args:
        conversations: Tagged conversations, as `prosact.read` or a model's `predict` gives them.
        names: Says which of your own labels are questions and backchannels, by their `iso`
            function. Pass a model's `label_names`, or what `read_label_names` returns.

    Example:
        ```python
        model = prosact.load()
        table = prosact.summarise([model.predict(item) for item in prosact.read("meeting.vtt")])
        print(table.groupby("speaker")["questions"].sum())
        ```
    """
    import pandas as pd

    items = [conversations] if isinstance(conversations, Conversation) else list(conversations)
    if not all(isinstance(item, Conversation) for item in items):
        raise TypeError("summarise takes conversations, such as prosact.read(path) returns")
    header, *rows = summary_rows(summaries_of(items, names or {}))
    types: dict[str, Any] = {column: "Int64" for column in header if column not in _KEYS}
    types |= {column: float for column, measure in MEASURES.items() if not measure.is_count}
    return pd.DataFrame(rows, columns=header).astype(types)


def summaries_of(conversations: Sequence[Conversation], names: LabelNames) -> list[Summary]:
    """Measures each conversation, and warns of what is left empty."""
    of_all = names_for(unit.label for item in conversations for unit in item.units)
    repeated = [
        name for name, count in Counter(item.id for item in conversations).items() if count > 1
    ]
    summaries = []
    with counted_notices():
        for name in repeated:
            notice_about(
                name, "the id of another conversation. Their rows are in the files' order."
            )
        for conversation in conversations:
            # Files may come from several corpora, whose labels fit no one set.
            own = names_for((unit.label for unit in conversation.units), {**of_all, **names})
            summaries.append(Summary.of(conversation, own))
            for note in summaries[-1].notes:
                notice_about(conversation.id, str(note))
    return summaries


def summary_rows(summaries: Sequence[Summary]) -> list[list[Any]]:
    """The header, and then the rows. Each act of a known scheme gets a column, used or not."""
    used = {label for item in summaries for counts in item.labels.values() for label in counts}
    labels = with_rest_of_scheme(sorted(used))
    others = [column for column in MEASURES if column not in _FIRST_MEASURES]
    rows: list[list[Any]] = [[*_KEYS, *_FIRST_MEASURES, *map(_column_of, labels), *others]]
    for summary in summaries:
        has_labels = any(summary.labels.values())
        for speaker, values in summary.measures.items():
            first = [values[column] for column in _FIRST_MEASURES]
            counts = [summary.labels[speaker][label] if has_labels else None for label in labels]
            rest = [values[column] for column in others]
            rows.append([summary.conversation, speaker, *first, *counts, *rest])
    return rows


def _column_of(label: str) -> str:
    if label not in (*_KEYS, *MEASURES):
        return label
    log.warning("The label %r is also a measure, so its count is under 'label:%s'.", label, label)
    return f"label:{label}"
