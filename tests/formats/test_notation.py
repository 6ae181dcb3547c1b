"""Transcribers' marks are no words, in any format, and plain text keeps its punctuation."""

import pytest
from support.transcripts import said, textgrid, turns_of

from prosact import ProsactError

MARKED = [
    ("Al", "we:ll (0.5) I ↑thought °so°= ((nods slowly)) .hhh >at fi[rst<.]"),
    ("Jo", "[<<len> yo̲u̲] (.) d(h)id?> (laughs)"),
]
PLAIN = ["Al: well I thought so at first.", "Jo: you did? [laughs]"]


def pauses_of(conversations):
    words = [word for conversation in conversations for word in conversation.words]
    return {word.text: word.extra["pause_after"] for word in words if word.extra}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("a.txt", "{name}: {text}\n"),
        ("a.tsv", "{name}\t{text}\n"),
        ("a.jsonl", '{{"speaker": "{name}", "text": "{text}"}}\n'),
        ("a.vtt", "00:0{n}.000 --> 00:0{n}.900\n<v {name}>{text}\n\n"),
    ],
)
def test_one_notation_in_every_format(read, name, line):
    text = "".join(line.format(name=who, text=text, n=n) for n, (who, text) in enumerate(MARKED))
    found = read(name, text)
    assert turns_of(found) == PLAIN
    assert pauses_of(found) == {"well": 0.5}


def test_a_word_that_is_gone_leaves_its_time_to_its_neighbour(read):
    tiers = {"Al": [(1, 3, "(.) so:: then ((coughs))"), (3, 4, "(1.0)")], "Jo": [(4, 5, "°h ja")]}
    found = read("a.TextGrid", textgrid(tiers))
    assert said(found) == [("so", "Al", 1, None), ("then", "Al", None, 3), ("ja", "Jo", 4, 5)]
    assert pauses_of(found) == {}  # the times show it


@pytest.mark.parametrize(
    ("pause", "seconds"),
    [
        ("(0.5)", 0.5),
        ("(.7)", 0.7),
        ("(1,2)", 1.2),
        ("(pause 0.28)", 0.28),
        ("((2,5s))", 2.5),
        ("(11 seconds pause)", 11),
        ("(12 Sekunden Pause)", 12),
        ("(2 minute[s] pause)", 120),
        ("(0.2) (0.3)", 0.5),
    ],
)
def test_a_timed_pause_goes_to_the_word_before_it(read, pause, seconds):
    found = read("a.txt", f"Al: Go on.\n{pause}\nJo: Yes.\nAl: Good.")
    assert turns_of(found) == ["Al: Go on.", "Jo: Yes.", "Al: Good."]
    assert pauses_of(found) == {"on.": seconds}


def test_a_lengthened_word_that_opens_a_line_is_no_speaker(read):
    lines = [
        "01   AL:  I went ho:me and",
        "02        so: we ((door",
        "03        slams)) le:ft.",
        "04        Uh: yeah=",
        "05 -> JO: =so: did you",
        "06        so: la:te",
        "07   AL:  We:ll",
        "08        We:ll no.",
    ]
    assert turns_of(read("a.txt", "\n".join(lines))) == [
        "AL: I went home and so we left. Uh yeah",
        "JO: so did you so late",
        "AL: Well Well no.",
    ]


def test_names_without_colons_and_times_before_line_numbers(read):
    lines = ["{00:05} 01 AL   We:ll (.)", "{00:06} 02      so: (2) now", "{00:09} 03 JO   Oh:: yes"]
    found = read("a.txt", "\n".join(lines))
    assert turns_of(found) == ["AL: Well so now", "JO: Oh yes"]
    assert [word[2] for word in said(found)] == [5, 6, None, 9, None]
    assert pauses_of(found) == {"so": 2}


@pytest.mark.parametrize(
    "text",
    [
        "Al: It was [the dean] who (in 1990) said: pay $5 = 20% at 10:30.\nJo: [sighs] It is 20°.",
        "Al: Yes [lacht].\nJo: [lacht] No.\nAl: The Lehrer:innen did, see https://a.org/b.",
        "Al: She [my aunt] left (2) of them.\nJo: For [the town]?\nAl: So .. yes (1,000).",
    ],
)
def test_ordinary_brackets_and_signs_stay(read, text):
    assert turns_of(read("a.txt", text)) == text.split("\n")


def test_brackets_that_answer_each_other_are_an_overlap(read):
    found = read("a.txt", "Al: Behind the [mill.\nJo: [Who had it? [laughs]\nAl: Me.")
    assert turns_of(found) == ["Al: Behind the mill.", "Jo: Who had it? [laughs]", "Al: Me."]


def test_a_turn_within_a_turn(read):
    text = "S00: So I //Jo Lee: Oh, I see. // left it.\nJo Lee: Why? //S00: Well.//\nS00: No idea."
    assert turns_of(read("a.txt", text)) == [
        "S00: So I",
        "Jo Lee: Oh, I see.",
        "S00: left it.",
        "Jo Lee: Why?",
        "S00: Well. No idea.",
    ]


def test_santa_barbara(read):
    rows = [
        "0.00 1.50\tAL:     \t(H)= ... So= I [2thou]ght2],",
        "1.50 2.00\t        \t<VOX ~Jo @@ VOX> wa- --",
        "2.00 2.50\t>ENV:   \t((DOOR))",
        "2.500\t3.000\tJO:\t.. (TSK) <X Yes X> XX %no.",
    ]
    found = read("a.trn", "\n".join(rows))
    assert turns_of(found) == ["AL: So I thought, Jo [laughs] wa- --", "JO: Yes [xxx] no."]
    assert said(found)[0][2:] == (0, None)


@pytest.mark.parametrize(
    ("text", "turns"),
    [
        (
            "Line\tSpkr\tStTime\tContent\tEnTime\n"
            "1\ta\t1.0\t/RD-NAME-2/ [was] /there/ <laugh>\t2.0\n"
            "2\ta\t2.0\t(pause 0.30)\t2.3\n3\tb\t2.3\t(breathy) Yes.\t3.0",
            ["a: <RD-NAME-2> was there <laugh>", "b: Yes."],
        ),
        (
            'Participant,Start,End,Sentence\n1.Red.1,00:01.0,00:02.0,"""So $ go"""\n'
            '1.Tan.1,00:02.0,00:03.0,"""$"""\n1.Red.2,00:03.0,00:04.0,"""[unclear] now """',
            ["Red: So [laughs] go", "Tan: [laughs]", "Red: [unclear] now"],
        ),
        (
            'caller,text\nA,"{D Well, } [ I, + I ] ((in fact)) did. /"\nB,"{F Uh, } <laughter> -/"',
            ["A: Well, I, I in fact did.", "B: Uh, <laughter>"],
        ),
    ],
)
def test_the_tables_of_corpora(read, text, turns):
    assert turns_of(read("a.csv", text)) == turns


def test_chat_with_repeats_underlining_pauses_and_word_times(read):
    lines = [
        "@Begin",
        "*A:\t<go on> [x 2] \x02\x01now\x02\x02 (1:01.5) ((a cough)) . \x15100_4000\x15",
        "*B:\t&-uh we left . \x155000_7000\x15",
        "%wor:\twe \x155500_5900\x15 left \x156200_7000\x15 .",
    ]
    found = read("a.cha", "\n".join(lines))
    assert turns_of(found) == ["A: go on go on now.", "B: uh we left."]
    assert pauses_of(found) == {"now.": 61.5}
    assert [word[2:] for word in said(found)[4:]] == [(None, 4), (5, None), (5.5, 5.9), (6.2, 7)]


def test_the_user_may_name_the_notation(read):
    text = "Al: (0.5) so <then>\nJo: yes"
    assert turns_of(read("a.txt", text, notation="none")) == text.split("\n")
    assert turns_of(read("a.txt", text, notation="jefferson"))[0] == "Al: so then"
    with pytest.raises(ProsactError, match="Choose from: jefferson"):
        read("a.txt", text, notation="hiat")
