"""Runs a plan's commands, and measures what they cost."""

import json
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from dataclasses import asdict, dataclass
from pathlib import Path

from benchmarks.results.extra_figures import extra_figures
from benchmarks.speed.generated import ONE_THREAD
from prosact.base.storage import write_text

KILOBYTES_PER_GIGABYTE = 2**20
STOPPED_FILE = "stopped.json"  # in a stopped run's folder: its command, and its cost so far


@dataclass(frozen=True)
class Cost:
    """The time that a run took, and its peak memory."""

    wall_seconds: int = 0
    cpu_seconds: int = 0
    gigabytes: float = 0.0

    def followed_by(self, later: "Cost") -> "Cost":
        """The cost of two parts of one run."""
        return Cost(
            self.wall_seconds + later.wall_seconds,
            self.cpu_seconds + later.cpu_seconds,
            max(self.gigabytes, later.gigabytes),
        )


def do_run(command: str, folder: Path, corpora: Path, threads: int = 1) -> dict:
    """Runs a plan's command with `folder` as its output, and returns its scores and costs.

    A run that stopped after a checkpoint goes on from there, and the cost covers all its parts.
    """
    arguments = [*arguments_of(command, folder.parent, corpora), f"output_dir={folder}"]
    corpus = re.search(r"\bdata=(\w+)", command)
    if corpus and "data.root=" not in command:
        arguments.append(f"data.root={corpora / corpus[1]}")
    earlier_cost = _cost_so_far(command, folder)
    if earlier_cost is not None:
        arguments.append("resume=true")
    is_own_folder = earlier_cost is not None or not folder.exists()

    has_finished, cost = _run_prosact(arguments, threads)
    cost = (earlier_cost or Cost()).followed_by(cost)
    if not has_finished:
        if not (is_own_folder and (folder / "checkpoints" / "last.ckpt").exists()):
            sys.exit(f"The run {folder.name} failed.")
        write_text(folder / STOPPED_FILE, json.dumps({"command": command, "cost": asdict(cost)}))
        sys.exit(f"The run {folder.name} stopped. The same command goes on with it.")
    (folder / STOPPED_FILE).unlink(missing_ok=True)

    scores_by_split = json.loads((folder / "metrics.json").read_text())
    details = json.loads((folder / "details.json").read_text())
    return {
        "command": command,
        **scores_by_split,
        "baselines": details["test"]["baselines"],
        "parts": details["test"].get("parts", {}),
        "extras": extra_figures(folder, details),
        **asdict(cost),
    }


def do_study(command: str, runs: Path, corpora: Path) -> str:
    """Runs a study's script, and returns what it printed."""
    process = subprocess.run(
        [sys.executable, "-m", *arguments_of(command, runs, corpora)],
        env=os.environ | ONE_THREAD,
        stdout=subprocess.PIPE,
        text=True,
    )
    if process.returncode:
        sys.exit(f"The study {command} failed.")
    return process.stdout


def arguments_of(command: str, runs: Path, corpora: Path) -> list[str]:
    """The words of a plan's command, with its folders filled in."""
    return [word.format(corpora=corpora, runs=runs) for word in shlex.split(command)]


def _cost_so_far(command: str, folder: Path) -> Cost | None:
    """What this command has cost, if it was stopped in `folder`."""
    if not (folder / STOPPED_FILE).exists():
        return None
    stopped = json.loads((folder / STOPPED_FILE).read_text())
    if stopped["command"] != command:
        sys.exit(f"{folder} holds a stopped run of another command. Remove it, and try again.")
    return Cost(**stopped["cost"])


def _run_prosact(arguments: list[str], threads: int) -> tuple[bool, Cost]:
    """Whether the command came to its end, and what it cost."""
    started = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-m", "prosact", *arguments],
        env=os.environ | dict.fromkeys(ONE_THREAD, str(threads)),
    )
    # Ctrl-C reaches the run too, which needs time to write its checkpoint.
    earlier_handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    _, status, usage = os.wait4(process.pid, 0)
    signal.signal(signal.SIGINT, earlier_handler)
    cost = Cost(
        wall_seconds=round(time.monotonic() - started),
        cpu_seconds=round(usage.ru_utime + usage.ru_stime),
        gigabytes=round(usage.ru_maxrss / KILOBYTES_PER_GIGABYTE, 1),
    )
    return status == 0, cost
