"""Stories come from Hub-4, Transcriber and closed captions, for `data=bn` and `data=folder`."""

import pytest

from prosact import read
from prosact.corpora.loading import load_corpus

SHOWS = {
    "hub4.sgml": """<episode program="Model News">
<section type=report startTime=0 endTime=2><turn speaker=Ann startTime=0 endTime=2>
Good evening.</turn></section>
<section type=report startTime=2 endTime=5><turn speaker=Ann startTime=2 endTime=5>
A bridge has opened.</turn></section>
<section type=report startTime=5 endTime=8><turn speaker=Bob startTime=5 endTime=8>
Rain is coming.</turn></section>
</episode>""",
    "transcriber.trs": """<?xml version="1.0"?><Trans><Episode>
<Section type="filler" startTime="0" endTime="2"><Turn startTime="0" endTime="2">
<Sync time="0"/>Good evening.</Turn></Section>
<Section type="report" startTime="2" endTime="5"><Turn startTime="2" endTime="5">
<Sync time="2"/>A bridge has opened.</Turn></Section>
<Section type="report" startTime="5" endTime="8"><Turn startTime="5" endTime="8">
<Sync time="5"/>Rain is coming.</Turn></Section>
</Episode></Trans>""",
    "captions.srt": """1
00:00:00,000 --> 00:00:02,000
>> Good evening.

2
00:00:02,000 --> 00:00:04,000
>>> A bridge has

3
00:00:04,000 --> 00:00:08,000
opened. >>> Rain
is coming.
""",
    "captions.vtt": """WEBVTT

00:00.000 --> 00:02.000
&gt;&gt;&gt; Good evening.

00:02.000 --> 00:08.000
&gt;&gt;&gt; A bridge has opened.
&gt;&gt;&gt; Rain is coming.
""",
    "captions.txt": "Good evening.\n>>> A bridge has opened.\n>>>\nRain is coming.\n",
    "named.txt": "ANN: Good evening.\n>>> BOB: A bridge has opened.\n>>> ANN: Rain is coming.\n",
}


@pytest.mark.parametrize("corpus", ["bn", "folder"])
@pytest.mark.parametrize("name", SHOWS)
def test_each_story_is_a_topic(tmp_path, corpus, name):
    for split in ("train", "dev", "test"):
        (tmp_path / split).mkdir()
        (tmp_path / split / f"{split}-{name}").write_text(SHOWS[name])
    [show] = load_corpus({"name": corpus, "root": tmp_path, "text": "written"})["test"]
    texts = [word.text for word in show.words]
    assert " ".join(texts) == "Good evening. A bridge has opened. Rain is coming."
    assert [texts[topic.first_word] for topic in show.topics] == ["Good", "A", "Rain"]


def test_a_cue_that_is_cut_at_a_story_gets_no_time_made_up(tmp_path):
    (tmp_path / "show.srt").write_text(SHOWS["captions.srt"])
    [show] = read(tmp_path / "show.srt")
    times = {word.text: (word.start, word.end) for word in show.words}
    assert times["A"] == (2, None)
    assert times["opened."] == (4, None)
    assert times["Rain"] == (None, None)
    assert times["coming."] == (None, 8)


def test_captions_without_the_mark_have_no_topics(tmp_path):
    (tmp_path / "show.srt").write_text(SHOWS["captions.srt"].replace(">>> ", ""))
    assert not read(tmp_path / "show.srt")[0].topics
