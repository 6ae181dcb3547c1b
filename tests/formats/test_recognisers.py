"""What the results of recognisers and captions hold beside the plain case."""

import pytest
from support.transcripts import said, turns_of


@pytest.mark.parametrize(
    ("bare", "text", "expected"),
    [
        ("are you there yes", "Are you there? Yes.", "Are you there? Yes."),
        ("is it twenty five no", "Is it 25? No.", "Is it twenty five? No."),
        ("twenty five yes", "25, yes!", "twenty five, yes!"),
        ("I'm well known no", 'I\'m "well-known", no?', 'I\'m "well known", no?'),
        ("qué hora es", "¿Qué hora es?", "¿Qué hora es?"),
        ("so um we left", "So we left.", "So um we left."),
        ("at 5 p.m. then go", "At 5 p.m., then. Go?", "At 5 p.m., then. Go?"),
        ("駅 まで 歩く はい", "駅まで歩く。はい、", "駅 まで 歩く。 はい、"),
    ],
)
def test_bare_words_take_the_punctuation_of_their_text(read, bare, text, expected):
    words = [{"word": word, "start": n, "end": n + 0.5} for n, word in enumerate(bare.split())]
    found = said(read("a.json", {"text": text, "words": words}))
    assert found == [(word, None, n, n + 0.5) for n, word in enumerate(expected.split())]


def test_a_key_named_topics_does_not_make_a_result_native(read):
    words = [{"text": "Hi", "start": 1200, "end": 1500, "confidence": 0.9}]
    result = {"id": "x", "status": "completed", "audio_url": "a", "words": words, "topics": []}
    assert said(read("a.json", result)) == [("Hi", None, 1.2, 1.5)]


def test_google_gives_a_conversation_for_each_file_and_no_speaker_0(read):
    def result(word):
        words = [{"word": word, "startOffset": "1s", "endOffset": "2s", "speakerTag": 0}]
        return {"transcript": {"results": [{"alternatives": [{"words": words}]}]}}

    found = read(
        "a.json", {"results": {"gs://b/x.wav": result("so"), "gs://b/y.wav": result("no")}}
    )
    assert [(item.id, said([item])) for item in found] == [
        ("x", [("so", None, 1, 2)]),
        ("y", [("no", None, 1, 2)]),
    ]
    assert read("a.json", {"results": {"gs://b/x.wav": result("so")}})[0].id == "a"


def test_speechmatics_says_which_word_a_mark_joins(read):
    items = [("so", None), ('"', "next"), ("well", None), ("-", "both"), ("known", None)]
    items.append(('"', "previous"))
    results = [
        {"alternatives": [{"content": text}], "start_time": n, "end_time": n + 1, "attaches_to": to}
        for n, (text, to) in enumerate(items)
    ]
    found = said(read("a.json", {"results": results}))
    assert found == [("so", None, 0, 1), ('"well-known"', None, 2, 5)]


def test_oyez_without_a_speaker_or_a_last_end(read):
    turns = [
        {"speaker": {"name": "Al Day"}, "text_blocks": [{"start": 1, "stop": 2, "text": "So."}]},
        {"speaker": None, "text_blocks": [{"start": 2, "stop": 0, "text": "No."}]},
    ]
    found = read("a.json", {"id": 7, "title": "T", "transcript": {"sections": [{"turns": turns}]}})
    assert said(found) == [("So.", "Al Day", 1, 2), ("No.", None, 2, None)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("", "<v Al><ruby>Go<rt>goh</rt></ruby>&nbsp;on"),
        ("", "<v Al><ruby>Go<rt.small>goh</ruby> on"),
        ("", "<v Al>Go<00:01.500>&nbsp;on"),
        ("", "<v Al>Go&amp;nbsp;on"),
        ('1 "Al" (1234)\n', "Go on"),
    ],
)
def test_webvtt(read, name, text):
    assert turns_of(read("a.vtt", f"WEBVTT\n\n{name}00:01.000 --> 00:02.000\n{text}")) == [
        "Al: Go on"
    ]
