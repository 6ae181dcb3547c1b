"""Speakers from one channel."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import soundfile
from sklearn.metrics import adjusted_rand_score
from support.readers_aloud import RATE, taking_turns

from prosact import Conversation
from prosact.conversation import AudioSource
from prosact.formats import write
from prosact.speech import speaker_embedding
from prosact.speech.clustering import Clips, VoiceScale, best_path, find_voices
from prosact.speech.diarisation import _report_count, diarise


def share_right(true_words, speakers):
    expected = [f"S{int(word.speaker) + 1}" for word in true_words]
    return np.mean(np.array(expected) == speakers)


def unnamed(words):
    return tuple(replace(word, speaker=None) for word in words)


@pytest.mark.parametrize(("num_voices", "num_rounds"), [(1, 5), (2, 3), (4, 3)])
def test_the_voices_are_counted_and_told_apart(corpora, tmp_path, num_voices, num_rounds):
    words, samples = taking_turns(corpora, num_voices, num_rounds)
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    found = diarise(Conversation("a", unnamed(words), audio=(AudioSource(tmp_path / "a.wav"),)))
    speakers = [word.speaker for word in found.words]
    assert len(set(speakers)) == num_voices and share_right(words, speakers) >= 0.97
    assert unnamed(found.words) == unnamed(words)


def test_the_count_can_be_given_and_an_rttm_file_wins(cli, corpora, tmp_path, monkeypatch):
    words, samples = taking_turns(corpora, 2, 1)
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    write([Conversation("a", unnamed(words))], tmp_path / "a.jsonl")
    (tmp_path / "a.rttm").write_text("SPEAKER a 1 0 20 <NA> <NA> Ana <NA>\n")

    def speakers(*flags):
        found = json.loads(cli("convert", "a.jsonl", *flags))["words"]
        return [word.get("speaker") for word in found]

    assert set(speakers("--audio", "a.wav")) == {None}
    assert set(speakers("--speakers", "1")) == {"S1"}
    assert share_right(words, speakers("--speakers", "2")) >= 0.97
    assert set(speakers("--speakers", "2", "--rttm", "a.rttm")) == {"Ana"}
    assert "--speakers is not used" in cli.notices

    monkeypatch.setattr(speaker_embedding, "find_spec", lambda name: None)
    monkeypatch.setenv("PROSACT_CACHE", str(tmp_path / "empty"))
    assert "prosact[speech]" in cli("convert", "a.jsonl", "--speakers", "2", fails=True)


def test_speakers_need_audio(cli, call, tmp_path):
    write([call], tmp_path / "a.jsonl")
    assert "Give --audio" in cli("convert", "a.jsonl", "--speakers", "2", fails=True)


SCALE = VoiceScale(least_distance=0.1, usual_variance=0.24)


def clips_round(directions, clips_a_voice):
    """Noisy clips of each voice in turn, which are each a sentence."""
    clips = directions.repeat(clips_a_voice, axis=0)
    clips += np.random.default_rng(0).normal(0, 0.04, clips.shape)
    clips /= np.linalg.norm(clips, axis=1, keepdims=True)
    ones = np.ones(len(clips))
    return Clips(clips, 1.5 * ones, 0 * ones, ones.astype(bool))


@pytest.mark.parametrize("sizes", [[1], [2], [200], [20, 1], [20, 20, 3], [10] * 7])
def test_clusters_round_known_directions_are_found(sizes):
    found = find_voices(clips_round(np.eye(len(sizes), 256), sizes), SCALE)
    true = np.arange(len(sizes)).repeat(sizes)
    assert adjusted_rand_score(true, found.of_clips) == 1 and found.runner_up is None


@pytest.mark.parametrize(
    ("distance", "count", "runner_up"),
    [(0.06, 1, None), (0.093, 1, 2), (0.107, 2, 1), (0.2, 2, None)],
)
def test_a_count_near_the_limit_has_a_runner_up(distance, count, runner_up):
    directions = np.zeros((2, 256))
    angle = np.arccos(1 - distance)
    directions[:, :2] = [[1, 0], [np.cos(angle), np.sin(angle)]]
    found = find_voices(clips_round(directions, 400), SCALE)
    assert (len(set(found.of_clips)), found.runner_up) == (count, runner_up)


@pytest.mark.parametrize(("change_cost", "count"), [(0, 2), (1, 1)])
def test_an_odd_clip_inside_a_sentence_is_no_new_voice(change_cost, count):
    directions = np.zeros((3, 256))
    directions[:, :2] = [[1, 0], [0.75, 0.66], [1, 0]]
    clips = clips_round(directions, [3, 1, 3])
    clips.change_costs[1:] = change_cost
    assert len(set(find_voices(clips, SCALE).of_clips)) == count


def test_a_doubtful_count_is_a_warning(caplog):
    _report_count("talk", 2, None, runner_up=3)
    assert "2 speaker(s) in talk, but the count is doubtful: 3 is" in caplog.text


def test_the_best_path_is_the_best_of_all():
    random = np.random.default_rng(0)
    for _ in range(10):
        scores = random.normal(size=(5, 3))
        costs = random.uniform(0, 2, 5)
        totals = {
            path: scores[range(5), path].sum() - costs[1:] @ (np.diff(path) != 0)
            for path in product(range(3), repeat=5)
        }
        assert tuple(best_path(scores, costs)) == max(totals, key=totals.get)
