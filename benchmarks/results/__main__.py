"""Does the runs and studies behind the manual's figures, and writes their tables and plots.

Without arguments, this rewrites the tables and plots from the records. With --corpora, it first
does the named runs and studies, or all that have no record. Ctrl-C stops a training run, and the
same command goes on with it.
"""

import argparse
from pathlib import Path

from benchmarks.results.figures import Figures
from benchmarks.results.pages import ROOT, blocks_of_figures, write_blocks
from benchmarks.results.plans import PLAN_NAMES, Plan, printed_path
from benchmarks.results.plots import draw_plots
from benchmarks.results.running import do_run, do_study
from prosact.base.storage import write_text


def parse_options() -> argparse.Namespace:
    """Reads the command line, and checks that each name is in a plan."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", metavar="NAME", nargs="*", help="a run or a study in a plan")
    parser.add_argument("--plan", choices=PLAN_NAMES, help="keep to one plan (default: all)")
    parser.add_argument("--corpora", type=Path, help="holds a folder for each corpus")
    parser.add_argument(
        "--runs", type=Path, default=Path("outputs/results"), help="default: %(default)s"
    )
    parser.add_argument(
        "--threads", type=int, default=1, help="for each run, but no study (default: %(default)s)"
    )
    options = parser.parse_args()
    options.plans = [Plan(name) for name in PLAN_NAMES if options.plan in (None, name)]

    known = {name for plan in options.plans for name in plan.commands | plan.studies}
    unknown = sorted(set(options.names) - known)
    if unknown:
        parser.error(f"no plan has the run or study {', '.join(unknown)}")
    if options.threads < 1:
        parser.error("--threads must be at least 1")
    if options.names and not options.corpora:
        parser.error("a run needs --corpora")
    return options


def main() -> None:
    """Measures what was asked for. Unless names were given, it then writes the pages."""
    options = parse_options()
    if options.corpora:
        runs, corpora = options.runs.absolute(), options.corpora.absolute()
        for name in options.names or names_without_record(options.plans):
            plan = next(plan for plan in options.plans if name in plan.commands | plan.studies)
            measure(plan, name, runs, corpora, options.threads)
    if not options.names:
        write_blocks(blocks_of_figures(options.runs))
        draw_plots(Figures(Plan("results"), options.runs), ROOT / "docs" / "plots")


def measure(plan: Plan, name: str, runs: Path, corpora: Path, threads: int) -> None:
    """Does one run or study, and stores its record."""
    if name in plan.studies:
        write_text(printed_path(name), do_study(plan.studies[name], runs, corpora))
    else:
        plan.store_run(name, do_run(plan.commands[name], runs / name, corpora, threads))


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
