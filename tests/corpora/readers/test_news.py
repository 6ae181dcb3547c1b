"""Stories come from Hub-4, Transcriber and closed captions, for `data=bn` and `data=folder`."""

import pytest
from support import acts_of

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


BULLETIN = r"""**Ann Reader:**

Good evening. **\*drum roll\***

**Break:**

**Ann Reader:**

[A bridge opens](https://example.org/new bridge_(north))

A [new bridge](https://example.org/a) has _opened_. The mayor writes:

> Is it `safe`?

![The bridge](bridge.png)

**The Mayor:** [It holds!](https://example.org/clip)

**Break:**

**Break:**

**Ann Reader:** Rain is coming:

- tonight
- tomorrow

**Break:**
"""


@pytest.fixture
def bulletins(tmp_path):
    """The test show of a folder whose three shows have this text."""

    def read_bulletins(markdown, **options):
        for number in range(3):
            (tmp_path / f"news-{number}.md").write_text(markdown)
        [show] = load_corpus({"name": "bn", "root": tmp_path, **options})["test"]
        return show

    return read_bulletins


def test_a_bulletin_has_its_spoken_words_and_no_headline(bulletins):
    show = bulletins(BULLETIN, text="written")
    assert acts_of(show) == [
        ("Ann Reader", "statement", "Good evening."),
        ("Ann Reader", "statement", "A new bridge has opened."),
        ("Ann Reader", "fragment", "The mayor writes:"),
        ("Ann Reader", "question", "Is it safe?"),
        ("The Mayor", "statement", "It holds!"),
        ("Ann Reader", "fragment", "Rain is coming:"),
        ("Ann Reader", "fragment", "tonight"),
        ("Ann Reader", "fragment", "tomorrow"),
    ]


def test_one_notice_tells_of_the_headlines(bulletins, caplog):
    bulletins(BULLETIN)
    assert caplog.text.count("headlines") == 1
    assert "news-0 and 2 more conversations have headlines" in caplog.text


def test_each_break_before_words_starts_a_story(bulletins):
    show = bulletins(BULLETIN)
    assert [show.words[topic.first_word].text for topic in show.topics] == ["good", "a", "rain"]


def test_a_bulletin_without_a_break_has_no_topics(bulletins):
    assert not bulletins(BULLETIN.replace("**Break:**", "")).topics


def test_a_readme_is_not_taken_for_a_show(bulletins, tmp_path, caplog):
    (tmp_path / "zREADME.md").write_text("# News\n\n**Note:** these are the shows.\n")
    assert bulletins(BULLETIN).id == "news-2"
    assert "zREADME.md" in caplog.text


def test_the_changelog_bulletins(corpora):
    splits = load_corpus({"name": "bn", "root": corpora / "casual" / "changelog" / "news"})
    shows = [show for split in splits.values() for show in split]
    assert (len(shows), sum(bool(show.topics) for show in shows)) == (171, 168)
    assert not [word.text for show in shows for word in show.words if word.text.startswith("https")]
