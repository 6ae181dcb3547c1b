"""Does the runs behind the manual's figures, and writes their tables and plots.

A page, docs/NAME.md, has a plan in this folder's NAME.yaml and the records of its runs in
NAME.json. Without arguments, this rewrites the tables and plots from the records.
With --corpora, it first does the named runs, or all that have no record. Each takes one thread.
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
from benchmarks.results.pages import DOCS, PAGE_NAMES, Figures, Page
from benchmarks.results.plots import draw_plots
from benchmarks.speed.generated import ONE_THREAD
from prosact.base.storage import write_text

KILOBYTES_PER_GIGABYTE = 2**20


def do_run(command: str, folder: Path, corpora: Path) -> dict:
    """Runs a plan's command with `folder` as its output, and returns its scores and costs."""
    runs = folder.parent
    arguments = [part.format(corpora=corpora, runs=runs) for part in shlex.split(command)]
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


def parse_options() -> argparse.Namespace:
    """Reads the command line, and checks that each named run is in a plan."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="RUN", nargs="*", help="the name of a run in a plan")
    parser.add_argument("--page", choices=PAGE_NAMES, help="keep to one page (default: all)")
    parser.add_argument("--corpora", type=Path, help="holds a folder for each corpus")
    parser.add_argument(
        "--runs", type=Path, default=Path("outputs/results"), help="default: %(default)s"
    )
    options = parser.parse_args()
    options.pages = [Page(name) for name in PAGE_NAMES if options.page in (None, name)]

    known = {name for page in options.pages for name in page.commands}
    unknown = sorted(set(options.names) - known)
    if unknown:
        parser.error(f"no plan has the run {', '.join(unknown)}")
    if options.names and not options.corpora:
        parser.error("a run needs --corpora")
    return options


def main() -> None:
    """Does the runs that were asked for. Unless runs were named, it then writes the pages."""
    options = parse_options()
    if options.corpora:
        for name in options.names or runs_without_record(options.pages):
            page = next(page for page in options.pages if name in page.commands)
            folder = options.runs.absolute() / name
            page.store_run(name, do_run(page.commands[name], folder, options.corpora.absolute()))
    if options.names:
        return
    for page in options.pages:
        figures = Figures(page, options.runs)
        write_text(page.path, page.with_tables(figures))
        if page.name == "results":
            draw_plots(figures, DOCS / "plots")


def runs_without_record(pages: list[Page]) -> list[str]:
    """The names of the runs that are still to do, in the order of their plans."""
    names = []
    for page in pages:
        finished = page.finished_runs()
        names += [name for name in page.commands if name not in finished]
    return names


if __name__ == "__main__":
    main()
