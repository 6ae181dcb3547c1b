"""The formats that hold a unit's function and its link, and those that say that they do not."""

from dataclasses import replace

import pytest

import prosact
from prosact.conversation.annotations import links_of, with_extra
from prosact.errors import ProsactError
from prosact.labels import to_iso
from prosact.report.lines import tagged_lines


@pytest.fixture
def tagged(call):
    extras = [
        {"function": "propositionalQuestion", "function_confidence": 0.9},
        {"function": "agreement", "function_confidence": 0.5, "responds_to": 0},
        {},
        {"function": "=suggest"},
    ]
    units = (with_extra(unit, **extra) for unit, extra in zip(call.units, extras, strict=True))
    return replace(call, units=tuple(units))


def written_and_read(conversation, path):
    prosact.write([conversation], path)
    return prosact.read(path)[0]


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_holds_them(tagged, tmp_path, caplog, suffix):
    again = written_and_read(tagged, tmp_path / f"a{suffix}")
    assert [unit.extra for unit in again.units] == [unit.extra for unit in tagged.units]
    assert "function" not in caplog.text and "link" not in caplog.text


def test_a_dataframe_holds_the_functions(tagged, call):
    [again] = prosact.read(tagged.to_dataframe())
    assert again.units[0].extra == tagged.units[0].extra and again.units[2].extra is None
    assert call.to_dataframe().columns[-1] == "text"


@pytest.mark.parametrize("suffix", [".TextGrid", ".eaf"])
def test_tiers_hold_the_functions_alone(tagged, tmp_path, caplog, suffix):
    again = written_and_read(tagged, tmp_path / f"a{suffix}")
    functions = [(unit.extra or {}).get("function") for unit in again.units]
    assert functions == ["propositionalQuestion", "agreement", None, "=suggest"]
    assert "links between units" in caplog.text and "functions of units" not in caplog.text


def test_captions_say_that_they_lose_both(tagged, tmp_path, caplog):
    prosact.write([tagged], tmp_path / "a.vtt")
    assert "links between units" in caplog.text and "functions of units" in caplog.text


def table(tmp_path, *rows):
    header = "conversation,unit,speaker,start,end,label,confidence,text"
    header += ",function,function_confidence,responds_to"
    (tmp_path / "a.csv").write_text("\n".join([header, *rows]))
    return tmp_path / "a.csv"


def test_a_link_follows_its_row_when_others_are_deleted(tmp_path, caplog):
    rows = [
        "a,7,A,,,question,,Who?,,,",
        "a,9,B,,,statement,,Me.,,,7",
        "a,12,A,,,statement,,No.,,,11",
    ]
    assert links_of(prosact.read(table(tmp_path, *rows))[0]) == [None, 0, None]
    assert "links to units that the table lacks" in caplog.text


def test_the_columns_may_be_retitled_in_words(tagged, tmp_path):
    path = tmp_path / "a.csv"
    expected = written_and_read(tagged, path)
    header, rows = path.read_text().split("\n", 1)
    path.write_text(header.replace("_", " ").title() + "\n" + rows)
    assert prosact.read(path)[0] == expected


def test_a_confidence_that_is_no_number_is_refused(tmp_path):
    with pytest.raises(ProsactError, match="line 2: the function_confidence 'high'"):
        prosact.read(table(tmp_path, "a,1,A,,,question,,Who?,setQuestion,high,"))


def test_iso_takes_a_units_own_function_with_its_confidence(tagged):
    mapped = to_iso(replace(tagged, units=tagged.units[:3]))
    assert [(unit.label, unit.confidence, unit.extra) for unit in mapped.units] == [
        ("propositionalQuestion", 0.9, None),
        ("agreement", 0.5, {"responds_to": 0}),
        ("autoPositive", 0.75, None),
    ]


def test_a_terminal_and_a_report_name_the_function(tagged, cli, tmp_path):
    names = prosact.load("icsi").label_names
    assert "75%  yes-no question   90%  Ready?" in tagged_lines([tagged], names=names)
    prosact.write([tagged], tmp_path / "a.jsonl")
    cli("convert", "a.jsonl", "-o", "a.html")
    assert '"function">yes-no question 90%<' in (tmp_path / "a.html").read_text()


def test_another_models_label_takes_a_predicted_function_away(tagged):
    relabelled = prosact.load("icsi").predict(tagged)
    assert [unit.extra for unit in relabelled.units] == [
        None,
        {"responds_to": 0},
        None,
        {"function": "=suggest"},
    ]
