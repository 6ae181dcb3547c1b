from dataclasses import replace
from xml.etree import ElementTree

from prosact import Conversation, Unit, Word


def test_a_dataframe_has_a_row_for_each_unit(call):
    table = replace(call, units=(*call.units, Unit((), "B"))).to_dataframe()
    assert table.iloc[1].to_dict() == {
        "conversation": "call",
        "speaker": "B",
        "start": 0.6,
        "end": 1.4,
        "label": "statement",
        "confidence": 0.75,
        "text": "Yes, I am.",
    }
    assert table.iloc[4].isna().tolist() == [False, False, True, True, True, True, False]


def test_words_in_no_unit_are_counted(call, caplog):
    table = replace(call, units=()).to_dataframe()
    assert table.shape == (0, 7) and table["start"].dtype == float
    assert "call has 7 words in no unit" in caplog.text


def test_the_repr_is_one_line(call):
    assert repr(call) == "<Conversation 'call': 7 words, 4 units, 2 topics, 2 speakers, 3.2 s>"
    assert repr(Conversation("a\nb", (Word("so"),))) == r"<Conversation 'a\nb': 1 word>"


def test_a_notebook_gets_a_small_table_in_which_text_stays_text():
    text = "<script>&"
    words = (Word(text, text),) * 1000
    units = tuple(Unit((index,), label=text) for index in range(1000))
    table = ElementTree.fromstring(Conversation(text, words, units)._repr_html_())
    _, *rows = table.findall("tr")
    assert len(rows) == 10
    assert [cell.text for cell in rows[0]] == [text, None, None, text, None, text]
    assert len(Conversation("bare", words)._repr_html_()) < 2000
