"""The model of the report's edits, apart from the page, under seeded random edits in Node."""

import base64
import gzip
import json
import random
import re
import shutil
import subprocess
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import prosact
from prosact import Conversation, Topic, Unit, Word
from prosact.conversation.annotations import links_of
from prosact.conversation.checks import is_checked
from prosact.conversation.timeline import Timeline
from prosact.formats.jsonl import render
from prosact.report.transcript import write_report

NUM_SEEDS = 25


def random_talk(seed, timing, by_speaker):
    """Cues that sometimes overlap, cut into units. Each word carries its number as `n`."""
    rng = random.Random(seed)
    cues = []
    free_from = dict.fromkeys("ABC", 0.0)
    time = 1.0
    for _ in range(14):
        speaker = rng.choice("ABC")
        time = max(time + rng.choice([-0.4, 0.2, 0.7, 1800]), free_from[speaker])
        edges = np.cumsum([time, *(rng.uniform(0.1, 0.5) for _ in range(rng.randint(1, 7)))])
        times = edges.round(2).tolist()
        cue = [
            Word(f"w{n}", speaker, *known_times(timing, speaker, times, n))
            for n in range(len(times) - 1)
        ]
        cues.append(cue)
        time = free_from[speaker] = times[-1]

    words = []
    parts = {}
    numbered = list(enumerate(cues))
    for number, cue in sorted(numbered, key=lambda item: by_speaker and item[1][0].speaker):
        indices = range(len(words), len(words) + len(cue))
        words += [replace(word, extra={"n": n}) for n, word in zip(indices, cue, strict=True)]
        cut = rng.randint(0, len(cue))
        parts[number] = [indices[:cut], indices[cut:]]
    spans = [tuple(part) for number in sorted(parts) for part in parts[number] if part]
    units = [
        Unit(span, words[span[0]].speaker, rng.choice(["question", "statement"]), 0.5)
        for span in spans
        if rng.random() < 0.9
    ]
    units.insert(3, Unit((), "A", "laugh"))
    units[-1] = replace(units[-1], extra={"responds_to": 1})
    pauses = [{"word": 9, "turn_end": 0.5, "wait": 0.3}]
    topics = (Topic(0), Topic(len(words) // 2))
    return Conversation("talk", tuple(words), tuple(units), topics, extra={"pauses": pauses})


def known_times(timing, speaker, times, n):
    start = times[n] if n == 0 else None
    end = times[n + 1] if n == len(times) - 2 else None
    return {
        "words": (times[n], times[n + 1]),
        "captions": (start, end),
        "starts": (start, None),
        "one speaker untimed": (None, None) if speaker == "C" else (start, end),
        "some cues untimed": (None, None) if len(times) % 3 == 0 else (start, end),
        "none": (None, None),
    }[timing]


def job_for(talk, seed, folder):
    write_report([talk], folder / "page.html")
    packed = re.findall(r'"text/plain"[^>]*>([^<]*)<', (folder / "page.html").read_text())
    source, acts = (json.loads(gzip.decompress(base64.b64decode(text))) for text in packed)
    return {"source": source, "acts": acts, "seed": seed, "numSteps": 2 + 2 * seed}


def run_in_node(jobs):
    if not shutil.which("node"):
        pytest.skip("needs Node")
    editor = files("prosact.report") / "templates" / "editor"
    parts = [editor / "edits.js", editor / "saving.js", Path(__file__).parent / "random_edits.js"]
    script = "\n".join(part.read_text() for part in parts)
    done = subprocess.run(
        ["node", "-e", script], input=json.dumps(jobs), capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "talk.jsonl").write_text(text)
        return prosact.read(tmp_path / "talk.jsonl")[0]

    return read


def numbers_of(talk, indices):
    return [talk.words[index].extra["n"] for index in indices]


@pytest.mark.parametrize(
    ("timing", "by_speaker"),
    [
        ("words", False),
        ("words", True),
        ("captions", False),
        ("captions", True),
        ("starts", False),
        ("one speaker untimed", False),
        ("some cues untimed", False),
        ("none", False),
    ],
)
def test_no_edit_moves_a_word_and_undoing_all_gives_the_original(
    timing, by_speaker, read, tmp_path
):
    talks = [read(render([random_talk(seed, timing, by_speaker)])) for seed in range(NUM_SEEDS)]
    results = run_in_node([job_for(talk, seed, tmp_path) for seed, talk in enumerate(talks)])
    assert len({kind for result in results for kind in result["types"]}) == 11

    for talk, result in zip(talks, results, strict=True):
        assert read(result["undone"]) == talk
        assert result["saved"] == result["redone"] == result["fromDraft"]
        saved = read(result["saved"])
        numbers = numbers_of(saved, range(len(saved.words)))
        assert sorted(numbers) == list(range(len(talk.words)))

        timeline = Timeline.of(saved.words)
        before = np.array(Timeline.of(talk.words).spread())[:, numbers]
        # Reading puts turns that start together a millisecond apart.
        np.testing.assert_allclose(timeline.spread(), before, rtol=0, atol=5e-3)
        for word, number in zip(saved.words, numbers, strict=True):
            old = talk.words[number]
            assert old.start in (None, word.start) and old.end in (None, word.end)
            assert ("estimated" in word.extra) == ((old.start, old.end) != (word.start, word.end))
        if timing == "words":  # no word is ordered as if it came in a later cue
            assert np.abs(timeline.anchor - timeline.start).max() < 60

        stored = [
            [unit.speaker, unit.label, [saved.words[n].text for n in unit.words], is_checked(unit)]
            for unit in saved.units
        ]
        assert stored == result["shown"]
        assert all(saved.words[n].speaker == u.speaker for u in saved.units for n in u.words)
        labels = {unit.label for unit in saved.units if unit.label}
        assert len({label.lower() for label in labels}) == len(labels)
        first_words = [topic.first_word for topic in saved.topics]
        assert numbers_of(saved, first_words) == [topic.first_word for topic in talk.topics]
        assert numbers_of(saved, [saved.extra["pauses"][0]["word"]]) == [9]
        for opener in set(links_of(saved)) - {None}:
            assert talk.units[1].words[0] in numbers_of(saved, saved.units[opener].words)
