"""Where a run of `task=tag` or `task=boundary` on written text goes wrong, on dev.

python -m benchmarks.studies.dev_errors RUN
"""

import argparse
import logging
from collections import Counter
from pathlib import Path

import prosact
from prosact.conversation import Conversation, Unit
from prosact.conversation.text import spoken
from prosact.corpora.loading import load_corpus
from prosact.evaluation.runs import Run

# Each conversation's reference, with its prediction.
Pairs = list[tuple[Conversation, Conversation]]

COMMON_REPLIES = ("yeah", "right", "ok", "mm-hmm")
CONJUNCTIONS = ("and", "but", "so", "or", "because")
NUM_CONFUSIONS = 5


def print_wrong_labels(pairs: Pairs) -> None:
    """Prints the errors by the kind of unit, by conversation and by pair of labels."""
    units: Counter[str] = Counter()
    errors: Counter[str] = Counter()
    accuracies = []
    for reference, prediction in pairs:
        num_right = 0
        for true, predicted in zip(reference.units, prediction.units, strict=True):
            kind = kind_of_unit(reference, true)
            units[kind] += 1
            errors[kind] += true.label != predicted.label
            num_right += true.label == predicted.label
        accuracies.append(num_right / len(reference.units))

    print("| unit | units | wrong labels | accuracy |")
    print("|---|--:|--:|--:|")
    for kind, count in errors.most_common():
        print(f"| {kind} | {units[kind]:,} | {count:,} | {100 * (1 - count / units[kind]):.1f} |")
    print("\n| conversations | lowest | highest |")
    print("|---|--:|--:|")
    print(f"| accuracy | {100 * min(accuracies):.1f} | {100 * max(accuracies):.1f} |")
    print()
    print_confusions(pairs)


def print_confusions(pairs: Pairs) -> None:
    """Prints the pairs of labels that are most often taken for each other, either way round."""
    errors: Counter[str] = Counter()
    for reference, prediction in pairs:
        for true, predicted in zip(reference.units, prediction.units, strict=True):
            if true.label != predicted.label:
                labels = sorted([f"`{true.label}`", f"`{predicted.label}`"])
                errors[" and ".join(labels)] += 1

    print("| confused labels | units | share of the errors |")
    print("|---|--:|--:|")
    for confusion, count in errors.most_common(NUM_CONFUSIONS):
        print(f"| {confusion} | {count:,} | {100 * count / errors.total():.1f} |")


def kind_of_unit(conversation: Conversation, unit: Unit) -> str:
    """A row of the table of wrong labels."""
    if len(unit.words) != 1:
        return "any longer unit"
    word = spoken(conversation.words[unit.words[0]].text)
    return f'"{word}" alone' if word in COMMON_REPLIES else "another word alone"


def print_wrong_ends(pairs: Pairs) -> None:
    """Prints the missed and the false unit ends, by the kind of gap between two words."""
    true_ends: Counter[str] = Counter()
    missed: Counter[str] = Counter()
    false: Counter[str] = Counter()
    for reference, prediction in pairs:
        true = {unit.words[-1] for unit in reference.units}
        predicted = {unit.words[-1] for unit in prediction.units}
        true_ends.update(kind_of_gap(reference, index) for index in true)
        missed.update(kind_of_gap(reference, index) for index in true - predicted)
        false.update(kind_of_gap(reference, index) for index in predicted - true)

    print("| place | true ends | missed | false |")
    print("|---|--:|--:|--:|")
    for kind in sorted(true_ends | false, key=lambda kind: -missed[kind] - false[kind]):
        print(f"| {kind} | {true_ends[kind]:,} | {missed[kind]:,} | {false[kind]:,} |")


def kind_of_gap(conversation: Conversation, index: int) -> str:
    """A row of the table of wrong ends. The words must be in the order of the reference."""
    word, *following = conversation.words[index : index + 2]
    if not following or following[0].speaker != word.speaker:
        return "at the end of a turn"
    if word.text.endswith((".", "?", "!")):
        return "after a final mark"
    if spoken(following[0].text) in CONJUNCTIONS:
        return "with no final mark, before a conjunction"
    return "with no final mark, before another word"


def main() -> None:
    """Reads the run's corpus again, and prints the table that suits its task."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the folder of a finished run")
    folder = parser.parse_args().run
    config = Run.read(folder, "dev").config
    printers = {"tag": print_wrong_labels, "boundary": print_wrong_ends}
    if config["task"]["name"] not in printers:
        parser.error(f"{folder} is not a run of task=tag or task=boundary")

    logging.getLogger("prosact").setLevel(logging.ERROR)
    predictions = {item.id: item for item in prosact.read(folder / "predictions" / "dev.jsonl")}
    references = load_corpus(config["data"])["dev"]
    printers[config["task"]["name"]]([(item, predictions[item.id]) for item in references])


if __name__ == "__main__":
    main()
