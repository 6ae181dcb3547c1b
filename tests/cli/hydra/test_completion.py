import shutil
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("line", "suggestions"),
    [
        ("prosact tra", ["train"]),
        ("prosact train data=sw", ["data=swda"]),
        ("prosact train callbacks.a._target_=b.C trainer.max_ep", ["trainer.max_epochs="]),
        (
            "prosact train lexical=transformer lexical.fro",
            ["lexical.frozen=", "lexical.frozen_layers="],
        ),
        ("prosact evaluate segm", ["segmenter_dir="]),
        ("prosact train data=nothing trainer.max_ep", []),
        ("prosact predict ", []),
    ],
)
def test_a_line_is_completed(cli, monkeypatch, line, suggestions):
    monkeypatch.setenv("COMP_LINE", line)
    assert cli("-sc", "query=bash").split() == suggestions
    assert cli("train", "-sc", "query=bash").split() == suggestions or line == "prosact tra"


@pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")
def test_the_hook_completes_in_bash(cli, tmp_path):
    program = tmp_path / "prosact"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -m prosact "$@"\n')
    program.chmod(0o755)
    script = f"""
        PATH="{tmp_path}:$PATH"
        {cli("train", "-sc", "install=bash")}
        COMP_LINE="prosact train task=joi" COMP_CWORD=2
        $(complete -p prosact | grep -o '[a-z_]*_completion')
        echo "${{COMPREPLY[@]}}"
    """
    result = subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=True)
    assert result.stdout == "task=joint\n"
