"""The pitch tracker."""

import runpy
import tracemalloc
from functools import partial

import numpy as np
import parselmouth
import pytest
import soundfile
from support import ROOT
from support.sounds import voice

import prosact
from prosact.prosody.pitch import track_blocks


@pytest.fixture(params=[1, 2])
def track_pitch(request):
    return partial(prosact.track_pitch, version=request.param)


@pytest.mark.parametrize("rate", [8000, 11025, 16000, 44100, 96000])
@pytest.mark.parametrize("f0", [62, 110, 240, 520])
def test_steady_voices_at_any_rate(rate, f0, track_pitch):
    track = track_pitch(voice(f0, rate), rate)
    assert len(track) == 100
    np.testing.assert_allclose(track[4:-4], f0, rtol=0.01)


def test_frame_i_is_centred_on_i_times_10_ms(track_pitch):
    glide = np.linspace(100, 400, 16000)
    np.testing.assert_allclose(
        track_pitch(voice(glide, 16000), 16000)[5:-5], glide[::160][5:-5], atol=1
    )


def test_telephone_band_clipping_offset_and_scale_keep_the_pitch(track_pitch):
    plain = voice(120, 8000)
    for samples in (
        voice(120, 8000, harmonics=range(3, 20)),
        (9 * plain).clip(-1, 1),
        plain + 0.5,
        plain * 1e-6,
        (plain * 2**15).astype(np.int16),
    ):
        np.testing.assert_allclose(track_pitch(samples, 8000)[4:-4], 120, rtol=0.01)


def test_silence_noise_and_nothing_are_unvoiced(track_pitch):
    assert (
        not track_pitch(np.zeros(8000), 8000).any() and not track_pitch(np.ones(8000), 8000).any()
    )
    assert (track_pitch(np.random.default_rng(0).normal(size=80000), 8000) > 0).mean() < 0.05
    assert track_pitch([], 8000).shape == (0,) and track_pitch([0.1], 8000).tolist() == [0]
    with pytest.raises(ValueError, match="Pick a channel"):
        track_pitch(np.zeros((100, 2)), 8000)


def test_an_unknown_version_is_refused():
    with pytest.raises(ValueError, match="version must be one of"):
        prosact.track_pitch([0.0], 8000, version=3)


def test_chunks_leave_no_seam_and_memory_grows_only_by_the_result():
    second = voice(200, 8000).astype(np.float32)
    peaks = []
    for seconds in (2, 100, 1000):
        tracemalloc.start()
        track = track_blocks((second for _ in range(seconds)), 8000, 2)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert len(track.f0) == 100 * seconds and np.abs(track.f0[4:-4] - 200).max() < 1
    assert peaks[2] - peaks[1] < 0.1 * 900 * second.nbytes


@pytest.mark.parametrize("mains", [50, 60, 49.9, 60.1])
def test_hum_is_no_voice_and_leaves_a_voice_alone(mains):
    hum = 0.2 * voice(mains, 8000, seconds=12, harmonics=(1, 2, 3))
    assert not prosact.track_pitch(hum, 8000)[20:-20].any()
    glide = np.linspace(90, 130, 8000)
    hum[8000:16000] += voice(glide, 8000)
    track = prosact.track_pitch(hum, 8000)
    np.testing.assert_allclose(track[104:196], glide[::80][4:-4], rtol=0.01)
    assert not track[20:95].any() and not track[205:-20].any()


@pytest.mark.parametrize("frequency", [100, 120])
def test_a_steady_tone_is_buzz_only_beside_something_much_louder(frequency):
    tone = np.pad(voice(frequency, 8000, seconds=2), (0, 8000))
    np.testing.assert_allclose(prosact.track_pitch(tone, 8000)[4:196], frequency, rtol=0.01)
    samples = 0.1 * voice(frequency, 8000, seconds=4)
    samples[8000:16000] += voice(np.linspace(140, 180, 8000), 8000)
    track = prosact.track_pitch(samples, 8000)
    assert (track[104:196] > 135).all() and not track[20:95].any() and not track[205:-20].any()


@pytest.mark.parametrize("length", [2, 79, 80, 81, 161, 6399, 6401])
def test_a_frame_for_every_10_ms_begun(length, track_pitch):
    assert len(track_pitch(voice(150, 8000)[:length], 8000)) == -(-length // 80)


@pytest.mark.parametrize(("version", "released_error"), [(1, 0.0500), (2, 0.0388)])
def test_each_version_keeps_its_error_against_the_laryngograph(corpora, version, released_error):
    benchmark = runpy.run_path(str(ROOT / "benchmarks" / "studies" / "pitch.py"))
    recordings = benchmark["read_fda"](corpora / "pitch")
    tracker = partial(benchmark["ours"], version=version)
    error = benchmark["frame_error"](tracker, recordings, benchmark["clean"])
    assert len(recordings) == 100 and error == pytest.approx(released_error, abs=0.0003)


def test_a_voice_is_tracked_in_noise_as_loud_as_itself():
    glide = np.linspace(110, 190, 16000)
    samples = np.pad(voice(glide, 16000), 16000)
    samples += np.random.default_rng(0).normal(0, samples[16000:32000].std(), len(samples))
    track = prosact.track_pitch(samples, 16000)
    np.testing.assert_allclose(track[104:196], glide[::160][4:-4], rtol=0.05)
    assert not track[:95].any() and not track[205:].any()


def test_agrees_with_praat_on_other_voices(corpora):
    ratios = []
    for path in sorted((corpora / "read_speech" / "dev").glob("*.flac")):
        samples, rate = soundfile.read(path, frames=320_000)
        praat = parselmouth.Sound(samples, rate).to_pitch_ac(time_step=0.01)
        theirs, ours = (
            praat.selected_array["frequency"],
            prosact.track_pitch(samples, rate)[np.round(praat.xs() * 100).astype(int)],
        )
        ratios += (ours[theirs > 0] / theirs[theirs > 0]).tolist()
    ratios = np.array(ratios)
    assert (ratios > 0).mean() > 0.9 and (np.abs(ratios[ratios > 0] - 1) < 0.2).mean() > 0.95
