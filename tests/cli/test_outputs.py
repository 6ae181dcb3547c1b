"""No output replaces an input, loses its permissions, or fails without saying so."""

import json
import os
import random
import resource
import subprocess
import sys

import pytest

import prosact

CTM = "r 1 0 1 one\nr 1 2 1 two\n"
RTTM = "SPEAKER r 1 0 5 <NA> <NA> Al <NA>\n"


def test_no_output_replaces_an_input(cli, tmp_path):
    (tmp_path / "a.ctm").write_text(CTM)
    (tmp_path / "r.rttm").write_text(RTTM)
    error = cli("convert", "a.ctm", "--rttm", "r.rttm", "-o", "{id}.rttm", fails=True)
    assert "also an input" in error
    assert (tmp_path / "r.rttm").read_text() == RTTM


@pytest.mark.parametrize("output", ["file/out.csv", "folder.csv", "file/{id}/out.csv"])
def test_an_output_that_cannot_be_written_is_refused_before_reading(cli, tmp_path, output):
    (tmp_path / "file").touch()
    (tmp_path / "folder.csv").mkdir()
    assert output in cli("convert", "missing.txt", "-o", output, fails=True)


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_that_is_overwritten_keeps_its_mode(cli, tmp_path, mode):
    (tmp_path / "a.ctm").write_text(CTM)
    (tmp_path / "b.csv").touch()
    (tmp_path / "b.csv").chmod(mode)
    cli("convert", "a.ctm", "-o", "b.csv")
    assert (tmp_path / "b.csv").stat().st_mode & 0o777 == mode


def test_files_of_one_name_keep_their_conversations_apart(cli, tmp_path):
    for name in ("a/call.txt", "b/call.txt", "b/call.md", "b/other.txt"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("Hello.")
    cli("convert", "a/call.txt", "b/call.txt", "b/call.md", "b/other.txt", "-o", "all.csv")
    ids = [conversation.id for conversation in prosact.read("all.csv")]
    assert ids == ["a/call", "b/call.txt", "b/call.md", "other"]


@pytest.mark.parametrize("arguments", [[], ["-o", "b.xlsx"]])
def test_a_full_disk_is_one_error(tmp_path, arguments):
    (tmp_path / "a.ctm").write_text("".join(f"r 1 {n} 0.5 so\n" for n in range(2000)))
    with (tmp_path / "output").open("w") as output:
        done = subprocess.run(
            [sys.executable, "-B", "-m", "prosact", "convert", "a.ctm", *arguments],
            cwd=tmp_path,
            env=os.environ | {"PYTHONUNBUFFERED": "1"},
            stdout=output,
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)),
        )
    _, error = done.stderr.splitlines()
    assert done.returncode == 1 and error.startswith("error: ")


def test_srt(cli, tmp_path):
    (tmp_path / "a.csv").write_text("start,end,speaker,act,text\n1,2.5,Al,q,Go on?\n3,4,Jo,s,Yes.")
    cli("convert", "a.csv", "-o", "b.srt")
    assert (tmp_path / "b.srt").read_text() == (
        "1\n00:00:01,000 --> 00:00:02,500\nAl: Go on?\n\n"
        "2\n00:00:03,000 --> 00:00:04,000\nJo: Yes.\n"
    )
    assert "cannot hold: labels" in cli.notices


def test_each_word_gets_the_turn_that_it_overlaps_most_or_is_nearest_to(cli, tmp_path):
    generator = random.Random(0)
    turns = [(generator.uniform(5, 95), generator.expovariate(0.4)) for _ in range(40)]
    words = sorted((generator.uniform(0, 100), generator.uniform(0.1, 2)) for _ in range(300))
    (tmp_path / "a.ctm").write_text(
        "".join(f"r 1 {start} {length} so\n" for start, length in words)
    )
    (tmp_path / "a.rttm").write_text(
        "".join(
            f"SPEAKER r 1 {at} {span} <NA> <NA> s{n} <NA>\n" for n, (at, span) in enumerate(turns)
        )
    )
    for word in json.loads(cli("convert", "a.ctm", "--rttm", "a.rttm"))["words"]:
        overlaps = [min(at + span, word["end"]) - max(at, word["start"]) for at, span in turns]
        assert overlaps[int(word["speaker"][1:])] == pytest.approx(max(overlaps), abs=1e-5)
