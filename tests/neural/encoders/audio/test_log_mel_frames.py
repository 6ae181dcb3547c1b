"""`prosody.mel_bands`. torchaudio does not load beside every build of torch."""

import sys
from dataclasses import replace

import numpy as np
import pytest
import soundfile
from support import QUICK

import prosact
from prosact import Conversation, Unit, Word
from prosact.conversation import AudioSource
from prosact.neural.encoders.audio.frames import FrameSettings, ProsodicContourEncoder
from prosact.tasks.tag import TagTask

BANDS = 12


@pytest.fixture
def _torchaudio():
    try:
        import torchaudio.transforms  # noqa: F401
    except (ImportError, OSError, RuntimeError) as error:
        pytest.skip(f"torchaudio does not load here: {error}")


def nearest_band(frequency):
    """The bands' centres are evenly spaced on the mel scale, between 0 and 4 kHz."""
    return round((BANDS + 1) * np.log1p(frequency / 700) / np.log1p(4000 / 700)) - 1


@pytest.mark.usefixtures("_torchaudio")
def test_each_unit_is_loudest_in_the_band_of_its_tone(tmp_path):
    rate = 16000
    frequencies = [400, 2300]
    time = np.arange(rate) / rate
    tones = np.concatenate([np.sin(2 * np.pi * frequency * time) for frequency in frequencies])
    noise = np.random.default_rng(0).normal(scale=0.02, size=len(tones))
    soundfile.write(tmp_path / "tones.wav", 0.3 * tones + noise, rate)
    conversation = Conversation(
        "tones",
        (Word("low", "A", 0.1, 0.9), Word("high", "A", 1.1, 1.9)),
        (Unit((0,), "A"), Unit((1,), "A")),
        audio=(AudioSource(tmp_path / "tones.wav"),),
    )
    encoder = ProsodicContourEncoder(FrameSettings(4, 2, BANDS), "spoken", per_word=False)
    steps = encoder.prepare(TagTask().positions(conversation))["whole"]
    loudest = [steps[unit][:, -BANDS:].mean(axis=0).argmax() for unit in range(2)]
    assert loudest == [nearest_band(frequency) for frequency in frequencies]


@pytest.mark.usefixtures("_torchaudio")
def test_a_model_with_mel_bands_trains_and_predicts(cli, demo):
    cli("train", "prosody=frames", f"prosody.mel_bands={BANDS}", "output_dir=run", *QUICK)
    model = prosact.load("run")
    assert model._systems[0].encoder("frames").whole.ahead.input_size == 5 + BANDS
    call = demo["test"][0]
    assert model.predict(call).units != model.predict(replace(call, audio=())).units


def test_without_torchaudio_there_is_one_clear_message(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "torchaudio.transforms", None)
    message = cli("train", "prosody=frames", "prosody.mel_bands=7", *QUICK, fails=True)
    assert "needs torchaudio" in message and "prosody.mel_bands=0" in message
