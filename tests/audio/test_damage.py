"""Recordings that are damaged in ordinary ways are read, with a notice."""

import re

import numpy as np
import pytest
import soundfile
from support.containers import write_container
from support.sounds import voice

from prosact.audio.mixing import Mixer
from prosact.audio.reading import read_samples
from prosact.conversation import AudioSource

RATE = 16000
SUFFIXES = [".mp3", ".aac", ".m4a", ".flac", ".ogg", ".opus"]


def recording(path):
    """Twelve seconds of noise, which turns loud at ten."""
    noise = np.random.default_rng(0).normal(0, 0.02, 12 * RATE)
    noise[10 * RATE :] *= 10
    if path.suffix in (".wav", ".aiff", ".sph", ".flac", ".ogg"):
        soundfile.write(path, noise, RATE, format="NIST" if path.suffix == ".sph" else None)
        return path
    options = {"movflags": "faststart"} if path.suffix == ".m4a" else {}
    return write_container(path, [noise], RATE, **options)


def loud_from(path):
    samples, rate = read_samples(AudioSource(path))
    return 8 + (np.abs(samples[8 * rate :]) > 0.2).argmax() / rate


def numbers_in(caplog, pattern):
    [message] = caplog.messages
    return [float(number) for number in re.search(pattern, message).groups()]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("filling", [bytes, np.random.default_rng(0).bytes], ids=["zeros", "junk"])
def test_the_clock_is_right_after_a_spoilt_stretch(tmp_path, caplog, suffix, filling):
    path = recording(tmp_path / f"a{suffix}")
    before = loud_from(path)
    assert not caplog.messages
    content = path.read_bytes()
    twelfth = len(content) // 12
    path.write_bytes(content[: 4 * twelfth] + filling(twelfth) + content[5 * twelfth :])
    assert loud_from(path) == pytest.approx(before, abs=0.07)
    lost, first = numbers_in(caplog, r"lost (\S+) s of sound, first at (\S+) s")
    assert 0.9 < lost < 2.5 and 2.5 < first < 4.5


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".sph", ".flac", ".mp3", ".m4a", ".webm"])
def test_half_a_file_is_read_with_one_notice_and_no_other_message(tmp_path, caplog, capfd, suffix):
    path = recording(tmp_path / f"a{suffix}")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    for _ in range(2):
        samples, rate = read_samples(AudioSource(path))
    held, promised = numbers_in(caplog, r"cut short: it holds (\S+) s of the (\S+) s")
    assert held == round(len(samples) / rate, 1) and 5 < held < 7
    assert promised == pytest.approx(12, abs=0.15)
    assert not capfd.readouterr().err


def test_a_cut_last_frame_is_skipped(tmp_path, caplog):
    path = recording(tmp_path / "a.aac")
    whole, _ = read_samples(AudioSource(path))
    path.write_bytes(path.read_bytes()[:-20])
    np.testing.assert_array_equal(read_samples(AudioSource(path))[0], whole[:-1024])
    assert numbers_in(caplog, r"lost (\S+) s") == [round(1024 / RATE, 2)]


def test_the_tag_between_joined_files_takes_no_time(tmp_path, caplog):
    content = recording(tmp_path / "a.mp3").read_bytes()
    long_tag = b"ID3\4\0\0\0\1\0\0" + bytes(1 << 14)
    (tmp_path / "b.mp3").write_bytes(content + long_tag + content)
    samples, _ = read_samples(AudioSource(tmp_path / "b.mp3"))
    assert len(samples) / RATE == pytest.approx(24, abs=0.25)
    assert numbers_in(caplog, r"lost (\S+) s")[0] < 0.1


@pytest.mark.parametrize(("gain", "level"), [(-1, 1), (-0.8, 0.9), (1, 1), (0, 0.5)])
def test_channels_in_opposite_phase_do_not_cancel(tmp_path, caplog, gain, level):
    left = 0.5 * voice(100, RATE, 10)
    soundfile.write(tmp_path / "a.wav", np.column_stack([left, gain * left]), RATE, "FLOAT")
    samples, _ = read_samples(AudioSource(tmp_path / "a.wav"))
    np.testing.assert_allclose(samples, level * left, atol=1e-6)
    assert ("opposite phase" in caplog.text) == (gain < 0)


def test_the_mix_follows_a_change_of_phase_and_leaves_unrelated_channels_alone():
    one, other = np.random.default_rng(0).normal(0, 0.1, (2, 4000))
    mixer = Mixer()
    np.testing.assert_allclose(mixer.mix(np.column_stack([one, other])), (one + other) / 2)
    assert not mixer.has_inverted
    for sign in (-1, 1, -1):
        np.testing.assert_allclose(mixer.mix(np.column_stack([one, sign * one])), one)
