"""The layouts of XML, and formats that an installed package adds."""

import sys

import pytest
from support.transcripts import said, turns_of

from prosact import ProsactError, formats
from prosact.conversation.timeline import Timeline
from prosact.formats.installed import registered

EXMARALDA = """<!-- a note --><basic-transcription><speaker id="S0"><abbreviation>AL</abbreviation>
</speaker><common-timeline><tli id="T0" time="1"/><tli id="T9"/><tli id="T1"/><tli id="T2"/>
<tli id="T3" time="9"/></common-timeline>
<tier id="a" speaker="S0" type="t" display-name="AL [v]"><event start="T0" end="T9">go be</event>
<event start="T9" end="T1">hind </event><event start="T2" end="T3">it. </event></tier>
<tier id="b" speaker="S0" type="a" display-name="AL [en]">
<event start="T0" end="T3">x </event></tier>
<tier id="c" speaker="S1" type="t" display-name="JO">
<event start="T1" end="T2">what? </event></tier>
</basic-transcription>"""


def test_exmaralda_keeps_the_order_of_points_without_times(read):
    [found] = read("a.exb", EXMARALDA)
    assert said([found]) == [
        ("go", "AL", 1, None),
        ("behind", "AL", None, None),
        ("what?", "S1", None, None),
        ("it.", "AL", None, 9),
    ]
    assert Timeline.of(found.words).order.tolist() == [0, 1, 2, 3]
    assert turns_of(read("a.exb", EXMARALDA, tiers="AL [en]")) == ["AL: x"]
    with pytest.raises(ProsactError, match="'T7', which its timeline lacks"):
        read("a.exb", EXMARALDA.replace('end="T3">it', 'end="T7">it'))


def test_tei_with_words_anchors_and_annotations(read, caplog):
    text = """<!DOCTYPE TEI SYSTEM "tei.dtd"><TEI xmlns="http://www.tei-c.org/ns/1.0">
    <person xml:id="S0" n="AL"/><timeline unit="ms"><when xml:id="T0"/>
    <when xml:id="T1" interval="1000" since="#T0"/><when xml:id="T2" interval="500" since="T1"/>
    <when xml:id="T3" absolute="00:00:04"/></timeline>
    <annotationBlock who="#S0" start="T1" end="#T3"><u><seg><w>So</w><anchor synch="#T2"/><w>we</w>
      <pause dur="PT0.4S"/><vocal><desc>laughs</desc></vocal><w>left</w>
      <pc>.</pc></seg></u><spanGrp><span>Wir gingen.</span></spanGrp></annotationBlock>
    <u who="Jo">Did <choice><orig>ya</orig><reg>you</reg></choice>?</u></TEI>"""
    [found] = read("a.xml", text)
    assert said([found]) == [
        ("So", "AL", 1, 1.5),
        ("we", "AL", 1.5, None),
        ("left.", "AL", None, 4),
        ("Did", "Jo", None, None),
        ("ya?", "Jo", None, None),
    ]
    assert found.words[1].extra == {"pause_after": 0.4}
    assert "'vocal', 'spanGrp', 'reg'" in caplog.text
    with pytest.raises(ProsactError, match="no speech in <u>"):
        read("a.xml", "<TEI><p>A poem.</p></TEI>")


@pytest.mark.parametrize(
    "times",
    [
        'begin="1.5s" end="2500ms"',
        'begin="00:00:01.500" dur="1s"',
        'begin="15000t" end="25000t"',
        'begin="00:00:01:10" end="50f"',
    ],
)
def test_the_times_of_ttml(read, times):
    text = f"""<tt xmlns="http://www.w3.org/ns/ttml" xmlns:p="urn:p" p:tickRate="10000"
    p:frameRate="20"><body><div begin="10s"><p {times}>Go<br/>on</p></div></body></tt>"""
    assert said(read("a.ttml", text)) == [("Go", None, 11.5, None), ("on", None, None, 12.5)]


@pytest.mark.parametrize(("first", "second"), [(0, 1), (5, 6)])
def test_ttml_with_agents_and_timed_words(read, first, second):
    text = f"""<tt xmlns:m="urn:m"><head><metadata><m:agent xml:id="v1">
    <m:name>Al</m:name></m:agent>
    </metadata></head><body><p begin="5s" end="7s" m:agent="v1"><span begin="{first}s" dur="0.5s"
    >Go</span> <span begin="{second}s">on</span></p></body></tt>"""
    assert said(read("a.xml", text)) == [("Go", "Al", 5, 5.5), ("on", "Al", 6, 7)]


PLUG_IN = """
from prosact.formats.markup.layouts import XmlLayout
from prosact.formats.readers import Reader
from prosact.formats.segments import Segment, words_of
from prosact.formats.source import Fit
from prosact.formats.structured.layouts import Layout

def fit(source):
    return Fit.CERTAIN if source.opening.startswith("ACME") else Fit.NONE

def read(source):
    return [Segment(words_of(line[2:], line[0])) for line in source.lines[1:]]

LINES = Reader("acme", "Acme", (".acme",), fit, read)
JSON = Layout("Acme", signs=("acme",), segments="acme.*", fields={"text": "x", "speaker": "y"})
XML = XmlLayout(title="Acme", roots=("acme",), utterance="x", speaker="y")
"""


@pytest.fixture
def install(tmp_path, monkeypatch):
    def with_entry_points(*lines):
        (tmp_path / "acme_formats.py").write_text(PLUG_IN)
        (tmp_path / "acme-1.dist-info").mkdir()
        (tmp_path / "acme-1.dist-info" / "METADATA").write_text("Name: acme\nVersion: 1\n")
        entry_points = "\n".join(["[prosact.formats]", *lines])
        (tmp_path / "acme-1.dist-info" / "entry_points.txt").write_text(entry_points)
        monkeypatch.syspath_prepend(tmp_path)
        registered.cache_clear()

    yield with_entry_points
    sys.modules.pop("acme_formats", None)
    registered.cache_clear()


def test_an_installed_package_adds_formats(read, install, caplog):
    install(*(f"{name} = acme_formats:{name}" for name in ("LINES", "JSON", "XML", "GONE")))
    for content in (
        "ACME\nA go (0.5) on",
        {"acme": [{"y": "A", "x": "go on"}]},
        '<acme><x y="A">go on</x></acme>',
    ):
        assert turns_of(read("a", content)) == ["A: go on"]
    assert turns_of(read("a", "\nA go", format="acme")) == ["A: go"]
    assert ".acme" in formats.TRANSCRIPT_SUFFIXES
    assert caplog.text.count("acme_formats:GONE cannot be imported") == 1
