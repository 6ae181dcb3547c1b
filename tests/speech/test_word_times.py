"""Windows, pauses and sentences: the steps round the recogniser, on made-up values."""

import numpy as np
import pytest
from support.sounds import voice

from prosact import Conversation, Word
from prosact.conversation import AudioSource
from prosact.speech.pauses import find_pauses, with_pauses
from prosact.speech.sentences import with_sentences
from prosact.speech.voice_activity import FRAME_SECONDS, plan_windows, recording_times


def test_windows_hold_all_the_speech_and_end_in_pauses():
    probabilities = np.concatenate([np.ones(800), np.zeros(3000), np.ones(2000)])
    probabilities[[*range(4500, 4504), *range(4600, 4612)]] = 0
    windows = plan_windows(probabilities)
    kept = np.concatenate(windows).tolist()
    assert kept == [*range(810), *range(3790, 5800)]
    assert max(map(len, windows)) * FRAME_SECONDS <= 30
    assert windows[0][-1] == 809 and 4600 < windows[1][-1] < 4611
    assert plan_windows(np.full(100, 0.4)) == []


def test_times_leap_over_the_silence_that_was_cut_out():
    times = recording_times(np.array([10, 11, 50]), np.array([0, 1.5, 2.25, 9]) * FRAME_SECONDS)
    np.testing.assert_allclose(times / FRAME_SECONDS, [10, 11.5, 50.25, 51], atol=1e-3)


def test_a_pause_is_found_by_its_quiet_or_by_silero():
    samples = voice(100, 16000, 3.2)
    samples[8000:12800] = 0
    samples[20000:21000] = 0  # as short as a stop consonant
    probabilities = np.ones(100)
    probabilities[60:70] = 0
    found = find_pauses(samples, probabilities)
    np.testing.assert_allclose(found, [[0.5, 0.8], [1.92, 2.24]], atol=0.011)


def test_swallowed_pauses_are_given_back():
    times = np.array([[0, 0.6], [0.6, 1.9], [2.0, 2.6], [2.6, 3.5], [3.5, 3.5]])
    pauses = np.array([[0, 0.2], [0.8, 1.5], [2.4, 2.7], [2.75, 3.0]])
    expected = [[0.2, 0.8], [1.5, 1.95], [1.95, 2.4], [3.0, 3.5], [3.5, 3.54]]
    np.testing.assert_allclose(with_pauses(times, pauses), expected)


def sentences_of(script, num_channels=1):
    """In a script, `A:` names the speaker, and a number is a pause in seconds."""
    words = []
    time = 0
    for token in script.split():
        if token.endswith(":"):
            speaker = token[:-1]
        elif token[0].isdigit():
            time += float(token)
        else:
            words.append(Word(token, speaker, time, time + 0.2))
            time += 0.2
    audio = tuple(AudioSource("a.wav", channel=channel) for channel in range(num_channels))
    found = with_sentences(Conversation("a", tuple(words), audio=audio))
    return [found.text_of(unit) for unit in found.units]


@pytest.mark.parametrize(
    ("script", "sentences"),
    [
        ('A: I left, 1 and ran. He said "no." Why?', ["I left, and ran.", 'He said "no."', "Why?"]),
        ("A: Okay. And then? B: Well. 0.6 I left.", ["Okay. And then?", "Well.", "I left."]),
        ("A: So I 2.5 left B: Oh. A: then.", ["So I", "left", "Oh.", "then."]),
        ("A: Ask Mr. Lee. Dr. 0.6 Wu left.", ["Ask Mr. Lee.", "Dr. Wu left."]),
        ("A: At ten a.m. we met. So did I. Why?", ["At ten a.m. we met.", "So did I.", "Why?"]),
        ("A: no marks at all", []),
    ],
)
def test_sentences(script, sentences):
    assert sentences_of(script) == sentences


def test_on_separate_channels_a_sentence_goes_on_past_a_backchannel():
    assert sentences_of("A: I left B: Oh. A: then.", num_channels=2) == ["I left then.", "Oh."]
