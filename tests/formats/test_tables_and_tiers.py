"""The roles of columns and of tiers, as they are inferred and as the user gives them."""

import datetime

import pytest
from support import acts_of
from support.transcripts import HELLO, said, textgrid, turns_of, workbook

from prosact import ProsactError

ROWS = "Ann,1500,2250,Hello there.\nBob,3000,3500,Hi!\n"
ANN = [(1.5, 2.25, "Hello there.")]
BOB = [(3, 3.5, "Hi!")]


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", "speaker,start_ms,end_ms,text"),
        ("", "speaker=1,start_ms=2,end_ms=3,text=4"),
        ("speaker,start,end,text\n", "speaker,start_ms,end_ms,text"),
        ("speaker,start,end,text\n", "start_ms=2,end_ms=3"),
        ("Wer,Von,Bis,Was\n", "speaker=wer,start_ms=Von,end_ms=Bis,text=Was"),
        ("who,a,b,text\n", {"start_ms": "a", "end_ms": "b"}),
    ],
)
@pytest.mark.parametrize("name", ["a.csv", "a.txt"])
def test_columns_settle_a_table(read, name, header, columns):
    assert said(read(name, header + ROWS, columns=columns)) == HELLO


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("speker,text", "'speker', which is no role"),
        ("text,text", "twice"),
        ("speaker,start", "with a text or a word"),
        ("text=Said", "no row with the columns"),
    ],
)
def test_bad_columns_are_explained(read, columns, message):
    with pytest.raises(ProsactError, match=message):
        read("a.txt", ROWS, columns=columns)


def test_bar_separated_lines_have_labels_and_quotes_are_speech(read):
    [found] = read("a.txt", 'A|"No," she said.|sd|x\nB|Really?|qy|y\n')
    assert acts_of(found) == [("A", "sd", '"No," she said.'), ("B", "qy", "Really?")]


def test_a_bad_time_in_a_table_without_a_header_is_no_speaker(read, caplog):
    found = read("a.txt", "1.0\t1.5\tso then\n#DIV/0!\t2.5\tyes\n3.0\t3.5\tgo on\n")
    assert said(found)[2] == ("yes", None, None, 2.5) and "line 2: #DIV/0!" in caplog.text


def test_a_spoken_word_is_not_taken_for_a_header(read):
    with pytest.raises(ProsactError, match="no header row"):
        read("a.csv", "A,hello\nB,words\nA,yes\n")


def test_a_speaker_holds_only_if_names_stand_where_it_changes(read):
    assert turns_of(read("a.csv", "who,text\nA,so\n,then\nB,yes\n")) == ["A: so then", "B: yes"]
    assert turns_of(read("a.csv", "who,text\nA,so\n,eh\nA,no\n")) == ["A: so", "None: eh", "A: no"]


def test_whisper_cpp_escapes_quotes_with_a_backslash(read):
    found = read("a.csv", 'start,end,text\n0,900," Say \\"no\\", then."\n')
    assert turns_of(found) == ['None: Say "no", then.'] and said(found)[-1][3] == 0.9


def test_timecodes_count_frames(read, caplog):
    found = read("a.csv", "Start Time,End Time,Text\n00:00:01:05,00;00;02;20,Hi\n")
    assert said(found) == [("Hi", None, 1.2, 2.8)] and "25 frames" in caplog.text


def test_workbooks_have_times_titles_and_several_sheets(read, caplog):
    rows = [
        ["Interview"],
        ["Speaker", "Start", "End", "Text"],
        ["Ann", datetime.time(0, 0, 1, 500_000), datetime.timedelta(seconds=2.25), "Hello there."],
        ["Bob", 3, "0:03.5", "Hi!"],
    ]
    found = read("a.xlsx", workbook(key=[["code", "meaning"]], one=rows, two=rows))
    assert [item.id for item in found] == ["one", "two"] and said(found) == HELLO * 2
    assert "left out the sheets: 'key'" in caplog.text
    with pytest.raises(ProsactError, match="never calculated"):
        read("a.xlsx", workbook(one=[["text"], ["so"], ["=A2"]]))


@pytest.mark.parametrize(
    "other",
    [
        {"Comments": [(0, 1, "check this again")]},
        {"Ann gesture": [(0, 1, "points left")]},
        {"ft@Ann": [(1.5, 2.25, "Bonjour.")]},
        {"French": [(1.5, 2.25, "Bonjour."), (3, 3.5, "Salut !")]},
        {"focus": [(n, n + 0.5, ["broad", "narrow"][n % 2]) for n in range(8)]},
        {"rating": [(0, 1, "3"), (1, 2, "4.5")]},
        {"seg": [(1.5 + n / 10, 1.6 + n / 10, phone) for n, phone in enumerate("helo")]},
    ],
    ids=lambda tiers: next(iter(tiers)),
)
def test_a_tier_that_is_not_speech_is_left_out_and_named(read, caplog, other):
    assert said(read("a.TextGrid", textgrid({"Ann": ANN, "Bob": BOB, **other}))) == HELLO
    assert f"left out the tiers: {next(iter(other))!r}" in caplog.text


def test_tiers_can_be_chosen(read):
    grid = textgrid({"Ann": ANN, "notes": BOB})
    assert turns_of(read("a.TextGrid", grid, tiers="notes")) == ["notes: Hi!"]
    with pytest.raises(ProsactError, match=r"no tier named 'Al'.*'Ann', 'notes'"):
        read("a.TextGrid", grid, tiers=["Al"])
    with pytest.raises(ProsactError, match="no tier that seems to hold speech"):
        read("a.TextGrid", textgrid({"notes": BOB}))


def test_initials_are_speakers_and_a_tier_may_name_who_speaks(read):
    found = read("a.TextGrid", textgrid({"FT": ANN, "MB": BOB}))
    assert turns_of(found) == ["FT: Hello there.", "MB: Hi!"]
    tiers = {"text": ANN + BOB, "speakers": [(1.5, 2.25, "Ann"), (3, 3.5, "Bob")]}
    assert said(read("a.TextGrid", textgrid(tiers))) == HELLO


def test_webmaus_gives_words_and_phones(read):
    tiers = {
        "ORT-MAU": [(1, 2, "go")],
        "KAN-MAU": [(1, 2, "g @U")],
        "MAU": [(0, 1, "<p:>"), (1, 1.5, "g"), (1.5, 2, "@U")],
    }
    [word] = read("a.TextGrid", textgrid(tiers))[0].words
    assert (word.text, word.speaker, word.phones) == ("go", None, (("g", 1, 1.5), ("@U", 1.5, 2)))
