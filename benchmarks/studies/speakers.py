"""Words given to the wrong speaker in short recordings, with no count given.

    python -m benchmarks.studies.speakers MEETING_FOLDER OSCE_FOLDER [--speaker-model MODEL]

MEETING_FOLDER holds NAME.flac and NAME.rttm for each excerpt, whose words are recognised. The
cuts of OSCE have the reference's words, so that they cost no recognition.
"""

import argparse
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.optimize import linear_sum_assignment

from benchmarks.studies.recording import MODEL
from prosact import Conversation
from prosact.conversation import AudioSource
from prosact.corpora.loading import load_corpus
from prosact.errors import FileError
from prosact.speech.diarisation import diarise
from prosact.speech.transcription import transcribe

CUT_SECONDS = 30
CUTS_A_CALL = 4


def meetings(folder):
    """Yields each excerpt that has words, and the set of people who talk during each word."""
    for path in sorted(folder.glob("*.flac")):
        try:
            excerpt = transcribe(path.stem, [AudioSource(path)], MODEL)
        except FileError as error:
            print(error)
            continue
        rows = [line.split() for line in path.with_suffix(".rttm").read_text().splitlines()]
        turns = [(float(row[3]), float(row[3]) + float(row[4]), row[7]) for row in rows]
        middles = [(word.start + word.end) / 2 for word in excerpt.words]
        talkers = [{who for start, end, who in turns if start <= time <= end} for time in middles]
        yield excerpt, talkers


def cuts(calls):
    """Yields random cuts of the calls, and each word's speaker as a set."""
    random = np.random.default_rng(0)
    for call in calls:
        timed = [word for word in call.words if None not in (word.start, word.end)]
        for start in random.uniform(0, timed[-1].end - CUT_SECONDS, CUTS_A_CALL):
            words = [word for word in timed if start <= word.start < start + CUT_SECONDS]
            unnamed = tuple(replace(word, speaker=None) for word in words)
            cut = Conversation(call.id, unnamed, audio=call.audio)
            yield cut, [{word.speaker} for word in words]


def count_wrong(speakers, talkers):
    """Under the best matching of names. In overlap, any of those who talk is right."""
    found = sorted(set(speakers))
    people = sorted(set().union(*talkers))
    agreement = np.zeros((len(found), len(people)))
    for speaker, talking in zip(speakers, talkers, strict=True):
        for person in talking:
            agreement[found.index(speaker), people.index(person)] += 1
    right = agreement[linear_sum_assignment(agreement, maximize=True)].sum()
    return sum(map(bool, talkers)) - right


def print_row(name, recordings, model):
    """The true count is of the people who say a word alone."""
    total = Counter()
    for recording, talkers in recordings:
        speakers = [word.speaker for word in diarise(recording, model=model).words]
        true_count = max(len(set().union(*(who for who in talkers if len(who) == 1))), 1)
        total.update(
            recordings=1,
            words=sum(map(bool, talkers)),
            wrong=count_wrong(speakers, talkers),
            wrong_if_one=count_wrong(["S1"] * len(speakers), talkers),
            too_few=int(len(set(speakers)) < true_count),
            too_many=int(len(set(speakers)) > true_count),
        )
    shares = [f"{total[key] / total['words']:.1%}" for key in ("wrong", "wrong_if_one")]
    cells = [
        name,
        total["recordings"],
        total["words"],
        *shares,
        total["too_few"],
        total["too_many"],
    ]
    print(f"| {' | '.join(map(str, cells))} |")


def main():
    """Prints the table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("meetings", type=Path)
    parser.add_argument("osce")
    parser.add_argument("--split", default="test")
    parser.add_argument("--speaker-model")
    options = parser.parse_args()
    calls = load_corpus({"name": "osce", "root": options.osce, "text": "written"})[options.split]
    excerpts = list(meetings(options.meetings))
    print("| set | recordings | words | wrong | wrong with one speaker | too few | too many |")
    print(f"{'|---' * 7}|")
    print_row("meetings", excerpts, options.speaker_model)
    print_row("cuts of OSCE", cuts(calls), options.speaker_model)


if __name__ == "__main__":
    main()
