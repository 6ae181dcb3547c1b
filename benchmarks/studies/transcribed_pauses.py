"""Scores the shipped models on transcripts with and without a transcriber's timed pauses.

Each meeting is typed out unit by unit, without case or punctuation. Every silence of 0.2 s or more
is marked to a tenth of a second, and the text is read back as a user's file is.
"""

import argparse
import logging
import tempfile
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import prosact
from prosact import Conversation, Unit, Word
from prosact.conversation.text import spoken
from prosact.metrics import score

SHORTEST_PAUSE = 0.2
WORDS_IN_A_ROW = 15


def in_order_of_units(conversation: Conversation, most_words: int) -> Conversation:
    """The first timed units, one after another, with their spoken words."""
    words: list[Word] = []
    units = []
    for unit in sorted(filter(conversation.span_of, conversation.units), key=conversation.span_of):
        own = [conversation.words[index] for index in unit.words]
        own = [replace(word, text=spoken(word.text).replace(" ", "")) for word in own]
        own = [word for word in own if word.text]
        if own and len(words) < most_words:
            units.append(Unit(tuple(range(len(words), len(words) + len(own))), label=unit.label))
            words += own
    return Conversation(conversation.id, tuple(words), tuple(units))


def typed_out(conversation: Conversation, has_pauses: bool, has_times: bool) -> str:
    """A table with a row for each turn, or for a part of a long one."""
    rows: list[list[tuple[Word, str]]] = []
    silent_from = 0.0
    for word, following in pairwise([*conversation.words, conversation.words[-1]]):
        if not rows or len(rows[-1]) == WORDS_IN_A_ROW or rows[-1][0][0].speaker != word.speaker:
            rows.append([])
        silent_from = max(silent_from, word.end or 0)
        pause = round((following.start or 0) - silent_from, 1)
        is_marked = has_pauses and pause >= SHORTEST_PAUSE
        rows[-1].append((word, f"{word.text} ({pause:.1f})" if is_marked else word.text))
    lines = ["speaker\tstart\tend\ttext"]
    for row in rows:
        first, last = row[0][0], row[-1][0]
        times = f"{first.start}\t{last.end}" if has_times else "\t"
        lines.append(f"{first.speaker}\t{times}\t{' '.join(text for _, text in row)}")
    return "\n".join(lines)


def untimed(conversation: Conversation) -> Conversation:
    """Every condition is scored on the same words, in the order of the file."""
    words = tuple(Word(word.text, word.speaker) for word in conversation.words)
    return replace(conversation, words=words)


def main() -> None:
    """Prints NIST-SU and DER for each model and each kind of transcript."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("root", help="the ICSI corpus")
    parser.add_argument("--words", type=int, default=2000, help="of each test meeting")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    meetings = prosact.load_corpus("icsi", root=options.root)["test"]
    references = [in_order_of_units(meeting, options.words) for meeting in meetings]
    print(f"{len(references)} meetings\n\n| model | row times | pauses | NIST-SU | DER |")
    with tempfile.TemporaryDirectory() as folder:
        for name in ("general", "icsi"):
            model = prosact.load(name)
            for has_times, has_pauses in ((0, 0), (0, 1), (1, 0), (1, 1)):
                predictions = []
                for reference in references:
                    path = Path(folder, f"{reference.id}.tsv")
                    path.write_text(typed_out(reference, bool(has_pauses), bool(has_times)))
                    predictions.append(untimed(model.predict(prosact.read(path)[0])))
                scores = score(list(map(untimed, references)), predictions)
                figures = f"{scores['nist_su']:.1%} | {scores['der']:.1%}"
                print(f"| {name} | {bool(has_times)} | {bool(has_pauses)} | {figures} |")


if __name__ == "__main__":
    main()
