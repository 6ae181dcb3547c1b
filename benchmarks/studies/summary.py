"""How well the summary of a model's units and acts agrees with that of the corpus's own.

python -m benchmarks.studies.summary CORPORA
"""

import logging
import sys
from dataclasses import replace
from pathlib import Path

import prosact
from prosact.conversation.annotations import links_of
from prosact.corpora.loading import load_corpus

COUNTS = ("turns", "interruptions", "overlapping_backchannels", "questions", "questions_answered")
SECONDS = ("mean_turn_seconds", "median_gap_seconds", "median_answer_seconds")
STUDIES = [
    ("mrda", "general", ("statement", "backchannel", "filler", "disruption")),
    ("ami", "ami", ("inf", "ass", "sug", "bck")),
]


def predicted(model, meeting):
    """The model's units and acts, where the corpus has annotated the words."""
    annotated = {word for unit in meeting.units for word in unit.words}
    found = model.predict(replace(meeting, units=(), topics=()))
    return replace(found, units=tuple(unit for unit in found.units if unit.words[-1] in annotated))


def print_agreement(true, found, labels):
    """Each error is a mean over speakers. The baseline knows the true total, and the words."""
    print("| column | true | predicted | correlation | error | baseline's error |")
    print("|---|--:|--:|--:|--:|--:|")
    for column in ("units", *labels, *COUNTS):
        guess = true["words"] * true[column].sum() / true["words"].sum()
        errors = [(other - true[column]).abs().mean() for other in (found[column], guess)]
        shares = " | ".join(f"{error / true[column].mean():.0%}" for error in errors)
        totals = f"{true[column].sum():,} | {found[column].sum():,}"
        print(f"| `{column}` | {totals} | {true[column].corr(found[column]):.2f} | {shares} |")
    for column in SECONDS:
        errors = [
            (other - true[column]).abs().mean() for other in (found[column], true[column].mean())
        ]
        seconds = " | ".join(f"{error:.2f} s" for error in errors)
        means = f"{true[column].mean():.2f} s | {found[column].mean():.2f} s"
        print(f"| `{column}` | {means} | {true[column].corr(found[column]):.2f} | {seconds} |")


def print_answers(meetings, true):
    """Compares the rule for answers with the adjacency pairs that the corpus marks."""
    paired = [
        replace(item, units=tuple(item.units[n] for n in set(links_of(item)) - {None}))
        for item in meetings
    ]
    linked = by_speaker(paired)["questions"].reindex(true.index).fillna(0)
    correlation = linked.corr(true["questions_answered"])
    print(
        f"\nThe corpus links {linked.sum():,} questions to a reply. Correlation: {correlation:.2f}"
    )


def by_speaker(meetings):
    """The summary, indexed by meeting and speaker."""
    return prosact.summarise(meetings).set_index(["conversation", "speaker"])


if __name__ == "__main__":
    logging.getLogger("prosact").setLevel(logging.ERROR)
    for corpus, name, labels in STUDIES:
        meetings = load_corpus({"name": corpus, "root": Path(sys.argv[1]) / corpus, "links": True})[
            "test"
        ]
        model = prosact.load(name)
        true = by_speaker(meetings)
        found = by_speaker([predicted(model, meeting) for meeting in meetings])
        print(f"\n{corpus}, tagged by {name}: {len(meetings)} meetings, {len(true)} rows\n")
        print_agreement(true, found, labels)
        print_answers(meetings, true)
