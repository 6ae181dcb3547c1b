"""`prosact predict` with the shipped models, on transcripts."""

import io
import json
import re
import subprocess
import sys
from dataclasses import replace

import pytest
from support import ROOT

import prosact
from prosact.formats import write
from prosact.inference import folder

SAMPLE = ROOT / "examples" / "sample.txt"


@pytest.mark.parametrize(("name", "question"), [("icsi", "question"), ("ami", "el.inf")])
def test_a_shipped_model_finds_the_sentences_of_plain_text(name, question):
    result = prosact.load(name).predict(prosact.read(SAMPLE)[0])
    assert (
        all(result.text_of(unit)[-1] in ".?," for unit in result.units) and len(result.units) >= 7
    )
    assert result.units[0].label == question and bool(result.topics) == (name == "ami")
    assert (
        sum(path.stat().st_size for path in (ROOT / "src/prosact/pretrained").glob(f"{name}*/*"))
        <= 8e6
    )


def test_given_units_are_kept(call):
    result = prosact.load("icsi").predict(call)
    assert [unit.words for unit in result.units] == [unit.words for unit in call.units]
    assert result.units[0].label == "question"


@pytest.mark.parametrize("look_ahead", [0, 2])
def test_a_stream_never_depends_on_words_past_its_look_ahead(demo, look_ahead):
    model, words = prosact.load("icsi"), demo["test"][0].words[:60]

    def emitted(words):
        stream = model.stream(look_ahead)
        return [stream.push(word) for word in words], stream.finish()

    steps, rest = emitted(words)
    others, _ = emitted(
        [*words[:40], *(replace(word, text="no?", speaker="Z") for word in words[40:])]
    )
    assert others[:40] == steps[:40] and others[40:] != steps[40:]
    assert all(
        unit.words[-1] == number - look_ahead
        for number, units in enumerate(steps)
        for unit in units
    )
    assert sorted(
        index for units in (*steps, rest) for unit in units for index in unit.words
    ) == list(range(60))


def test_the_stream_command_reports_a_bad_line_and_goes_on(cli, monkeypatch, capsys):
    lines = b'Ana: Are you ready?\n{"text": \n{"text": "Yes.", "speaker": "Ben"}\n'
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(lines)))
    assert prosact.cli.main(["predict", "--stream", "--look-ahead", "1"]) == 1
    output, errors = capsys.readouterr()
    assert [json.loads(line)["text"] for line in output.splitlines()] == [
        "Are you ready?",
        "Yes.",
    ] and "line 2" in errors


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], ["torch", "numpy"]),
        (["convert", str(SAMPLE), "--segments", "-o", "a.jsonl"], ["torch"]),
        (["score", "call.jsonl", "call.jsonl"], ["torch"]),
        (
            ["predict", str(SAMPLE), "-o", "a.html"],
            ["pytorch_lightning", "hydra", "transformers", "sklearn", "numba"],
        ),
    ],
)
def test_light_commands_stay_light(tmp_path, call, arguments, absent):
    write([call], tmp_path / "call.jsonl")
    program = (
        f"import sys, prosact.cli; assert not prosact.cli.main({arguments}); print(*sys.modules)"
    )
    loaded = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    assert "prosact.cli" in loaded.stdout.split() and not set(absent) & set(loaded.stdout.split())


def test_a_notice_is_said_once_with_a_count(cli, call, tmp_path):
    words = tuple(replace(word, start=None, end=None) for word in call.words)
    for name in "ab":
        talks = [replace(call, id=f"{name}{number}", words=words) for number in range(3)]
        write(talks, tmp_path / f"{name}.jsonl")
    cli("predict", "a.jsonl", "b.jsonl")
    [notice] = [line for line in cli.notices.splitlines() if "no word times" in line]
    assert "a0 and 5 more conversations" in notice


def test_a_terminal_and_a_text_file_get_tagged_lines(cli, call, tmp_path, monkeypatch):
    write([replace(call, topics=())], tmp_path / "call.jsonl")
    cli("predict", "call.jsonl", "--model", "icsi", "-o", "out.txt")
    text = (tmp_path / "out.txt").read_text()
    assert re.fullmatch(r"0:00  A  question +\d+%  Ready\?", text.splitlines()[0])
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines, legend = cli("predict", "call.jsonl", "--model", "icsi").split("\n\n")
    assert lines + "\n" == text
    assert re.match(r"question +Asks something\.\n", legend)


def test_a_file_gets_a_functions_code_and_a_terminal_its_name(cli, call, tmp_path, monkeypatch):
    write([replace(call, topics=())], tmp_path / "call.jsonl")
    cli("predict", "call.jsonl", "-o", "out.txt")
    in_file = (tmp_path / "out.txt").read_text().splitlines()[0]
    assert re.fullmatch(r"0:00  A  question +\d+%  checkQuestion +\d+%  Ready\?", in_file)
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    on_terminal = cli("predict", "call.jsonl").splitlines()[0]
    assert re.fullmatch(r"0:00  A  question +\d+%  check +\d+%  Ready\?", on_terminal)


def test_the_device_and_the_trust_reach_load(cli, monkeypatch):
    assert "not the name of a device" in cli("predict", SAMPLE, "--device", "gpu", fails=True)
    calls = []
    model = prosact.load()
    monkeypatch.setattr(folder, "load", lambda _, **options: calls.append(options) or model)
    cli("predict", SAMPLE)
    cli("predict", SAMPLE, "--trust-code", "--device", "auto")
    assert calls == [{"device": "cpu", "trust_code": False}, {"device": "auto", "trust_code": True}]
