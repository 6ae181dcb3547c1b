"""Speech that a recogniser leaves out is found, decoded again, and reported if it stays empty."""

import numpy as np
import pytest
import soundfile
from support import ROOT

from prosact.audio.resampling import samples_at_rate
from prosact.conversation import AudioSource
from prosact.speech.missed_speech import find_missed, recognise_in_full
from prosact.speech.recognition import Recognised
from prosact.speech.transcription import transcribe

RATE = 16000
# Three sentences of two seconds, with a second's pause between them.
PAUSES = np.array([[2.0, 3.0], [5.0, 6.0]])
FIRST = {"aaa": 0.4, "abb": 0.8, "acc": 1.2, "add": 1.6, "aee": 2.0}
SECOND = {"baa": 3.4, "bbb": 3.8, "bcc": 4.2, "bdd": 4.6, "bee": 5.0}
THIRD = {"caa": 6.4, "cbb": 6.8, "ccc": 7.2, "cdd": 7.6, "cee": 8.0}


def heard(ends, offset=0):
    times = np.array([(end - 0.4, end) for end in ends.values()]).reshape(-1, 2)
    return Recognised(list(ends), times - offset, "en")


class Scripted:
    """Gives the listed hypotheses for each call, and notes the length of sound for each."""

    def __init__(self, *calls):
        self.calls = list(calls)
        self.decoded = []

    def hypotheses(self, samples, context, language):
        for hypothesis in self.calls.pop(0):
            self.decoded.append(len(samples) / RATE)
            yield hypothesis

    def run(self):
        words, missed = recognise_in_full(self, np.zeros(8 * RATE), PAUSES, "", None)
        return words.texts, [(stretch.start, stretch.end) for stretch in missed]


def test_missed_speech_is_what_is_neither_pause_nor_word():
    [missed] = find_missed(heard(FIRST), PAUSES, 8)
    assert missed.end == 8 and missed.seconds == pytest.approx(4)
    assert find_missed(heard({"1,234,567": 2.0}), PAUSES, 3) == []


def test_a_full_hypothesis_is_decoded_once():
    recogniser = Scripted([heard(FIRST | SECOND | THIRD), heard(FIRST)])
    assert recogniser.run() == ([*FIRST, *SECOND, *THIRD], []) and recogniser.decoded == [8]


def test_a_fuller_hypothesis_is_preferred():
    recogniser = Scripted([heard(FIRST | THIRD), heard(FIRST | SECOND | THIRD)])
    assert recogniser.run() == ([*FIRST, *SECOND, *THIRD], [])


def test_a_stretch_that_every_hypothesis_misses_is_decoded_by_itself():
    recogniser = Scripted([heard(FIRST), heard({})], [heard(SECOND | THIRD, offset=2.5)])
    assert recogniser.run() == ([*FIRST, *SECOND, *THIRD], [])
    assert recogniser.decoded == [8, 8, 5.5]


def test_a_stretch_that_stays_empty_is_returned():
    texts, [(start, end)] = Scripted([heard(FIRST | SECOND)], [heard({})]).run()
    assert texts == [*FIRST, *SECOND] and 5 <= start <= 6 and end == 8


def test_a_clip_that_ends_in_mid_sentence_keeps_its_sentences(tmp_path):
    [samples] = samples_at_rate(AudioSource(ROOT / "examples" / "sample.m4a"), RATE)
    soundfile.write(tmp_path / "a.wav", samples[: 9 * RATE], RATE)
    found = transcribe("a", [AudioSource(tmp_path / "a.wav")], "openai/whisper-base")
    assert "The results are still missing" in " ".join(word.text for word in found.words)
