"""The readers of meetings, the Map Task and broadcast news."""

import numpy as np
import pytest
import soundfile
from support import QUICK, acts_of, corpus_files, metrics_of

from prosact.corpora.loading import load_corpus


def load(name, root, **options):
    return load_corpus({"name": name, "root": root, **options})


@pytest.fixture
def first(tmp_path):
    return lambda name, **options: load(
        name, getattr(corpus_files, name)(tmp_path / name), **options
    )["test"][0]


def test_mrda_rows(first):
    meeting = first("mrda", text="written")
    assert acts_of(meeting) == [
        ("me01", "statement", "so it works."),
        ("fe02", "backchannel", "yeah."),
        ("fe02", "question", "does it?"),
        ("me01", "disruption", "no we-=="),
    ]
    assert meeting.span_of(meeting.units[1]) == (1.6, 1.9)
    split = first("mrda", split_at_pipe=True, labels="general")
    assert acts_of(split)[:2] == [("me01", "fg", "so"), ("me01", "s", "it works")]


def test_ami_acts_and_topics(first):
    meeting = first("ami", text="written")
    assert acts_of(meeting) == [
        ("A", "el.inf", "The TV?"),
        ("B", "inf", "Yes"),
        ("A", "inf", "Café"),
    ]
    assert [word.text for word in meeting.words] == ["The", "TV?", "Yes", "Café", "th-"]
    assert [(topic.first_word, topic.label) for topic in meeting.topics] == [
        (0, "tv"),
        (3, "break"),
    ]
    assert [topic.label for topic in first("ami", topics="all").topics] == ["tv", "break", "end"]


def test_icsi_joins_clitics_and_lends_its_pitch_to_mrda(first):
    meeting = first("icsi", topics="galley")
    assert acts_of(meeting) == [
        ("me01", "statement", "it's far-field"),
        ("me01", "question", "right"),
    ]
    assert [(word.start, word.end) for word in meeting.words] == [(1, 1.3), (1.3, 2), (9, 9.5)]
    assert [word.extra for word in meeting.words] == [
        {"f0_mean": 110, "f0_std": 4, "energy": 2},
        None,
        {"energy": 2},
    ]
    assert [topic.first_word for topic in meeting.topics] == [0, 2]
    assert first("mrda").words[0].extra["f0_mean"] == 110


def test_maptask_moves(first):
    dialog = first("maptask")
    assert acts_of(dialog) == [("g", "instruct", "going to left")]
    assert [(word.start, word.end) for word in dialog.words[:2]] == [(0, None), (None, 0.5)]


def test_broadcast_news_has_sentences_and_stories(cli, tmp_path):
    show = load("bn", corpus_files.hub4(tmp_path / "bn"))["test"][0]
    texts = [
        "Good evening.",
        "Dr. Field opened bridge 2.",
        "Was it late?",
        "It was.",
        "Rain is on its way.",
    ]
    assert [text for _, _, text in acts_of(show)] == texts
    assert [show.words[topic.first_word].text for topic in show.topics] == ["Good", "Rain"]
    for task, metric in (("boundary", "nist_su"), ("topic", "pk")):
        cli("train", "data=bn", "data.root=bn", f"task={task}", f"output_dir={task}", *QUICK)
        assert metric in metrics_of(tmp_path / task)["test"]


def test_mrda_links_and_intended_acts(tmp_path):
    settings = {
        "name": "mrda",
        "root": corpus_files.mrda(tmp_path),
        "labels": "intended",
        "links": True,
    }
    units = load_corpus(settings)["train"][0].units
    assert [unit.label for unit in units] == ["statement", "backchannel", "question", "statement"]
    assert [unit.extra for unit in units] == [None, None, {"responds_to": 0}, {"responds_to": 2}]


def audio_of(conversation):
    return {source.speaker: (source.path.name, source.channel) for source in conversation.audio}


def test_maptask_stereo_has_the_giver_on_the_left(first, tmp_path):
    name = first("maptask").id
    mix = tmp_path / "maptask" / f"{name}.mix.wav"
    soundfile.write(mix, np.zeros(80), 8000)
    assert audio_of(first("maptask")) == {None: (mix.name, None)}
    soundfile.write(mix, np.zeros((80, 2)), 8000)
    expected = {None: (mix.name, None), "g": (mix.name, 0), "f": (mix.name, 1)}
    assert audio_of(first("maptask")) == expected
    corpus_files.put(mix.with_name(f"{name}.f.wav"), "")
    assert audio_of(first("maptask")) == expected | {"f": (f"{name}.f.wav", None)}


def test_icsi_headsets_need_the_preambles_and_else_the_mix_serves(first, tmp_path, caplog):
    name = first("icsi").id
    corpus_files.put(tmp_path / "icsi" / name / "chan3.sph", "")
    assert not first("icsi").audio
    assert "no preambles.mrt says who wore which, so they are not used" in caplog.text

    corpus_files.put(tmp_path / "icsi" / name / "Mix-Headset.wav", "")  # as lhotse names it
    assert audio_of(first("icsi")) == {None: ("Mix-Headset.wav", None)}
    assert "so the mix is used" in caplog.text

    caplog.clear()
    meeting = f'<Meeting Session="{name}"><Participant Name="me01" Channel="chan3"/></Meeting>'
    corpus_files.put(tmp_path / "icsi" / "preambles.mrt", f"<Meetings>{meeting}</Meetings>")
    assert audio_of(first("icsi"))["me01"] == ("chan3.sph", None)
    assert "preambles" not in caplog.text
