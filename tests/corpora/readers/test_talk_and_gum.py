"""The corpora whose units are sentences."""

import json

import pytest
from support.corpus_files import put

from prosact import Conversation, Word
from prosact.corpora.loading import load_corpus
from prosact.corpora.support.sentences import with_sentences_as_units
from prosact.errors import ProsactError


def load(name, root, **options):
    return load_corpus({"name": name, "root": root, "text": "written", **options})


def lines(conversation):
    return [(unit.speaker, unit.label, conversation.text_of(unit)) for unit in conversation.units]


def textgrid(*intervals):
    rows = "".join(f'{start} {end} "{text}"\n' for start, end, text in intervals)
    header = '"ooTextFile"\n"TextGrid"\n0 9 <exists> 1\n"IntervalTier" "A" 0 9'
    return f"{header} {len(intervals)}\n{rows}"


def test_a_consultation_joins_its_speakers_in_time(tmp_path):
    doctor = textgrid((0, 2, "Hi. <UNSURE>Any pain</UNSURE>?"), (5, 6, "<UNIN/>"), (7, 8, "So, um"))
    put(tmp_path / "day5_consultation02_doctor.TextGrid", doctor)
    put(tmp_path / "day5_consultation02_patient.TextGrid", textgrid((3, 4, "A <UNIN/> little.")))
    [call] = load("talk", tmp_path)["dev"]
    assert lines(call) == [
        ("doctor", "statement", "Hi."),
        ("doctor", "question", "Any pain?"),
        ("patient", "statement", "A little."),
        ("doctor", "fragment", "So, um"),
    ]
    assert [(word.start, word.end) for word in call.words[:3]] == [
        (0, None),
        (None, None),
        (None, 2),
    ]


def test_a_committee_topic_starts_with_each_span(tmp_path):
    turns = [
        ("The Chair (Hon. A (B))", "Order. [Laughter.]"),
        ("Ms. Roe", "Is Mr. Poe\N{EM DASH}our guest\N{EM DASH}here?"),
        ("The Chair", "[Inaudible.]"),
        ("The Chair", "Next item."),
        ("Ms. Roe", "But he\N{EM DASH}"),
    ]
    meeting = {
        "meeting_transcripts": [{"speaker": name, "content": text} for name, text in turns],
        "topic_list": [
            {"topic": "guests", "relevant_text_span": [["1", "1"], ["4", "4"]]},
            {"topic": "items", "relevant_text_span": [["2", "3"]]},
        ],
    }
    put(tmp_path / "val" / "covid_1.json", json.dumps(meeting))
    [read] = load("talk", tmp_path, part="committees")["dev"]
    assert [line[:2] for line in lines(read)] == [
        ("The Chair", "statement"),
        ("Ms. Roe", "question"),
        ("The Chair", "statement"),
        ("Ms. Roe", "fragment"),
    ]
    starts = [(topic.first_word, topic.label) for topic in read.topics]
    assert starts == [(0, "guests"), (7, "items"), (9, "guests")]


def test_coffee_orders_are_bundled(tmp_path):
    order = {"utterances": [{"speaker": "user", "text": "One tea, please. Is it hot?"}]}
    put(tmp_path / "data_00.json", json.dumps([order] * 21))
    bundles = load("talk", tmp_path, text="spoken")["train"]
    assert [len(bundle.units) for bundle in bundles] == [40, 2]
    assert lines(bundles[1])[1] == ("user", "question", "is it hot")
    with pytest.raises(ProsactError, match="found none"):
        load("talk", tmp_path, part="committees")


@pytest.mark.parametrize("name", ["data_00.json", "train/covid_1.json"])
@pytest.mark.parametrize("text", ["", '[{"utter', "[1]", '{"a": 1}', "null"])
def test_damaged_talk_is_named(tmp_path, name, text):
    put(tmp_path / name, text)
    with pytest.raises(ProsactError, match=r"\.json"):
        load("talk", tmp_path)


GUM = """\
# s_type = frag
# text = A headline
1\tA

# s_type = wh
# speaker = Ana
# text = Who's there --
1-2\tWho's

# s_type = decl
# speaker = Ben
# text = Me?
1\tMe

"""


def test_gum_takes_questions_from_the_sentence_type(tmp_path):
    path = tmp_path / "GUM_conversation_atoms.conllu"
    put(path, GUM)
    splits = load("gum", tmp_path, text="spoken")
    assert splits["train"] == []
    assert lines(splits["dev"][0]) == [
        ("Ana", "question", "who's there"),
        ("Ben", "statement", "me"),
    ]
    put(path, GUM[:-8])
    with pytest.raises(ProsactError, match="ends within a sentence"):
        load("gum", tmp_path)


def test_a_sentence_runs_through_an_overlap_but_not_a_long_pause():
    words = [("Is", "A", 0), ("Yes.", "B", 0.2), ("it?", "A", 0.4), ("So", "A", 1), ("No.", "A", 4)]
    timed = tuple(Word(text, speaker, start, start + 0.3) for text, speaker, start in words)
    assert lines(with_sentences_as_units(Conversation("call", timed))) == [
        ("A", "question", "Is it?"),
        ("B", "statement", "Yes."),
        ("A", "fragment", "So"),
        ("A", "statement", "No."),
    ]


def test_real_counts(corpora):
    committees = load("talk", corpora / "talk", part="committees").values()
    assert [len(split) for split in committees] == [24, 6, 6]
    assert all(len(meeting.topics) > 1 for split in committees for meeting in split)
    assert [len(split) for split in load("gum", corpora / "gum").values()] == [0, 16, 19]
