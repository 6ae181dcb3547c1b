"""The check on every result, and the repairs that hold for every reader."""

import json
import re

import pytest
from support.transcripts import SAMPLES, said, textgrid, turns_of

from prosact import ProsactError
from prosact.conversation.timeline import Timeline
from prosact.formats import write

DOUBTS = "too many|no speaker|not words:|same words|unread column|too slow|Check that"
SAYINGS = ["so we left", "and then what", "we came back", "oh I see", "it was late", "was it now"]


def table(header, make_row, rows=12):
    return "\n".join([header, *(make_row(row, SAYINGS[row % 6]) for row in range(rows))])


def native(*words):
    keys = ("text", "speaker", "start", "end")
    return {"id": "a", "words": [dict(zip(keys, word, strict=False)) for word in words]}


@pytest.mark.parametrize(
    ("text", "example_and_remedy"),
    [
        (
            table("speaker,text", lambda n, text: f"{'AB'[n % 2]}{n},{text}"),
            "'A0', 'B1'.*--columns",
        ),
        (table("speaker,text", lambda n, text: f"{'A' * (n == 11)},{text}"), "'so we left.*--rttm"),
        (table("speaker,text", lambda n, text: f"{'AB'[n % 2]},t={n} {text}"), "'t=0'.*--notation"),
        (table("speaker,text", lambda n, text: f"{'AB'[n % 2]},{n * 7} {text}"), "not words: '0'"),
        (
            table("speaker,start,end,text", lambda n, _: f"{n % 2},{n // 2},{n // 2}.9,go on now"),
            "'0 and 1: go on now'.*--tiers",
        ),
        (table("zeit,text", lambda n, text: f"{n * 1.5},{text}"), "times: '0.0'.*start=zeit"),
        (table("x,text", lambda n, text: f"0:{n * 3:02},{text}"), "times: '0:00'.*start=x"),
        (table("x,text", lambda n, text: f"{'abc'[n % 3]},{text}"), "labels: 'a'.*label=x"),
        (table("pair_id,text", lambda n, text: f"{n // 6},{text}"), "'0'.*conversation=pair_id"),
        (table("side,text", lambda n, text: f"{n % 2},{text}"), "speakers: '0'.*speaker=side"),
        (
            table("", lambda n, text: json.dumps({"text": text, "meta": {"tag": "ab"[n % 2]}})),
            "labels: 'a'.*label=meta.tag",
        ),
    ],
    ids=lambda value: value[:24],
)
def test_a_misreading_gets_an_example_and_a_remedy(read, caplog, text, example_and_remedy):
    read("a.csv", text)
    assert re.search(example_and_remedy, caplog.text)


def test_what_reads_right_is_not_doubted(read, caplog):
    for name, (text, _) in SAMPLES.items():
        read(name, text)
    read("a.csv", table("n,sex,speaker,text", lambda n, text: f"{n},{'fm'[n % 2]},{n % 2},{text}"))
    many = {f"P{n}": [(n + 10 * turn, n + 10 * turn + 1, SAYINGS[turn]) for turn in range(6)]
            for n in range(9)}  # fmt: skip
    read("a.TextGrid", textgrid({name: own[: 3 + int(name[1]) % 3] for name, own in many.items()}))
    assert not re.search(DOUBTS, caplog.text)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ctm", "r 1 1200 300 so\nr 1 1600 400 then"),
        ("a.stm", "r 1 A 1200 1500 so\nr 1 A 1600 2000 then"),
        ("a.rttm", "LEXEME r 1 1200 300 so lex A <NA>\nLEXEME r 1 1600 400 then lex A <NA>"),
        ("a.jsonl", native(("so", "A", 1200, 1500), ("then", "A", 1600, 2000))),
        ("a.TextGrid", textgrid({"words": [(1200, 1500, "so"), (1600, 2000, "then")]})),
    ],
)
def test_times_that_can_only_be_milliseconds(read, caplog, name, content):
    assert [word[2:] for word in said(read(name, content))] == [(1.2, 1.5), (1.6, 2)]
    assert "as milliseconds" in caplog.text


ROWS = [("Zoe", 1, 2, "one"), ("Al", 3, 4, "two"), ("Zoe", 4, 5, "three"), ("Al", 5, 6, "four")]


@pytest.mark.parametrize("untimed", [{0}, {1}, {2}, {3}, {0, 1}, {1, 2}, {2, 3}, {0, 2}])
@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_a_row_without_times_keeps_its_place(read, tmp_path, untimed, suffix):
    rows = [
        (f"{text} {text}", who, *(["", ""] if number in untimed else [start, end]))
        for number, (who, start, end, text) in enumerate(ROWS)
    ]
    content = "\n".join(["text,speaker,start,end", *(",".join(map(str, row)) for row in rows)])
    [found] = read("a.csv", content)
    write(found, tmp_path / f"b{suffix}")
    [again] = read(f"b{suffix}", (tmp_path / f"b{suffix}").read_bytes())
    assert Timeline.of(again.words).order.tolist() == list(range(8))
    assert again.words == found.words
    assert sum(word.start is not None for word in found.words) == 4 - len(untimed)


def test_the_order_of_a_corpus_does_not_place_its_untimed_words(read):
    timed = [("a", "A", 1, 2), ("b", "A", 3, 4), ("c", "B", 2, 3), ("d", "B", 5, 6)]
    orders = []
    for place in (2, 3, 4):
        [found] = read("a.jsonl", native(*timed[:place], ("x", "A"), *timed[place:]))
        orders.append([found.words[index].text for index in Timeline.of(found.words).order])
    assert orders == [["a", "c", "b", "x", "d"]] * 3


def test_an_untimed_turn_among_timed_words_keeps_its_place(read):
    words = [("a", "B", 1, 2), ("b", "A", 3, 4), ("c", "B"), ("d", "A", 6, 7), ("e", "B", 8, 9)]
    [found] = read("a.jsonl", native(*words))
    assert Timeline.of(found.words).order.tolist() == [0, 1, 2, 3, 4]


def test_a_mistyped_time_is_dropped_and_its_line_named(read, caplog):
    rows = ["start,end,text", "1,2,a", "3.o,4,b", "5,6,c", "7000,8,d", "9,10,e", "11,12,f"]
    assert [word[2] for word in said(read("a.csv", "\n".join(rows)))] == [1, None, 5, None, 9, 11]
    assert "'line 3: 3.o', 'line 5: 7000'" in caplog.text
    assert len(said(read("a.csv", "start,text\n,a\n.,b\n,c"))) == 3
    with pytest.raises(ProsactError, match="line 2: 'soon' is not a time"):
        read("a.csv", "start,text\nsoon,a\nlater,b\n3,c")


def test_of_two_tiers_with_the_same_speech_the_finer_is_read(read, caplog):
    by_word = [(1, 2, "go"), (2, 3, "on"), (3, 3.5, "now"), (3.5, 4, "please")]
    tiers = {"Al": [(1, 4, "Go on now, please.")], "x": by_word, "Jo": [(1, 5, "Go? No, not me.")]}
    found = read("a.TextGrid", textgrid(tiers))
    assert [word for word in said(found) if word[1] != "Jo"] == [
        (text, "Al", start, end) for start, end, text in by_word
    ]
    assert "left out the tiers: 'Al'" in caplog.text
    in_chorus = read("a.TextGrid", textgrid({"Al - words": by_word, "Jo - words": by_word}))
    assert len(turns_of(in_chorus)) == 8 and "same words" in caplog.text
