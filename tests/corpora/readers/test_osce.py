"""The OSCE reader, and the hand-off to the aligner. The text here is model-written."""

from dataclasses import replace

import pytest
from support import acts_of

from prosact import ProsactError
from prosact.conversation.timeline import Timeline
from prosact.corpora.loading import load_corpus
from prosact.corpora.readers.osce.transcripts import read_turns
from prosact.corpora.support.punctuation import split_sentences, split_words
from prosact.corpora.word_times import fill_word_times, needs_alignment
from prosact.errors import FileError

CALL = "D: Hello, Mrs. Reed. Does it\nhurt?\n\nP: Yes,a bit\n\nP: It is 38.5 .\n\nD: Oh.\n"
TIMED_WORDS = ["Hello,", "Mrs.", "Reed.", "Does", "it", "hurt?", "Yes,a", "bit", "It", "is", "38.5"]


@pytest.fixture
def root(tmp_path):
    """The publisher's folders. The dev call has audio and times, and the test call audio alone."""
    for folder in ("Clean Transcripts", "Audio Recordings", "word_times"):
        (tmp_path / folder).mkdir()
    for name, encoding in (("CAR0001", "utf-16"), ("RES0030", "utf-8"), ("GAS0002", "utf-8")):
        (tmp_path / "Clean Transcripts" / f"{name}.txt").write_text(CALL, encoding)
    for name in ("RES0030", "GAS0002"):
        (tmp_path / "Audio Recordings" / f"{name}.mp3").write_text(str(tmp_path / name))
    rows = [f"{n}\t{n}.5\t{word}\n" for n, word in enumerate([*TIMED_WORDS, ".", "Oh."])]
    (tmp_path / "word_times" / "RES0030.tsv").write_text("start\tend\tword\n" + "".join(rows))
    return tmp_path


def load(root, **options):
    return load_corpus({"name": "osce", "root": root, **options})


def test_punctuation_gives_the_units_and_their_labels(root):
    [call] = load(root)["train"]
    assert acts_of(call) == [
        ("D", "statement", "hello mrs reed"),
        ("D", "question", "does it hurt"),
        ("P", "statement", "yes a bit"),
        ("P", "statement", "it is 38.5"),
        ("D", "statement", "oh"),
    ]
    assert [unit.extra.get("commas") for unit in call.units] == [[0], None, [0], None, None]
    assert not call.audio and not needs_alignment(call)
    assert acts_of(load(root, text="written")["train"][0])[3][2] == "It is 38.5."


def test_hidden_speakers_leave_the_turns_to_the_reference(root):
    [call] = load(root, speakers="hidden")["dev"]
    assert {item.speaker for item in (*call.words, *call.units)} == {None}
    assert [unit.extra["turn"] for unit in call.units] == [0, 0, 1, 1, 2]
    assert load(root, speakers="hidden")["dev"] == [call]  # now from the cache


@pytest.mark.parametrize("label", ["D;", "D :", "D::", "d:", "D ", "DL ", 'D" ', "D. ", "D: :"])
def test_mistyped_speaker_labels(tmp_path, label):
    (tmp_path / "a.txt").write_text(f"P: My\nD dimer\nDoes it?\n{label}No.")
    assert read_turns(tmp_path / "a.txt") == [
        ("P", ["My", "D", "dimer", "Does", "it?"]),
        ("D", ["No."]),
    ]


def test_doubtful_stops_end_a_sentence_only_before_a_capital():
    words = split_words("It is H. flu so.. uh vitamin D. Good.Is it?no")
    assert [" ".join(sentence) for sentence in split_sentences(words)] == [
        "It is H. flu so.. uh vitamin D.",
        "Good.",
        "Is it?",
        "no",
    ]


def test_word_times_come_from_the_table(root):
    [call] = load(root)["dev"]
    times = [(word.start, word.end) for word in call.words]
    assert times[5:9] == [(5, 5.5), (6, None), (None, 6.5), (7, 7.5)]
    assert times[-1] == (12, 12.5)
    assert call.audio[0].path.name == "RES0030.mp3" and not needs_alignment(call)


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("word_times/RES0030.tsv", "start\tend\tword\n0\t1\tHello\n", "only 1 of the 13 words"),
        ("word_times/RES0030.tsv", "start\tend\tword\n0\tnan\tHello\n", "line 2: needs the"),
        ("word_times/RES0030.tsv", "start,end,word\n0,1,Hello\n", "tab-separated"),
        ("Clean Transcripts/CAR0001.txt", "\nHello\nD: Yes.", "line 2: has words before"),
        ("Clean Transcripts/CAR0001.txt", "", "has no words"),
    ],
)
def test_a_bad_file_is_named(root, file, text, message):
    (root / file).write_text(text)
    with pytest.raises(ProsactError, match=message):
        load(root)


def test_untimed_audio_is_aligned_once_whatever_the_options(root):
    aligned = []

    def align(call):
        aligned.append(call.id)
        timed = [replace(word, start=n, end=n + 1) for n, word in enumerate(call.words[:-1])]
        return replace(call, words=(*timed, call.words[-1]))

    for options in ({}, {"text": "written", "speakers": "hidden"}):
        [call] = fill_word_times(load(root, **options), align, "counting")["test"]
        assert [word.start for word in call.words] == [*range(12), None]
        assert call.audio and call.extra is None
    assert aligned == ["GAS0002"]


def test_a_call_that_is_not_aligned_stays_as_text(root, caplog):
    def refuse(call):
        raise FileError(call.audio[0].path, "is the wrong recording.")

    failed = fill_word_times(load(root), refuse, "refusing")
    assert "GAS0002 is used as text alone" in caplog.text
    assert failed == load(root, align=False)
    assert not failed["test"][0].audio and failed["dev"][0].audio


def test_real_calls(corpora):
    splits = load(corpora / "osce")
    assert [len(calls) for calls in splits.values()] == [256, 4, 6]
    with_audio = [call for calls in splits.values() for call in calls if call.audio]
    assert len(with_audio) == 26
    for call in with_audio:
        assert sum(word.start is None for word in call.words) < 5
        assert Timeline.of(call.words).order.tolist() == list(range(len(call.words)))
