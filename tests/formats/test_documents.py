"""Documents become lines of text, and what a page adds to the talk is left out and named."""

import io
import zipfile

import pytest
from support.transcripts import said, turns_of

from prosact import ProsactError

TURNS = ["Al: Was it a café?", "Jo: Yes, it was.", "Al: Good.", "Jo: Quite."]
TALK = "\n".join(TURNS)


def open_document(body, header=""):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in (("content.xml", body), ("styles.xml", header)):
            archive.writestr(name, f'<o:doc xmlns:o="urn:o" xmlns:t="urn:t">\n{text}\n</o:doc>')
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "left_out"),
    [
        (
            open_document(
                '<t:p>Al:<t:tab/>Was<t:s t:c="2"/>it <t:span>a caf</t:span>é?<t:note><t:p>See 3'
                "</t:p></t:note></t:p><t:p>Jo: Yes,<t:line-break/>it was.</t:p>"
                "<t:table-row><t:table-cell><t:p>Al:</t:p></t:table-cell><t:table-cell>"
                "<t:p>Good.</t:p></t:table-cell></t:table-row><t:h>Jo: Quite.</t:h>",
                header="<t:header><t:p>Draft</t:p></t:header>",
            ),
            "'See 3', 'Draft'",
        ),
        (
            r"{\rtf1\ansi{\fonttbl{\f0 Times;}}{\header Draft\par}{\b Al:}\tab Was it a caf\'e9?"
            r"\par Jo: Yes,\line it was.\par Al:\cell Good.\cell\row Jo: Quite.\par}",
            "header",
        ),
        (
            "<!-- saved --><html><meta charset=iso-8859-1><title>T</title><nav>Home</nav><h1>Part 1"
            "</h1><p>A<font>l:&#9;Was it\na café?<script>x = 1</script><p>Jo:&nbsp;Yes,<br>it was."
            "<table><tr><td><p>Al:<td>Good.</table><pre>Jo:\nQuite.</pre>".encode("cp1252"),
            "Home",
        ),
    ],
    ids=["odt", "rtf", "html"],
)
def test_a_document_is_lines_of_text(read, caplog, content, left_out):
    assert turns_of(read("no-suffix", content)) == TURNS
    assert left_out in caplog.text


def test_the_anchors_of_noscribe_time_its_segments(read):
    page = (
        '<html><p>talk</p><p>Transkribiert mit noScribe Vers. 0.5</p><p><a name="ts_1200_2000_S00">'
        'S00 <span>[00:00:01]</span>: So</a><a name="ts_2000_4000_S00"> (..)</a>'
        '<a name="ts_4000_4500_//S01"> //S01: Oh.</a><a name="ts_4500_4800_//S01"> Ah.</a>'
        '<a name="ts_5000_6000_S00">// then</a></p><p><a name="ts_7000_8000_S01">S01: Yes.</a></p>'
    )
    assert said(read("a.html", page)) == [
        ("So", "S00", 1.2, 2),
        ("Oh.", "S01", 4, 4.5),
        ("Ah.", "S01", 4.5, 4.8),
        ("then", "S00", 5, 6),
        ("Yes.", "S01", 7, 8),
    ]


def test_our_own_report_is_no_transcript(cli, read, tmp_path):
    read("a.txt", TALK)
    cli("convert", "a.txt", "-o", "a.html")
    assert ".jsonl" in cli("convert", "a.html", fails=True)


@pytest.mark.parametrize(
    "cover",
    [
        "Mill Voices\nInterviewee: Jo Lee\nDate of birth: 1931\nShe was a miller. She lives here.",
        "Gespräch 4\nOrt: Kiel\nBeteiligte: Al und Jo\nAufnahme: Band 2",
        "PREFACE\nJo was recorded in 1989. The museum holds the rights.",
        "Abstract:\nJo talks of the mill, and of her aunt.\nKeywords: mills; aunts",
    ],
)
def test_a_cover_sheet_is_left_out(read, caplog, cover):
    assert turns_of(read("a.txt", f"{cover}\n\n{TALK}")) == TURNS
    assert "above the first turn" in caplog.text


def test_a_field_may_have_the_name_of_a_speaker(read):
    talk = TALK.replace("Al:", "Interviewer:")
    assert turns_of(read("a.txt", f"Interviewer: Al Day\nNarrator: Jo Lee\n{talk}")) == [
        turn.replace("Al:", "Interviewer:") for turn in TURNS
    ]


@pytest.mark.parametrize("cover", ["", "Date: 4 May\nPlace of birth: Leeds\n"])
def test_those_who_open_the_talk_may_never_speak_again(read, cover):
    openers = [
        "Clerk: All rise for the court.",
        "Usher: Is the door shut?",
        "Judge: It is shut now.",
    ]
    assert turns_of(read("a.txt", cover + "\n".join(openers + TURNS))) == openers + TURNS


HEARING = [
    ["IN THE HARBOUR COURT", "LEE, :", "v. : No. 07-13", "The matter came on", "APPEARANCES:"],
    ["P R O C E E D I N G S", "(10:04 a.m.)", "THE COURT: We will hear case", "2009 today.", ""],
    ["ORAL ARGUMENT OF JO LEE", "MS. LEE: It was", "3 boats.", "(Laughter.)", "Q    Three?"],
    ["A    Yes.", "THE COURT: Go on.", "Q    Sure?", "MS. LEE: No.", "(Whereupon, at 11:00"],
    ["a.m., it ended.)", "", "", "", ""],
]


@pytest.mark.parametrize(
    "row",
    [
        "{number:2}    {text}\n\n",
        "{number}\n{text}\n",
        "00012:{number:02}  {text}\n",
        "·{number}· · {text}\n",
    ],
)
def test_the_pages_of_a_court(read, caplog, row):
    text = ""
    for page, texts in enumerate(HEARING, 1):
        rows = [row.format(number=number, text=text) for number, text in enumerate(texts, 1)]
        text += f"\f   Official\n{''.join(rows)}   {page}\n  Acme Reporting, 1111 14th Street\n"
    assert turns_of(read("a.txt", text)) == [
        "THE COURT: We will hear case 2009 today.",
        "MS. LEE: It was 3 boats.",
        "Q: Three?",
        "A: Yes.",
        "THE COURT: Go on.",
        "Q: Sure?",
        "MS. LEE: No.",
    ]
    assert "'Official'" in caplog.text and "ORAL ARGUMENT" in caplog.text


def test_running_headers_without_numbered_lines(read, caplog):
    pages = [f"Mill Voices\nLee - page {page}\n{TALK}\n{TALK}" for page in (1, 2, 3)]
    assert turns_of(read("a.txt", "\n".join(pages))) == TURNS * 6
    assert "Mill Voices" in caplog.text


def test_a_list_that_somebody_reads_out_keeps_its_numbers(read):
    text = "Al: I have three points.\n1. Boats\n2. Keys\n3. Mills\nJo: Fine.\nAl: Good.\nJo: Yes."
    assert turns_of(read("a.txt", text))[0] == "Al: I have three points. 1. Boats 2. Keys 3. Mills"


def test_a_stray_control_character_is_named_and_many_are_refused(read, caplog):
    assert len(said(read("a.txt", "word " * 200 + "\x00end"))) == 201
    assert "U+0000" in caplog.text
    with pytest.raises(ProsactError, match="is not text"):
        read("a.txt", "\x01\x02 word " * 200)
