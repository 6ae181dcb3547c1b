"""Reading what phones, cameras and meeting software save."""

import numpy as np
import pytest
import soundfile
from support.containers import CODECS, write_container, write_silent_film
from support.sounds import voice

import prosact
from prosact import Conversation
from prosact.audio.reading import excerpts, open_sound, read_samples
from prosact.audio.sources import is_recording, with_audio_beside
from prosact.conversation import AudioSource

RATE = 48000


@pytest.mark.parametrize("suffix", CODECS)
def test_each_channel_keeps_its_pitch_and_its_time(tmp_path, suffix):
    channels = [np.append(np.zeros(RATE), voice(f0, RATE, 3)) for f0 in (100, 230)]
    path = write_container(tmp_path / f"a{suffix}", channels, RATE)
    assert is_recording(path)
    for channel, f0 in enumerate((100, 230)):
        source = AudioSource(path, None, channel)
        samples, rate = read_samples(source)
        assert np.median(prosact.track_pitch(samples[2 * rate :], rate)) == pytest.approx(f0, 0.01)
        assert (np.abs(samples) > 0.1).argmax() / rate == pytest.approx(1, abs=0.05)
        with open_sound(source) as sound:
            assert sound.duration == pytest.approx(4, abs=0.1)


def test_an_mp3_has_no_seam_between_blocks(tmp_path, capfd):
    noise = np.random.default_rng(0).normal(0, 0.1, 20 * 16000)
    path = write_container(tmp_path / "a.mp3", [noise], 16000)
    whole, _ = soundfile.read(path, dtype="float32")
    np.testing.assert_allclose(read_samples(AudioSource(path))[0], whole, atol=1e-4)
    assert not capfd.readouterr().err


def test_a_browsers_recording_has_no_length_and_may_skip(tmp_path):
    path = write_container(tmp_path / "a.mkv", [voice(100, RATE, 1.92)], RATE, (0, 5), live="1")
    with open_sound(AudioSource(path)) as sound:
        samples = np.concatenate(list(sound.blocks))
        assert sound.duration == pytest.approx(6.92, abs=0.1)
    loud = [np.abs(samples[second * RATE :][: RATE // 2]).max() > 0.1 for second in range(7)]
    assert loud == [True, True, False, False, False, True, True]


def test_a_file_whose_index_is_cut_off_is_refused(tmp_path):
    path = write_container(tmp_path / "a.m4a", [voice(100, RATE, 8)], RATE)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(prosact.ProsactError, match="damaged"):
        read_samples(AudioSource(path))


def test_a_film_with_no_sound(cli, tmp_path):
    write_silent_film(tmp_path / "a.mp4")
    assert "a.mp4: has no sound" in cli("convert", "a.mp4", fails=True)


def test_a_playlist_opens_no_other_file(tmp_path):
    write_container(tmp_path / "b.m4a", [voice(100, RATE)], RATE)
    (tmp_path / "a.mp4").write_text("ffconcat version 1.0\nfile b.m4a\n")
    with pytest.raises(prosact.ProsactError, match="is not audio"):
        read_samples(AudioSource(tmp_path / "a.mp4"))


def test_a_recording_is_known_by_its_content(tmp_path):
    write_container(tmp_path / "a.m4a", [voice(100, RATE)], RATE).rename(tmp_path / "memo")
    (tmp_path / "notes").write_text("RIFF is a format.")
    assert is_recording(tmp_path / "memo") and not is_recording(tmp_path / "notes")


def test_beside_a_transcript_a_sound_file_wins_over_a_film(tmp_path):
    files = [tmp_path / "a.wav", tmp_path / "a.mp4", tmp_path / "b.m4a"]
    talks = [Conversation("a", ()), Conversation("b", ())]
    found = with_audio_beside(talks, tmp_path / "all.jsonl", files)
    assert [talk.audio[0].path.name for talk in found] == ["a.wav", "b.m4a"]


def test_excerpts_are_slices():
    random = np.random.default_rng(0)
    samples = np.arange(100, dtype=np.float32)
    for _ in range(200):
        blocks = iter(np.split(samples, np.sort(random.integers(0, 100, 6))))
        starts = np.sort(random.integers(0, 110, 5))
        ranges = [(start, start + random.integers(0, 40)) for start in starts]
        found = [excerpt.tolist() for excerpt in excerpts(blocks, ranges)]
        assert found == [samples[start:stop].tolist() for start, stop in ranges]
