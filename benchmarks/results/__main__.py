"""Does the runs and studies behind the manual's figures, and writes their tables and plots.

Without arguments, this rewrites the tables and plots from the records. With --corpora, it first
does the named runs and studies, or all that have no record. Each takes one thread.
"""

import argparse
import json
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.results.extra_figures import extra_figures
from benchmarks.results.figures import Figures
from benchmarks.results.pages import ROOT, blocks_of_figures, write_blocks
from benchmarks.results.plans import PLAN_NAMES, Plan, printed_path
from benchmarks.results.plots import draw_plots
from benchmarks.speed.generated import ONE_THREAD
from prosact.base.storage import write_text

KILOBYTES_PER_GIGABYTE = 2**20


def do_run(command: str, folder: Path, corpora: Path) -> dict:
    """Runs a plan's command with `folder` as its output, and returns its scores and costs."""
    arguments = arguments_of(command, folder.parent, corpora)
    corpus = re.search(r"\bdata=(\w+)", command)
    if corpus and "data.root=" not in command:
        arguments.append(f"data.root={corpora / corpus[1]}")

    started = time.monotonic()
    process = subprocess.Popen(
        [sys.executable, "-m", "prosact", *arguments, f"output_dir={folder}"],
        env=os.environ | ONE_THREAD,
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run {folder.name} failed.")

    scores_by_split = json.loads((folder / "metrics.json").read_text())
    details = json.loads((folder / "details.json").read_text())
    return {
        "command": command,
        **scores_by_split,
        "baselines": details["test"]["baselines"],
        "parts": details["test"].get("parts", {}),
        "extras": extra_figures(folder, details),
        "wall_seconds": round(time.monotonic() - started),
        "cpu_seconds": round(usage.ru_utime + usage.ru_stime),
        "gigabytes": round(usage.ru_maxrss / KILOBYTES_PER_GIGABYTE, 1),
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


def parse_options() -> argparse.Namespace:
    """Reads the command line, and checks that each name is in a plan."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*", help="a run or a study in a plan")
    parser.add_argument("--plan", choices=PLAN_NAMES, help="keep to one plan (default: all)")
    parser.add_argument("--corpora", type=Path, help="holds a folder for each corpus")
    parser.add_argument(
        "--runs", type=Path, default=Path("outputs/results"), help="default: %(default)s"
    )
    options = parser.parse_args()
    options.plans = [Plan(name) for name in PLAN_NAMES if options.plan in (None, name)]

    known = {name for plan in options.plans for name in plan.commands | plan.studies}
    unknown = sorted(set(options.names) - known)
    if unknown:
        parser.error(f"no plan has the run or study {', '.join(unknown)}")
    if options.names and not options.corpora:
        parser.error("a run needs --corpora")
    return options


def main() -> None:
    """Measures what was asked for. Unless names were given, it then writes the pages."""
    options = parse_options()
    if options.corpora:
        for name in options.names or names_without_record(options.plans):
            plan = next(plan for plan in options.plans if name in plan.commands | plan.studies)
            measure(plan, name, options.runs.absolute(), options.corpora.absolute())
    if not options.names:
        write_blocks(blocks_of_figures(options.runs))
        draw_plots(Figures(Plan("results"), options.runs), ROOT / "docs" / "plots")


def measure(plan: Plan, name: str, runs: Path, corpora: Path) -> None:
    """Does one run or study, and stores its record."""
    if name in plan.studies:
        write_text(printed_path(name), do_study(plan.studies[name], runs, corpora))
    else:
        plan.store_run(name, do_run(plan.commands[name], runs / name, corpora))


def names_without_record(plans: list[Plan]) -> list[str]:
    """The runs and studies that are still to do, in the order of their plans."""
    names = []
    for plan in plans:
        finished = plan.finished_runs()
        names += [name for name in plan.commands if name not in finished]
        names += [name for name in plan.studies if not printed_path(name).exists()]
    return names


if __name__ == "__main__":
    main()
