"""Each reader on a file written from its format's description."""

import gzip
import io
import json
import logging
import zipfile

import pympi
import pytest
from support import acts_of
from support.transcripts import HELLO, SAMPLES, said, word_document, workbook

import prosact
from prosact import ProsactError
from prosact.base import storage
from prosact.formats import summarised_reading


@pytest.mark.parametrize("name", SAMPLES)
def test_reads_by_content_however_it_was_saved(read, name):
    text, expected = SAMPLES[name]
    for data in (
        text,
        text.replace("\n", "\r\n").encode("utf-8-sig"),
        text.encode("utf-16"),
        gzip.compress(text.encode()),
    ):
        assert said(read(name, data)) == said(read("no-suffix", data)) == expected


def test_only_labelled_rows_are_units_unless_asked(read):
    assert read("a.srt", SAMPLES["a.srt"][0])[0].units == ()
    assert acts_of(read("a.srt", SAMPLES["a.srt"][0], segments=True)[0]) == [
        ("Ann", None, "Hello there."),
        ("Bob", None, "Hi!"),
    ]
    by_word = "word,speaker,act\nHello,A,greet\nthere,A,greet\nHi,B,greet\n"
    assert acts_of(read("a.csv", by_word)[0]) == [
        ("A", "greet", "Hello there"),
        ("B", "greet", "Hi"),
    ]


def test_elan_with_a_dependent_tier_of_acts(tmp_path):
    document = pympi.Eaf()
    document.add_linguistic_type("tag", "Symbolic_Association", timealignable=False)
    document.add_tier("speech", part="Ann")
    document.add_tier("Dialog acts", "tag", parent="speech")
    document.add_annotation("speech", 1500, 2250, "Hello there.")
    document.add_ref_annotation("Dialog acts", "speech", 1600, "greeting")
    document.to_file(tmp_path / "a.eaf")
    [conversation] = prosact.read(tmp_path / "a.eaf")
    assert said([conversation]) == HELLO[:2] and acts_of(conversation) == [
        ("Ann", "greeting", "Hello there.")
    ]


def test_whisperx_numerals_and_null_ends_keep_their_place(read):
    words = [
        {"word": "in", "start": 1, "end": 1.2},
        {"word": "2021"},
        {"word": "too", "start": 2, "end": None},
    ]
    found = read("a.json", json.dumps({"segments": [{"start": 1, "end": 3, "words": words}]}))
    assert said(found) == [("in", None, 1, 1.2), ("2021", None, None, None), ("too", None, 2, None)]


def test_a_colon_in_prose_names_no_speaker(read):
    found = said(read("a.txt", "We met at 10:30.\nThe plan was this: leave early.\nNobody did.\n"))
    assert {speaker for _, speaker, _, _ in found} == {None} and len(found) == 12


def test_speakers_from_a_diarisation(cli, tmp_path):
    (tmp_path / "a.ctm").write_text("r 1 0 1 one\nr 1 2 0.5 two\nr 1 9 1 three\n")
    (tmp_path / "a.rttm").write_text(
        "SPEAKER r 1 0 5 <NA> <NA> long <NA>\nSPEAKER r 1 1.9 1 <NA> <NA> brief <NA>\n"
    )
    words = json.loads(cli("convert", "a.ctm", "--rttm", "a.rttm"))["words"]
    assert [word["speaker"] for word in words] == ["long", "brief", "long"]


def test_a_code_page_is_asked_for_and_not_guessed(read):
    with pytest.raises(ProsactError, match=r"line 2: is not UTF-8.*--encoding"):
        read("a.txt", "Yes.\nCafé".encode("cp1252"))
    assert said(read("a.txt", "Café".encode("cp1252"), encoding="cp1252"))[0][0] == "Café"


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        (
            "a.jsonl",
            '{"id": "a", "words": []}\n{"id": "b", "words": [{"te',
            "line 2: is not valid JSON",
        ),
        (
            "a.jsonl",
            '{"id": "a", "words": [{"text": "x"}], "units": [{"words": [1]}]}',
            "must be an index",
        ),
        (
            "a.jsonl",
            '{"id": "a", "words": [], "x": ' + "[" * 150 + "]" * 150 + "}",
            "nested more than 100",
        ),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.csv", "speaker,text\nA,Well, yes\n", "line 2: has 3 cells"),
        ("a.csv", 'speaker,text\nA,"Well\nB,yes\n', "never closed"),
        ("a.csv", "speaker,start,end,text\nA,1500,2250,Hi\n", "start_ms"),
        ("a.csv", "start,text\nsoon,Hi\n", "line 2: 'soon' is not a time"),
        ("a.csv", "A,Hi\n", "no header row"),
        ("a.TextGrid", SAMPLES["a.TextGrid"][0][:-12], "cut short"),
        ("a.trs", '<!DOCTYPE Trans [<!ENTITY a "aaaa">]><Trans>&a;</Trans>', "entities"),
        ("a.sgml", SAMPLES["1997.sgml"][0][:-30], "cut short"),
        ("a.rttm", "SPEAKER r 1 0 5 <NA> <NA> a <NA>\n", "--rttm"),
        ("a.txt", " \n", "is empty"),
        ("a.docx", "PK\x03\x04", "Word or Excel"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_files_are_explained(read, name, text, message):
    with pytest.raises(ProsactError, match=message):
        read(name, text)


def test_size_limit_holds_after_decompression(read, monkeypatch):
    monkeypatch.setattr(storage, "LARGEST_TEXT", 1 << 20)
    with pytest.raises(ProsactError, match="over 1 MB"):
        read("a.txt.gz", gzip.compress(b"word " * 300_000))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ctm_stm/lvc_hyp.notag.ctm", 1725),
        ("ctm_stm/sample.stm", 81),
        ("lhotse/ES2011a_sups.jsonl.gz", 2473),
        ("news/md_test26.ref.rttm", 303),
        ("news/frint980428.trs", 42),
        ("subtitles/cue_tags.vtt", 13),
        ("subtitles/sample.vtt", 48),
        ("textgrid/mary_longfile.TextGrid", 4),
        ("textgrid/overlapped.TextGrid", 118),
        ("whisper/gossos.json", 65),
        ("whisper/gossos.srt", 62),
        ("whisper/whisperx_output.json", 360),
    ],
)
def test_real_files_lose_no_word(corpora, name, words):
    assert len(said(prosact.read(corpora / "formats" / name))) == words


def test_a_misspelt_rttm_line_and_a_null_word_are_not_misread(tmp_path):
    (tmp_path / "a.rttm").write_text("LEXEME r 1 0 1 so lex A <NA>\nLEXME r 1 1 1 yes lex A <NA>\n")
    with pytest.raises(prosact.ProsactError, match=r"line 2: .*no RTTM type"):
        prosact.read(tmp_path / "a.rttm")
    (tmp_path / "a.json").write_text(
        '{"segments": [{"text": "so", "words": [{"word": null}, {"word": "so"}]}]}'
    )
    assert [word.text for word in prosact.read(tmp_path / "a.json")[0].words] == ["so"]


def archive(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as file:
        for name, text in members.items():
            file.writestr(name, text)
    return content.getvalue()


@pytest.mark.parametrize("part", ["word/document.xml", "xl/workbook.xml"])
def test_limits_hold_inside_word_and_excel_files(read, monkeypatch, part):
    monkeypatch.setattr(storage, "LARGEST_TEXT", 1 << 20)
    for text, message in [
        (f"<a>{'word ' * 300_000}</a>", "over 1 MB"),
        ("<a>" * 150 + "</a>" * 150, "nested more than 100"),
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"),
    ]:
        with pytest.raises(ProsactError, match=message):
            read("a.docx", archive(**{part: text}))


@pytest.mark.parametrize("name", ["whisperx.json", "amazon.json", "youtube.json3"])
def test_the_nesting_limit_holds_for_every_kind_of_json(read, name):
    deep = '{"x": ' + "[" * 150 + "]" * 150 + "," + SAMPLES[name][0][1:]
    with pytest.raises(ProsactError, match="nested more than 100"):
        read(name, deep)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("Ana: Você não vem à reunião?", "cp1252"),
        ("Jörg: Schöne Grüße \u2013 „bis später“", "cp1252"),
        ("Анна: Добрый день, как ваши дела сегодня? Давайте начнём нашу встречу.", "cp1251"),
    ],
)
def test_the_suggested_code_page_is_the_right_one(read, text, encoding):
    with pytest.raises(ProsactError, match=f"Try --encoding {encoding},"):
        read("a.txt", text.encode(encoding))


def test_word_documents_give_their_paragraphs_and_tracked_insertions(read):
    teams = word_document("Call-Meeting Recording", "4s", "\nAnn   0:01\nHello\nthere.")
    assert said(read("a.docx", teams)) == [
        ("Hello", "Ann", 1.0, None),
        ("there.", "Ann", None, None),
    ]
    body = "<p><t>A: so </t><ins><t>very </t></ins><del><t>not </t></del><t>good</t></p>"
    found = read("a.docx", archive(**{"word/document2.xml": f"<document>{body}</document>"}))
    assert [word.text for word in found[0].words] == ["so", "very", "good"]


def test_what_looks_wrong_is_doubted(read, caplog):
    read("a.txt", "P: Yes.\nD: And?\np: No.")
    assert "nearly match, and who were kept apart: 'P', 'p'" in caplog.text
    read("a.ctm", "r 1 120 34 so\nr 1 158 22 then\n")
    assert "Check that its times are seconds" in caplog.text


def test_a_format_can_be_forced(read):
    assert len(said(read("a.txt", "Ann: Hello", format="prose"))) == 2
    assert said(read("a.txt", "r 1 0 1 so then", format="ctm")) == [("so", None, 0, 1)]
    assert said(read("a.dat", workbook(a=[["text"], ["Hi"]]), format="xlsx"))[0][0] == "Hi"
    with pytest.raises(ProsactError, match=r"--format pdf is not known.*textgrid"):
        read("a.txt", "Hello", format="pdf")


def test_one_line_says_what_was_read(read, caplog):
    caplog.set_level(logging.INFO, "prosact")
    with summarised_reading():
        read("a.stm", "r 1 Ann 0 60 Hello there.\nr 1 Bob 80 90 Hi!\n")
    assert caplog.messages[0].endswith("a.stm as STM: 3 words, 2 speakers, 1.5 minutes.")
    assert len(caplog.messages) == 1


def test_many_files_give_one_summary_and_each_notice_once(read, caplog):
    caplog.set_level(logging.INFO, "prosact")
    with summarised_reading():
        for number in range(30):
            read(f"{number}.txt", SAMPLES["otter.txt"][0])
    summary, notice = caplog.messages
    assert summary.startswith("Read 30 files as text with time marks: 90 words, 30 conversations")
    assert "0.txt and 29 more files: left out" in notice and notice.count("otter.ai") == 1


@pytest.mark.parametrize(
    ("name", "named"),
    [
        ("a.TextGrid", "bell"),
        ("a.eaf", "French"),
        ("a.cha", "%com"),
        ("a.ass", "check this"),
        ("a.vtt", "NOTE c"),
        ("descript.md", "Episode 4"),
        ("elan_export.txt", "notes"),
        ("excel.csv", "Interview 3"),
        ("meet.txt", "Attendees"),
        ("meet.txt", "time marks"),
        ("messages.json", "system"),
    ],
)
def test_what_is_left_out_is_named(read, caplog, name, named):
    read(name, SAMPLES[name][0])
    assert any("left out" in message and named in message for message in caplog.messages)
