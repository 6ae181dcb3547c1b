"""Reading sound files."""

import numpy as np
import pytest
import soundfile
from support.sounds import voice

import prosact
from prosact.audio.reading import open_sound, read_samples
from prosact.conversation import AudioSource


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.wav", {}),
        ("a.flac", {}),
        ("a.ogg", {}),
        ("a.mp3", {}),
        ("u.sph", {"format": "NIST", "subtype": "ULAW"}),
        ("a.sph", {"format": "NIST", "subtype": "ALAW"}),
    ],
)
def test_each_channel_of_each_format(tmp_path, name, options):
    soundfile.write(
        tmp_path / name, np.column_stack([voice(100, 16000), voice(230, 16000)]), 16000, **options
    )
    for channel, f0 in enumerate((100, 230)):
        assert np.median(
            prosact.track_pitch(*read_samples(AudioSource(tmp_path / name, None, channel)))
        ) == pytest.approx(f0, rel=0.01)


@pytest.mark.parametrize(
    ("name", "kept", "message"),
    [
        ("a.wav", 0, "is empty"),
        ("a.wav", 20, "damaged"),
        ("a.wav", 44, "no samples"),
        ("a.flac", 60, "damaged|no samples"),
    ],
)
def test_files_with_nothing_to_read(tmp_path, name, kept, message):
    soundfile.write(tmp_path / name, voice(100, 16000, 3), 16000)
    (tmp_path / name).write_bytes((tmp_path / name).read_bytes()[:kept])
    with pytest.raises(prosact.ProsactError, match=message):
        read_samples(AudioSource(tmp_path / name))


def test_a_missing_channel(tmp_path):
    soundfile.write(tmp_path / "a.wav", voice(100, 8000), 8000)
    with (
        pytest.raises(prosact.ProsactError, match="channel 2 is wanted for speaker B"),
        open_sound(AudioSource(tmp_path / "a.wav", "B", 1)),
    ):
        pass


@pytest.mark.parametrize("name", ["123_1pcle_shn", "123_2ulaw_shn", "123_2alaw"])
def test_real_sphere_decodes_to_its_wav(corpora, name):
    folder = corpora / "formats" / "sphere"
    expected, rate = soundfile.read(
        folder / f"{name.removesuffix('_shn')}.wav", dtype="float32", always_2d=True
    )
    samples, found = read_samples(AudioSource(folder / f"{name}.sph", None, expected.shape[1] - 1))
    assert found == rate and np.array_equal(samples, expected[:, -1])
