import io
import json

import pytest

from prosact import Conversation, Word
from prosact.formats import write


@pytest.fixture
def chat(cli, monkeypatch):
    """Runs `prosact chat --json` on these lines, and returns its replies."""

    def run(lines, *arguments, fails=False):
        text = "".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines)
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        output = cli("chat", "--json", *arguments, fails=fails)
        return output if fails else [json.loads(line) for line in output.splitlines()]

    return run


def timed(*phrases):
    """Each phrase is its start and its words, which take 0.3 s each."""
    return [
        {"text": word, "start": start + 0.3 * place, "end": start + 0.3 * (place + 1)}
        for start, words in phrases
        for place, word in enumerate(words.split())
    ]


def test_each_line_gets_one_line_of_json(chat):
    replies = chat(["find some jazz", "", {"text": "play Lemon Static"}])
    assert [list(reply) for reply in replies] == [["reply", "intent", "slots", "action"]] * 3
    assert (replies[0]["intent"], replies[0]["slots"]) == ("LookupMusic", {"genre": "Jazz"})
    assert [reply["action"] is None for reply in replies] == [True, True, False]


def test_a_song_that_is_added_can_be_asked_for_at_once(chat):
    replies = chat([{"add": {"song_name": "Undertow", "artist": "The Moorings"}}, "play undertow"])
    assert replies[1]["action"]["item"] == {"song_name": "Undertow", "artist": "The Moorings"}


@pytest.mark.parametrize(
    "line", ['{"text": ', '{"say": "yes"}', '{"text": "yes", "confidence": "high"}', '{"add": 3}']
)
def test_a_bad_line_is_reported_with_its_number(chat, line):
    assert "standard input:2" in chat(["hello", line, "bye"], fails=True).replace(", line ", ":")


def test_the_same_pause_ends_a_whole_request_and_not_a_broken_one(chat):
    broken = chat(timed((0, "play something by"), (1.6, "ironwick")))
    assert [reply["heard"] for reply in broken] == ["play something by ironwick"]
    whole = chat(timed((0, "play jazz please"), (1.6, "thanks")))
    assert [reply["heard"] for reply in whole] == ["play jazz please", "thanks"]


def test_a_timed_transcript_is_cut_into_turns(chat, tmp_path):
    said = timed((0, "play some punk"), (6, "the second one"))
    words = tuple(Word(word["text"], None, word["start"], word["end"]) for word in said)
    write([Conversation("drive", words)], tmp_path / "drive.jsonl")
    replies = chat([], tmp_path / "drive.jsonl")
    assert replies[1]["action"]["item"]["song_name"] == "Bus Stop Manifesto"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--model", "icsi"], "needs a model of task=slots"),
        (["--endpointer", "icsi"], "task=turn_end"),
        (["--knowledge", "absent.ttl"], "absent.ttl"),
    ],
)
def test_a_wrong_model_or_file_gets_a_message(chat, arguments, message):
    assert message in chat([], *arguments, fails=True)
