"""What goes into a prediction's report: its acts, its sound and its contours."""

import re
import shutil
from dataclasses import replace

import pytest
import soundfile
from support import ROOT
from support.containers import write_container
from support.sounds import voice

from prosact.conversation import AudioSource
from prosact.formats import write
from prosact.report import sound
from prosact.report.acts import offered_acts, with_rest_of_scheme

CAPTIONS = "WEBVTT\n\n00:00.000 --> 00:02.000\n<v Ana>Shall we start now?\n"


@pytest.fixture
def recording(tmp_path):
    (tmp_path / "old").mkdir()
    soundfile.write(tmp_path / "old" / "sound.wav", voice(120, 16000, 4), 16000)
    return tmp_path / "old" / "sound.wav"


def test_captions_with_audio_get_pitch_contours(cli, recording, tmp_path):
    (tmp_path / "a.vtt").write_text(CAPTIONS)
    cli("convert", "a.vtt", "--audio", recording, "-o", "a.html")
    [contour] = re.findall(
        r'aria-label="pitch"><path d="([^"]+)', (tmp_path / "a.html").read_text()
    )
    assert contour.count("L") > 20


def test_a_saved_file_opens_when_its_recording_has_moved(cli, call, recording, tmp_path):
    write([replace(call, audio=(AudioSource(recording),))], tmp_path / "a.jsonl")
    recording.parent.rename(tmp_path / "new")

    def has_sound(*options):
        cli("convert", "a.jsonl", *options, "-o", "a.html")
        return "<audio" in (tmp_path / "a.html").read_text()

    assert not has_sound() and "--audio" in cli.notices and "sound.wav" in cli.notices
    assert has_sound("--audio", "new/sound.wav")
    shutil.copy(tmp_path / "new" / "sound.wav", tmp_path)
    assert has_sound()


def test_the_sound_of_two_hours_takes_under_ten_megabytes(call, tmp_path, monkeypatch):
    recording = write_container(tmp_path / "a.mkv", [voice(120, 16000, 20)], 16000)
    monkeypatch.setattr(sound, "_duration", lambda source: 7200)
    encoded = sound.mixed_audio(replace(call, audio=(AudioSource(recording),)))
    assert 1e6 < len(encoded) * 7200 / 20 < 1e7


def test_a_model_offers_acts_that_are_not_on_the_page(cli, tmp_path):
    cli("predict", ROOT / "examples" / "sample.txt", "--model", "ami", "-o", "a.html")
    page = (tmp_path / "a.html").read_text()
    assert '<span class="act">unfriendly' not in page and "<th>unfriendly" in page


def test_a_saved_file_offers_its_acts_again_in_their_order(call):
    saved = replace(call, extra={"offered_labels": ["own", "statement"]})
    offered = list(offered_acts([saved], {}))
    assert offered == ["own", "statement", "backchannel", "el.sug", "question"]


def test_only_a_scheme_that_is_recognised_is_completed():
    assert len(with_rest_of_scheme(["el.inf", "inf"])) == 15
    assert with_rest_of_scheme(["b", "x"]) == ["b", "x"]
    assert with_rest_of_scheme(["question", "own"]) == ["question", "own"]
