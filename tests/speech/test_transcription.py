"""From audio alone to words, with whisper-tiny."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
import soundfile
import torch
from support.containers import write_container
from support.readers_aloud import RATE, passage
from support.sounds import voice

import prosact
from prosact.conversation.text import spoken
from prosact.speech import speaker_embedding, transcription, voice_activity, whisper
from prosact.speech.model_files import load_recogniser
from prosact.speech.recognition import Recognised
from prosact.speech.whisper import _joined_into_words, is_loop

TINY = "openai/whisper-tiny"


@pytest.fixture(scope="module")
def tiny():
    return load_recogniser(TINY, torch.device("cpu"))


@pytest.fixture
def reading(corpora):
    return passage(corpora, 0, 0, 8)


def share_heard(true_words, texts):
    heard = set(map(spoken, texts))
    return np.mean([spoken(word.text) in heard for word in true_words])


def test_an_m4a_gives_words_speakers_and_acts_with_its_pause(cli, corpora, reading, tmp_path):
    words, samples = reading
    _, reply = passage(corpora, 1, 0, 6)
    both = np.concatenate([samples, np.zeros(3 * RATE), reply])
    write_container(tmp_path / "talk.m4a", [both], RATE)
    cli("predict", "talk.m4a", "--whisper", TINY, "--speakers", "2", "-o", "talk.jsonl")
    [found] = prosact.read(tmp_path / "talk.jsonl")
    assert share_heard(words, [word.text for word in found.words if word.speaker == "S1"]) > 0.7
    [(last, first)] = [pair for pair in pairwise(found.words) if pair[0].speaker != pair[1].speaker]
    assert last.end == pytest.approx(words[-1].end, abs=0.25)
    assert first.start == pytest.approx(words[-1].end + 3, abs=0.25)
    assert len(found.units) >= 2 and all(unit.label for unit in found.units)


def test_channels_are_transcribed_without_their_crosstalk(cli, reading, tmp_path):
    words, samples = reading
    silence = np.zeros(len(samples) + RATE)
    voices = np.array([np.append(samples, silence), np.append(silence, samples)])
    noise = np.random.default_rng(0).normal(0, 3e-4, voices.shape)
    soundfile.write(tmp_path / "both.wav", (voices + 0.2 * voices[::-1] + noise).T, RATE)
    found = json.loads(cli("predict", "both.wav", "--channels", "Ana,Ben", "--whisper", TINY))
    for speaker in ("Ana", "Ben"):
        heard = [word["text"] for word in found["words"] if word["speaker"] == speaker]
        assert len(heard) < 1.3 * len(words) and share_heard(words, heard) > 0.7
    assert found["units"]


@pytest.mark.parametrize("loudness", [0, 1])
def test_silence_and_music_give_no_words(cli, tmp_path, loudness):
    fading = np.exp(-np.arange(RATE // 2) / 3000)
    notes = [fading * (voice(f0, RATE, 0.5) + voice(1.5 * f0, RATE, 0.5)) for f0 in (262, 330, 392)]
    soundfile.write(tmp_path / "a.wav", loudness * np.tile(np.concatenate(notes), 4), RATE)
    assert "holds no speech" in cli("convert", "a.wav", "--whisper", TINY, fails=True)


class Counting:
    """A recogniser that names each window by its number, and can be interrupted."""

    def __init__(self):
        self.contexts = []
        self.stop_at = None

    def hypotheses(self, samples, context, language):
        if len(self.contexts) == self.stop_at:
            raise KeyboardInterrupt
        self.contexts.append(context)
        yield Recognised([f"w{len(self.contexts)}"], np.array([[1.0, 2.0]]), language or "de")


def test_no_window_is_recognised_twice(cli, tmp_path, monkeypatch):
    recogniser = Counting()
    monkeypatch.setenv("PROSACT_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(transcription, "load_recogniser", lambda *_: recogniser)
    monkeypatch.setattr(voice_activity, "speech_probabilities", lambda _: np.ones(2000))
    monkeypatch.setattr(speaker_embedding, "find_spec", lambda _: None)
    soundfile.write(tmp_path / "a.wav", voice(100, RATE, 64), RATE)

    recogniser.stop_at = 1
    assert prosact.cli.main(["convert", "a.wav"]) == 130
    [journal] = (tmp_path / "cache" / "transcripts").iterdir()
    journal.write_text(journal.read_text() + '\n{"window": 1, "num_')
    recogniser.stop_at = None
    output = cli("convert", "a.wav")
    assert [word["text"] for word in json.loads(output)["words"]] == ["w1", "w2", "w3"]
    assert "know English only" in cli.notices and "prosact[speech]" in cli.notices

    assert cli("convert", "a.wav") == output and recogniser.contexts == ["", "w1", "w2"]
    assert "for which no words were recognised: 0.0 to 20.0 s, 20.0 to 40.1 s" in cli.notices
    cli("convert", "a.wav", "--language", "en")
    assert len(recogniser.contexts) == 6 and "know English only" not in cli.notices


@pytest.mark.parametrize(
    ("text", "loops"),
    [
        ("So." + " Yeah," * 6, True),
        ("We did it, and " + "then I went home, " * 6, True),
        ("No, no, no, no. I, I, I said that that was that.", False),
        ("", False),
    ],
)
def test_loops_are_told_from_stammers(text, loops):
    assert is_loop(text) == loops


@pytest.mark.parametrize(
    ("attempts", "kept"),
    [
        ([" One, two.", " One."], [" One, two.", " One."]),
        ([" yeah" * 50, " One, two."], [" One, two."]),
        ([" yeah" * 50, " no" * 50, " yeah yeah"], [" yeah yeah"]),
    ],
)
def test_a_loop_is_no_hypothesis(tiny, monkeypatch, attempts, kept):
    tokenizer = tiny._tokenizer_for("en")
    results = iter(attempts)
    monkeypatch.setattr(tiny, "_search", lambda *_, **__: tokenizer.encode(next(results)))
    assert [tokenizer.decode(tokens) for tokens in tiny._decodings(None, tokenizer, "")] == kept
    assert next(results, None) is None


def test_marks_and_pieces_join_their_words():
    texts = [" Mm", "-hmm", ".", " $", "5", ".", "50", " ¿", "Qué", "?"]
    pieces = [{"word": text, "start": n, "end": n + 1} for n, text in enumerate(texts)]
    words, times = _joined_into_words(pieces, has_spaces=True)
    assert words == ["Mm-hmm.", "$5.50", "¿Qué?"] and times.tolist() == [[0, 2], [4, 7], [8, 9]]


def test_an_unknown_language(tiny):
    with pytest.raises(prosact.ProsactError, match=r"--language klingon .* de,"):
        next(tiny.hypotheses(np.zeros(RATE, np.float32), "", "klingon"))


def test_a_device_that_ctranslate2_lacks_falls_back_to_the_cpu(tiny, caplog):
    assert load_recogniser(TINY, torch.device("mps"))._whisper.model.device == "cpu"
    assert "Whisper runs on the CPU" in caplog.text


def test_a_missing_cublas_gets_its_remedy(monkeypatch, caplog):
    def model_on(folder, device, *_, **__):
        if device == "cuda":
            raise RuntimeError("Library libcublas.so.12 is not found or cannot be loaded")
        return device

    monkeypatch.setattr(whisper, "WhisperModel", model_on)
    assert whisper._load(Path("model"), torch.device("cuda")) == "cpu"
    assert 'pip install ".[cuda]"' in caplog.text


def test_the_download_is_announced_and_a_ctc_model_still_works(cli, corpora, tmp_path):
    words, samples = passage(corpora, 0, 0, 4)
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    model = "facebook/wav2vec2-base-960h"
    found = json.loads(cli("convert", "a.wav", "--whisper", model, "--speakers", "1"))
    assert share_heard(words, [word["text"] for word in found["words"]]) > 0.7
    assert f"Fetching {model} from huggingface.co" in cli.notices and "MB" in cli.notices


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"config.json": '{"model_type": "whisper"}'}, "names no alignment heads"),
        ({"config.json": "{}", "model.bin": ""}, "names no alignment heads"),
        ({"config.json": '{"alignment_heads": [[0, 0]]}', "model.bin": ""}, "cannot be loaded"),
        ({}, "cannot be loaded"),
    ],
)
def test_a_model_that_cannot_be_used_gets_a_message(tmp_path, files, message):
    for name, text in files.items():
        Path(tmp_path, name).write_text(text)
    with pytest.raises(prosact.ProsactError, match=message):
        load_recogniser(str(tmp_path), torch.device("cpu"))
