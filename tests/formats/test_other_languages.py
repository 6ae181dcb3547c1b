"""Scripts without spaces are cut into words, and joined again on output."""

import re

import pytest
from support.transcripts import said

import prosact
from prosact import ProsactError


def texts_of(conversations):
    return [text for text, *_ in said(conversations)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("駅まで歩きますか。", "駅|ま|で|歩|き|ま|す|か。"),
        ("「iPhone」を3.5台買う。[笑]", "「iPhone」|を|3.5|台|買|う。|[笑]"),
        ("ไปที่นี่ครับ ดีมากครับ", "ไ|ป|ที่|นี่|ค|รั|บ |ดี|ม|า|ก|ค|รั|บ"),
        ("我们 今天 去 学校", "我们|今天|去|学校"),
        ("I met 王小明 there, and then we left.", "I|met|王小明|there,|and|then|we|left."),
        ("우리는 오늘 갑니다", "우리는|오늘|갑니다"),
    ],
)
def test_cutting(read, text, words):
    assert texts_of(read("a.txt", text)) == words.split("|")


@pytest.mark.parametrize(
    "text", ["「iPhone」を3台買う。はい、", "ไปที่นี่ครับ ดีมากครับ", "I met 王 there."]
)
@pytest.mark.parametrize("suffix", [".csv", ".vtt", ".srt", ".txt"])
def test_output_has_the_spaces_of_the_input(cli, tmp_path, text, suffix):
    (tmp_path / "a.tsv").write_text(f"start\tend\tlabel\ttext\n1\t4\tx\t{text}", encoding="utf-8")
    cli("convert", "a.tsv", "-o", f"b{suffix}")
    assert text in (tmp_path / f"b{suffix}").read_text(encoding="utf-8")


def test_a_sentence_keeps_its_times_and_its_label(read):
    [found] = read("a.csv", "start,end,label,text\n1,4,question,歩きますか。")
    assert [word[2:] for word in said([found])] == [(1, None), *[(None, None)] * 3, (None, 4)]
    assert found.units[0].words == (0, 1, 2, 3, 4)


def by_twos(text):
    return re.findall("..?", text)


def test_the_user_names_a_tokeniser(cli, tmp_path, monkeypatch):
    (tmp_path / "my_words.py").write_text("def cut(text):\n    return [text[:2], text[2:]]")
    (tmp_path / "a.txt").write_text("我们今天去。", encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    assert '"今天去。"' in cli("convert", "a.txt", "--tokeniser", "my_words.cut")
    assert "jieba.lcut" in cli("convert", "a.txt", "--tokeniser", "no_such.cut", fails=True)
    assert texts_of(prosact.read("a.txt", tokeniser=by_twos)) == ["我们", "今天", "去。"]
    assert texts_of(prosact.read("a.txt", tokeniser="spaces")) == ["我们今天去。"]
    with pytest.raises(ProsactError, match="in order and unchanged"):
        prosact.read("a.txt", tokeniser=lambda text: [text[1:]])
