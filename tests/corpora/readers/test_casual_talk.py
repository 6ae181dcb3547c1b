"""CABNC, the podcasts and the earnings calls."""

import pytest
from support import acts_of
from support.corpus_files import put

from prosact.corpora.loading import load_corpus
from prosact.corpora.standard_splits import every_sixth
from prosact.errors import ProsactError

HEADER = "token|speaker|ts|endTs|punctuation|case\n"
RECORDINGS = """\
****** BNC Text KZZ ******
PS001    Ag5 m (Al, age 68, retired)
*** 2 recordings ***
   1. Tape 1 recorded on 1992-01-31. LocationLeeds ( home )
*** 1 (Tape 1) ***
Al (PS001)   [1] Is the kettle [...] on?
Unknown speaker
(KZZPSUNK)   [2] ... It is [laugh] but it's
             gone cold. ...
             [3] Aye
Al (PS001)   [...]
*** 2 (Tape 2) ***
Al (PS001)   [4] [cough]
"""


def load(name, root, **options):
    return load_corpus({"name": name, "root": root, "text": "written", **options})


def test_every_sixth_is_dev_and_the_next_is_test():
    splits = every_sixth("mlkjihgfedcba")
    assert ["".join(names) for names in splits.values()] == ["abcdehijk", "fl", "gm"]


def test_cabnc_has_a_unit_for_each_numbered_sentence(tmp_path):
    put(tmp_path / "KZZ.txt", RECORDINGS)
    [recording] = load("cabnc", tmp_path)["train"]
    assert recording.id == "KZZ-1"
    assert acts_of(recording) == [
        ("PS001", "question", "Is the kettle on?"),
        ("KZZPSUNK", "statement", "It is but it's gone cold."),
        ("KZZPSUNK", "fragment", "Aye"),
    ]


def test_an_episode_loses_its_breaks_and_markup(tmp_path):
    turns = [r"**Jo:** Hi \[laughs\] *there*. Ready?", "**Break:** Buy.", r"**Al:** \[01:02\] Yes."]
    put(tmp_path / "friends" / "1.md", "\n\n".join(turns))
    [episode] = load("podcasts", tmp_path, part="friends")["train"]
    assert [said for _, _, said in acts_of(episode)] == ["Hi there.", "Ready?", "Yes."]


def test_a_recognisers_words_take_the_human_sentences_and_speakers(tmp_path):
    human = "Sales|1||||UC\nrose|1|||,|LC\n<laugh>|1|||.|LC\nWhy|2||.||UC\nso|2|||?|LC\n"
    heard = "Sails|UU|0|1|.|\nrose|UU|1|2||\nwhy|UU|3|4||\num|UU|4|5||\nso|UU|5|6|.|\n"
    put(tmp_path / "transcripts" / "nlp_references" / "1.nlp", HEADER + human)
    put(tmp_path / "output" / "google" / "1.nlp", HEADER + heard + "  \n")
    [call] = load("earnings21", tmp_path)["train"]
    assert acts_of(call) == [("1", "statement", "Sales rose."), ("2", "question", "Why so?")]
    [call] = load("earnings21", tmp_path, words="google")["train"]
    assert acts_of(call) == [("1", "statement", "Sails. rose"), ("2", "question", "why um so.")]
    assert (call.words[2].speaker, call.words[2].start) == ("2", 3)
    assert call.extra == {"punctuation": "machine"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word|who\nSo|1\n", "line 1: expected a header"),
        (HEADER + "So|1||||UC\nwe|1", "line 3: a row has too few columns"),
        (HEADER + "So|1|soon|||UC\n", "line 2: expected times"),
        (HEADER, "has no words"),
    ],
)
def test_a_damaged_transcript_is_named(tmp_path, text, message):
    put(tmp_path / "rev16" / "1.nlp", text)
    with pytest.raises(ProsactError, match=message):
        load("podcasts", tmp_path)


def test_cabnc_has_as_many_units_as_numbered_sentences_with_words(corpora, tmp_path):
    (tmp_path / "KB2.txt").symlink_to(corpora / "casual" / "cabnc" / "KB2.txt")
    recordings = load("cabnc", tmp_path)["train"]
    # Its header counts 5,729 sentences, some of which are only unclear speech.
    assert 0.95 * 5729 < sum(len(recording.units) for recording in recordings) <= 5729
