"""Measures overlap in the ICSI meetings, and scores the `speech` model on AMI's mixed audio.

python -m benchmarks.studies.overlap CORPORA
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import prosact
from prosact.audio.reading import open_sound
from prosact.conversation.timeline import Timeline
from prosact.corpora.loading import load_corpus
from prosact.metrics import score

SPURT_PAUSE = 0.5  # A pause of this many seconds ends a spurt.


def all_meetings(**data):
    """Returns the meetings of every split of a corpus."""
    return [meeting for split in load_corpus(data).values() for meeting in split]


def print_overlap(meetings):
    """Prints the shares of words and of spurts during which another speaker talks."""
    words_by_meeting = []
    spurts = []
    for meeting in meetings:
        timeline = Timeline.of(meeting.words)
        overlapped = timeline.overlapped()
        words_by_meeting.append(overlapped)
        spurts += [overlapped[spurt].any() for spurt in timeline.spurts(SPURT_PAUSE)]
    words = np.concatenate(words_by_meeting)
    shares = [overlapped.mean() for overlapped in words_by_meeting]
    print(f"Overlapped: {words.mean():.1%} of words and {np.mean(spurts):.1%} of spurts.")
    print(f"By meeting, from {min(shares):.1%} to {max(shares):.1%} of words.")


def as_one_channel(meeting):
    """Returns the words that lie within a meeting's recording, as if one speaker said them all."""
    with open_sound(meeting.audio[0]) as sound:
        recorded = [word for word in meeting.words if word.end and word.end <= sound.duration]
    words = tuple(replace(word, speaker=None) for word in recorded)
    return prosact.Conversation(meeting.id, words, audio=meeting.audio)


def print_speech_errors(meetings):
    """Prints the errors of the `speech` model on those meetings that have audio."""
    references = [as_one_channel(meeting) for meeting in meetings if meeting.audio]
    model = prosact.load("speech")
    hypotheses = [model.predict(reference) for reference in references]
    print(len(references), "AMI mixes:", score(references, hypotheses))


if __name__ == "__main__":
    corpora = Path(sys.argv[1])
    print_overlap(all_meetings(name="icsi", root=corpora / "icsi"))
    ami = all_meetings(name="ami", root=corpora / "ami", audio_root=str(corpora / "ami_audio"))
    print_speech_errors(ami)
