"""`--label-names` and `--iso`, which `predict` and `convert` share."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from prosact.conversation import Conversation
from prosact.labels import LabelName, LabelNames, names_for, read_label_names, to_iso
from prosact.labels.known_sets import label_set
from prosact.labels.names import labels_in_order, warn_of_unused_names, with_own_names
from prosact.report.acts import with_rest_of_scheme


def add_label_options(parser: argparse.ArgumentParser) -> None:
    """Adds the two flags."""
    parser.add_argument(
        "--label-names",
        metavar="FILE",
        type=Path,
        help="a CSV file with your own names for labels, in the columns label,name,meaning",
    )
    parser.add_argument(
        "--iso", action="store_true", help="replace the labels with ISO 24617-2's functions"
    )


def own_names(options: argparse.Namespace) -> LabelNames:
    """The names in the file that `--label-names` gives, or none."""
    return read_label_names(options.label_names) if options.label_names else {}


def names_to_show(labels: Iterable[str | None], known: LabelNames, own: LabelNames) -> LabelNames:
    """The names of some labels: the user's own first, then those already known, then ours.

    A label without a name stands for itself, since a report offers every act that is here.
    Where nothing is known, as of a file's own labels, the rest of their scheme is added.
    """
    distinct = labels_in_order(labels)
    if not known:
        distinct = with_rest_of_scheme(sorted(distinct))
    warn_of_unused_names(own, distinct)
    unnamed = {label: LabelName(label) for label in distinct}
    return with_own_names(unnamed | names_for(distinct) | dict(known), own)


def relabelled(
    conversations: Sequence[Conversation], names: LabelNames, options: argparse.Namespace
) -> tuple[Sequence[Conversation], LabelNames]:
    """The conversations with the labels that `--iso` asks for, and the names of those labels."""
    if not options.iso:
        return conversations, names
    return [to_iso(conversation, names) for conversation in conversations], label_set("iso")
