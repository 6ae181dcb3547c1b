"""The list of `conf/experiment/`, which says of each config whether it has been run."""

import re
from itertools import takewhile
from pathlib import Path

from benchmarks.results.plans import all_plans
from prosact.training.config.command_line import config_folder

# The runs of these have no record, and the models that they made are shipped.
SHIPPED = (
    "pretrained_general",
    "pretrained_general_tuning",
    "pretrained_chat",
    "pretrained_chat_endpoint",
)
# Other experiments build on these, which choose no corpus.
BASES = ("best", "robust")


def tables() -> str:
    """A table of the experiments that have not been run, and one of the others."""
    recorded = _recorded_experiments()
    rows: dict[bool, list[str]] = {False: [], True: []}
    for path in sorted((config_folder() / "experiment").glob("*.yaml")):
        has_run = path.stem in {*recorded, *SHIPPED, *BASES}
        rows[has_run].append(f"| `{path.stem}` | {_description(path)} |")

    header = ["| `experiment=` | what it trains |", "|---|---|"]
    not_run = ["## Without a full run", "", *header, *rows[False]]
    run = ["## Run to the end", "", *header, *rows[True]]
    return "\n".join([*not_run, "", *run])


def _recorded_experiments() -> set[str]:
    commands = [run["command"] for plan in all_plans() for run in plan.finished_runs().values()]
    return set(re.findall(r"\bexperiment=(\w+)", " ".join(commands)))


def _description(path: Path) -> str:
    """The comment below the file's first line, which names its package."""
    lines = path.read_text(encoding="utf-8").splitlines()[1:]
    comment = [line[2:] for line in takewhile(lambda line: line.startswith("# "), lines)]
    if not comment:
        raise SystemExit(f"{path} needs a comment below its first line, to say what it trains.")
    return " ".join(comment)
