"""The SwDA reader."""

import pytest
from support import acts_of, corpus_files

from prosact import ProsactError, Word
from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.swda.text import split_row, with_parts_of_speech


def load(name, root, **options):
    return load_corpus({"name": name, "root": root, **options})


@pytest.fixture
def first(tmp_path):
    return lambda name, **options: load(
        name, getattr(corpus_files, name)(tmp_path / name), **options
    )["test"][0]


def test_swda_merges_continuations_and_drops_markup(first):
    assert acts_of(first("swda")) == [
        ("A", "qy^d", "so you like like tea"),
        ("B", "sd", "i do with milk"),
        ("A", "b", "uh-huh"),
        ("A", "x", ""),
        ("A", "oo_co_cc", "ha- have some"),
    ]
    assert acts_of(first("swda", text="written"))[0][2] == "So, you like, like tea?"


def test_swda_unit_marks_stay_only_on_request(first):
    marked = first("swda", text="written", continuation="keep", unit_marks=True)
    assert [text for _, _, text in acts_of(marked)[:5]] == [
        "So, you like, like tea? /",
        "I do --",
        "Uh-huh. /",
        "with milk. /",
        "",
    ]
    assert split_row("{F Uh, } our, - / <noise>", keep_unit_marks=True) == ["Uh,", "our, - /"]
    with pytest.raises(ProsactError, match=r"needs data\.text=written"):
        first("swda", unit_marks=True)


@pytest.mark.parametrize(
    ("options", "labels"),
    [
        ({"continuation": "keep"}, "qy^d sd b + x oo_co_cc"),
        ({"continuation": "inherit"}, "qy^d sd b sd x oo_co_cc"),
        ({"labels": "sridhar7"}, "question statement acknowledgement abandoned statement"),
    ],
)
def test_swda_label_options(first, options, labels):
    assert [unit.label for unit in first("swda", **options).units] == labels.split()


def test_swda_times_and_audio_come_from_the_right_side(first, tmp_path):
    name = corpus_files.first_of_each_split("swda")[2]
    corpus_files.put(tmp_path / "swda" / f"sw0{name[2:]}.sph", "")
    call = first("swda")
    starts = {word.text: word.start for word in call.words}
    assert [starts[text] for text in ("tea", "do", "milk", "ha-")] == [0.9, 2.2, 3.2, 4]
    assert (
        sum(word.start is None for word in call.words) == 1
    )  # the second transcription has one "like"
    assert {(source.speaker, source.channel) for source in call.audio} == {("A", 1), ("B", 0)}


def test_swda_parts_of_speech_follow_clitics():
    words = [Word(text) for text in ("I", "don't,", "uh", "know")]
    tagged = with_parts_of_speech(words, "[ I/PRP ] do/VBP n't/RB ,/, know/^VB ./.")
    assert [(word.extra or {}).get("pos") for word in tagged] == ["PRP", "VBP+RB", None, "VB"]
