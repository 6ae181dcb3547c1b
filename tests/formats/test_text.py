"""Names and time marks in text, prose that has neither, and text that must be refused."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support.transcripts import read_content, said, turns_of

from prosact import ProsactError

NAMES = [
    "Ann",
    "Speaker 2",
    "SPEAKER_01",
    "Dr. Jo Lee (she/her)",
    "Lee, Jo [EXT]",
    "Mr. Jo d'Arcy (West, Lib.)",
    "sam okoro",
    "jo.lee@mail.org",
    "Head of the Sales Team | Acme",
    "Jo's iPhone",
    "Маша Иванова",
    "山田\u3000太郎\uff08司会\uff09",
    "محمد علي",
    "+1 555 0100",
]
SPEECH = [
    "We met at 10:30.",
    "The plan was this: leave early.",
    "Is 11:00 too late?",
    "See https://example.org/a for more.",
    "It costs 1,200, or 3.5 a day.",
    "Yes.",
]
LAYOUTS = [
    "{name}: {text}\n",
    "[00:00:{s:02}] {name}: {text}\n",
    "00:00:{s:02} {name}: {text}\n",
    "{name} (00:{s:02}): {text}\n",
    "{name} [00:00:{s:02}]: {text}\n",
    "{name}: [00:00:{s:02}] {text}\n",
    "**{name}:** [00:00:{s:02}] {text}\n\n",
    "{name}: (00:{s:02})\n{text}\n\n",
    "{name} ([00:{s:02}](https://example.org/t)):\n{text}\n\n",
    "{name}  0:{s:02}\n{text}\n\n",
    "{name} 0:{s:02}\n{text}\n\n",
    "{name} - 00:{s:02}\n{text}\n\n",
    "0:{s:02} | {name}\n{text}\n\n",
    "00:00:{s:02} {name}\n{text}\n",
    "{name}\n00:{s:02}\n{text}\n\n",
    "00:{s:02}\n{name}\n{text}\n\n",
    "{name}:\n{text}\n\n",
    "00:00:{s:02}\t{name}:\t{text}\n",
    "{name}:\t00:{s:02}\t{text}\n",
    "[{s}.00s - {s}.90s] {name}: {text}\n",
    "[{name}] [00:00:{s:02}.000 --> 00:00:{s:02}.900]: {text}\n",
    "00:00:{s:02}:00 - 00:00:{s:02}:20\n{name}\n{text}\n\n",
    "0:0:{s}.0 --> 0:0:{s}.900\n{name}\n{text}\n",
    "{s}\n00:00:{s:02},000 --> 00:00:{s:02},900\n{name}: {text}\n\n",
]


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(
    names=st.lists(st.sampled_from(NAMES), min_size=2, max_size=2, unique=True),
    texts=st.lists(st.sampled_from(SPEECH), min_size=4, max_size=6),
)
def test_any_name_and_any_speech_come_back_from_any_layout(tmp_path_factory, layout, names, texts):
    turns = [(names[number % 2], text, 3 * number + 2) for number, text in enumerate(texts)]
    content = "".join(layout.format(name=name, text=text, s=s) for name, text, s in turns)
    found = read_content(tmp_path_factory.getbasetemp() / "layout.txt", content)
    assert turns_of(found) == [f"{name}: {text}" for name, text, _ in turns]
    starts = [start for _, _, start, _ in said(found) if start is not None]
    assert starts == ([start for _, _, start in turns] if "{s" in layout else [])


@pytest.mark.parametrize(
    "text",
    [
        "We met at 10:30.\nThe plan was this: leave early.\nNobody did.",
        "10:30 is fine for me.\n11:00 is better.",
        "See you at 10:30\nNo, make it 11:00\nFine",
        "Note: this was recorded.\nNote: it rained.\nWe began anyway.",
        "She told me one thing: never give up.\nHe asked: why?",
        "My answer is simple: no.",
        "Turn to John 3:16\nand then to Mark 4:12\nas we did last week",
        "The score was 3:1, then 3:2.\nHe ran it in 2:03:59, a record.\nWhat a day.",
        "okay\nso we go left\nokay\nand then up\nright",
        "Yeah\nWe could do that\nYeah\nOr not\nSure\nMaybe\nSure\nFine",
        "[laughs] That was fun.\n[sighs] Long, though.\n[laughs] Yes.",
        "Well - I don't know.\nMaybe - just maybe.",
        "In, out, line\nis what she kept saying.\nOver and over.",
        "1,000 people came.\n2,500 were asked.",
        "\tIt was late.\n\tWe left.",
        "Speaker wire is 1 2 3 dollars here\nor so",
    ],
)
def test_prose_keeps_every_word_and_gets_no_speaker_or_time(read, text):
    words = said(read("a.txt", text))
    assert " ".join(word[0] for word in words) == " ".join(text.split())
    assert {word[1:] for word in words} == {(None, None, None)}


@pytest.mark.parametrize(
    ("text", "turns"),
    [
        ("A: See you at 10:30\nB: No, 11:00", None),
        ("A: 10:30\nB: 11:00\nA: Fine.", None),
        ("A: 10:30 then?\nB: 11:00 is better.\nA: 11:15 at most.", None),
        ("A: 555 0100\nB: 555 0100?\nA: Yes.", None),
        ("A: It was [inaudible 00:03:12] late.\nB: So [crosstalk 00:03:15] what?", None),
        ("agent: hello\ncustomer: hi", None),
        ("A:\tHello\nB:\tHi", ["A: Hello", "B: Hi"]),
        ("A:Hello\nB:Hi", ["A: Hello", "B: Hi"]),
        ("A: I saw it.\nParis: a city.\nIt was big.\nB: Yes.\nGo on.\nA: No.", [
            "A: I saw it. Paris: a city. It was big.", "B: Yes. Go on.", "A: No."]),
        ("Interview 3\nDate: 4 May\nPlace: Leeds\n\nI: Ready?\nP: Yes.", ["I: Ready?", "P: Yes."]),
        ("It is on.\nA: Ready?\nB: Yes.", ["None: It is on.", "A: Ready?", "B: Yes."]),
        ("1 A: Ready?\n2 B: Yes,\n3    now.\n4 A: Go.", ["A: Ready?", "B: Yes, now.", "A: Go."]),
        ("A: Hi.\nis this on?: Hi.\nA: Yes.\nis this on?: Good.", None),
        ("SPEAKER_00 Ready?\nSPEAKER_01 Yes.", ["SPEAKER_00: Ready?", "SPEAKER_01: Yes."]),
        ("Speaker 0    00:04:03    Ready?", ["Speaker 0: Ready?"]),
        ("Jo\xa0Lee: Hi.\nJo Lee: Ready?", ["Jo Lee: Hi. Ready?"]),
        ("Tue, Mar 05, 2024 10:01AM \u2022 45:12\nSPEAKERS\nJo, Al\nJo 12:43\nSo.\nAl 12:57\nYes.\n"
         "Jo 13:04\nGo.", ["Jo: So.", "Al: Yes.", "Jo: Go."]),
        ("Jo:\n0:00\nSo.\nAl :\n0:09\nYes.", ["Jo: So.", "Al: Yes."]),
        ("@0:00 - Jo\nSo.\n@0:04 - Al\nYes.", ["Jo: So.", "Al: Yes."]),
        ("Speaker 1: So. Speaker 2: Yes.", ["Speaker 1: So.", "Speaker 2: Yes."]),
        ("A: It is so in\nCanada: We act.\nNow.\nB: It began at\n12:56:06 and went on.\nA: So.", [
            "A: It is so in Canada: We act. Now.", "B: It began at 12:56:06 and went on.",
            "A: So."]),
        ("Q. Were you there?\nA. Yes.\nQ. When?", ["Q: Were you there?", "A: Yes.", "Q: When?"]),
        ("[Ann] Ready?\n[Bob] Yes.\n[Ann] Go.", ["Ann: Ready?", "Bob: Yes.", "Ann: Go."]),
        ("Ann - Ready?\nBob - Yes.\nAnn - Go.", ["Ann: Ready?", "Bob: Yes.", "Ann: Go."]),
        ("Ann\nReady?\n\nBob\nYes.\n\nAnn\nGo.\n\nBob\nNo.", [
            "Ann: Ready?", "Bob: Yes.", "Ann: Go.", "Bob: No."]),
        ("Jo Lee (00:01):\nFirst.\n\n(00:09):\nSecond.", ["Jo Lee: First. Second."]),
        ("Jo Lee  0:01\nHallo.\nAl  0:04\nJa.\nJo Lee hat die Transkription beendet", [
            "Jo Lee: Hallo.", "Al: Ja."]),
    ],
)  # fmt: skip
def test_turns(read, text, turns):
    assert turns_of(read("a.txt", text)) == (turns or text.split("\n"))


def test_marks_inside_a_line_time_the_words_beside_them(read):
    descript = "[00:00:58] A: So we [00:01:00] left.\n[00:01:02] B: Yes."
    assert [word[2] for word in said(read("a.txt", descript))] == [58, None, 60, 62]
    f4 = "I: Ready? #00:00:02-5#\nP: Yes, now. #00:00:04-0#"
    assert [word[3] for word in said(read("a.txt", f4))] == [2.5, None, 4]


def test_a_transcript_copied_from_youtube_has_times_and_no_speakers(read):
    found = said(read("a.txt", "0:00\nhello\n0:02\nwelcome back\n0:05\nfriends"))
    assert [word[:3] for word in found if word[2] is not None] == [
        ("hello", None, 0),
        ("welcome", None, 2),
        ("friends", None, 5),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Hi all\nstart=0.2s stop=1.5s hello\nstart=2.0s stop=3.1s yes", "line 2: has time marks"),
        ("[10:37 AM] Jo\nHello\n[10:38 AM] Al\nHi", "time marks"),
        ("3/5/24, 10:01 - Jo: Hello\n3/5/24, 10:02 - Al: Hi", "time marks"),
        ("2024-03-05 10:01:02 INFO started\n2024-03-05 10:01:03 INFO done", "time marks"),
        ("1200 3400 hello there\n4000 5200 yes", "time marks"),
        ("{25}{75}Hello\n{100}{150}Yes", "line 1: has "),
        ("x|Ann|one|Hello there\ny|Bob|two|Hi to you", "--columns"),
        ("Ann,Hello there,greet\nBob,Hi,greet", "--columns"),
        ('<u who="A">Hello</u>\n<u who="B">Hi</u>', "markup"),
        ("import os\n\ndef main():\n    x = 1\n    return x", "markup or code"),
        ("[{'text': 'Hello', 'start': 1}]", "or code"),
        ("name: card\nversion: two\nwidth: wide\nfont: serif\ncolour: navy", "settings"),
        ("12 15 19 22 31\n14 11 10 25 17", "line 1: has "),
        ("0\n0\n118.2\n120.9\n0", "numbers"),
        ("0.00 2.50 A: Hello there\n2.50 4.00 B: Hi", "time marks"),
        ("Hello there 00:01\nHow are you 00:04\nFine thanks 00:07", "time marks"),
        ("A: Hello. (00:01)\nB: Well? (00:04)\nA: Fine. (00:07)", "time marks"),
        ("Jo\n0 minutes 4 seconds0:04\nJo 0 minutes 4 seconds\nHello.", "time marks"),
        ("A.1 utt1: Okay. /\nB.2 utt1: {D So } yes /", "markup"),
        ('<?xml version="1.0"?><talk>Hello</talk>', "XML"),
        ("Al  question  100%  Ready?\nJo  statement  98%  Yes.", r"\.jsonl"),
        ("[ 00:00:01.200 --> 00:00:03.620] A SPEAKER_00\n[ 00:00:04.220 --> 00:00:06.560] B "
         "SPEAKER_01", "--rttm"),
    ],
)  # fmt: skip
def test_unknown_structure_is_refused_unless_the_reader_is_forced(read, text, message):
    with pytest.raises(ProsactError, match=message):
        read("a.txt", text)
    assert said(read("a.txt", text, format="text"))


def test_chat_keeps_what_was_said_and_drops_the_codes(read):
    utterance = (
        "<where is> [/] &-uh (be)cause &+fr (.) cup [: cups] [*] &=laughs xxx ice+cream doggie@c "
        "0is &*B:mhm ye:s , +... [+ bch]"
    )
    assert turns_of(read("a.cha", f"@Begin\n*A:\t+< {utterance}\n*B:\t0 .\n@End")) == [
        "A: where is uh because fr- cup [laughs] [xxx] ice cream doggie yes,...",
        "B: mhm",
    ]


def test_each_chat_bullet_times_its_own_words(read):
    found = read("a.cha", "@Begin\n*A:\tso \x15100_300\x15 we left . \x15900_1500\x15\n@End")
    assert [word[2:] for word in said(found)] == [(0.1, 0.3), (0.9, None), (None, 1.5)]


def test_real_interviews_keep_their_two_speakers_and_all_their_words(corpora, tmp_path):
    for path in sorted((corpora / "osce" / "transcripts").glob("CAR*.txt")):
        words = said(read_content(tmp_path / path.name, path.read_bytes()))
        lines = [line.strip() for line in path.read_text(encoding="utf-8").splitlines()]
        speech = [line.removeprefix("D:").removeprefix("P:") for line in lines]
        assert " ".join(word[0] for word in words).split() == " ".join(speech).split()
        assert {word[1] for word in words} == {"D", "P"}
