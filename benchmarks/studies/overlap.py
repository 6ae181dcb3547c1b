"""Measures overlap in the ICSI meetings, and scores the `speech` model on AMI's mixed audio.

python -m benchmarks.studies.overlap CORPORA
"""

import sys
from dataclasses import replace
from pathlib import Path

import prosact
from prosact.audio.reading import open_sound
from prosact.corpora.loading import load_corpus
from prosact.metrics import score


def all_meetings(**data):
    """Returns the meetings of every split of a corpus."""
    return [meeting for split in load_corpus(data).values() for meeting in split]


def print_overlap(meetings):
    """Prints the shares of words and of spurts during which another speaker talks."""
    table = prosact.summarise(meetings).groupby("conversation").sum(numeric_only=True)
    words = table["overlapped_words"].sum() / table["words"].sum()
    spurts = table["overlapped_spurts"].sum() / table["spurts"].sum()
    shares = table["overlapped_words"] / table["words"]
    print(f"Overlapped: {words:.1%} of words and {spurts:.1%} of spurts.")
    print(f"By meeting, from {shares.min():.1%} to {shares.max():.1%} of words.")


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
