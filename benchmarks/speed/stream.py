"""The error and latency of the `icsi` model in live use, for several amounts of look-ahead.

Run it with: python -m benchmarks.speed.stream MRDA_ROOT
"""

import sys
import time
from dataclasses import replace

import numpy as np
import torch

import prosact
from prosact import Conversation
from prosact.corpora.loading import load_corpus
from prosact.inference.model import Model
from prosact.metrics import score

OPENING_WORDS = 800  # from the start of each test meeting
LOOK_AHEADS = (0, 1, 3, 8)


def opening(meeting: Conversation) -> Conversation:
    """The units that end within the meeting's first words, with their words numbered afresh."""
    units = [unit for unit in meeting.units if unit.words[-1] < OPENING_WORDS]
    kept_indices = sorted(index for unit in units for index in unit.words)
    new_index = {old: new for new, old in enumerate(kept_indices)}
    words = tuple(meeting.words[index] for index in new_index)
    renumbered = [replace(unit, words=tuple(map(new_index.get, unit.words))) for unit in units]
    return Conversation(meeting.id, words, tuple(renumbered))


def predict_live(
    model: Model, reference: Conversation, look_ahead: int
) -> tuple[Conversation, list[float]]:
    """The stream's prediction, and the milliseconds of CPU time that each word took."""
    stream = model.stream(look_ahead)
    units = []
    milliseconds = []
    for word in reference.words:
        started = time.process_time()
        units += stream.push(word)
        milliseconds.append(1000 * (time.process_time() - started))
    units += stream.finish()
    return replace(reference, units=tuple(units)), milliseconds


def error_cells(references: list[Conversation], predictions: list[Conversation]) -> str:
    """NIST-SU and DER in percent, as two cells of a Markdown table."""
    scores = score(references, predictions)
    return f"{100 * scores['nist_su']:.1f} | {100 * scores['der']:.1f}"


def main(mrda_root: str) -> None:
    """Prints a row for each look-ahead, and one for prediction on the whole conversation."""
    torch.set_num_threads(1)
    model = prosact.load("icsi")
    meetings = load_corpus({"name": "mrda", "root": mrda_root})["test"]
    references = [opening(meeting) for meeting in meetings]

    print("| look-ahead | NIST-SU | DER | median CPU ms per word | 99th percentile |")
    print("|---|--:|--:|--:|--:|")
    for look_ahead in LOOK_AHEADS:
        predictions = []
        all_milliseconds = []
        for reference in references:
            prediction, milliseconds = predict_live(model, reference, look_ahead)
            predictions.append(prediction)
            all_milliseconds += milliseconds
        median, tail = np.percentile(all_milliseconds, [50, 99])
        errors = error_cells(references, predictions)
        print(f"| {look_ahead} | {errors} | {median:.1f} | {tail:.1f} |")

    predictions = [model.predict(replace(reference, units=())) for reference in references]
    print(f"| all words at once | {error_cells(references, predictions)} | | |")


if __name__ == "__main__":
    main(sys.argv[1])
