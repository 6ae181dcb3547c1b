"""The part of `--help` that lists the config groups that a user chooses from."""

import re
import textwrap
from collections import defaultdict
from itertools import takewhile
from pathlib import Path

from prosact.training.config.command_line import INTERNAL_GROUPS, UNSET, config_folder

_EVALUATE_GROUPS = ("data", "logger", "trainer")
_END_OF_SENTENCE = re.compile(r"(?<!et al)\.\s+(?=[A-Z`])")
_WIDTH = 100


def describe_choices(command: str, config_dir: str | None) -> str:
    """A line for each group, and one for each experiment, as Hydra's help template takes them."""
    files: dict[str, dict[str, Path]] = defaultdict(dict)
    for folder in [*([Path(config_dir)] if config_dir else []), config_folder()]:
        for path in folder.glob("*/*.yaml"):
            if path.parent.name not in INTERNAL_GROUPS and path.stem != UNSET:
                files[path.parent.name][path.stem] = path
    if command == "evaluate":
        files = {group: files[group] for group in _EVALUATE_GROUPS}

    experiments = files.pop("experiment", {})
    lines = [
        textwrap.fill(f"{group}: {', '.join(sorted(names))}", _WIDTH, subsequent_indent="  ")
        for group, names in sorted(files.items())
    ]
    if experiments:
        lines.append("experiment:")
        width = max(map(len, experiments))
        for name, path in sorted(experiments.items()):
            lines.append(f"  {name:<{width}}  {_first_sentence(path)}".rstrip())
    return "\n".join(lines).replace("$", "$$")


def _first_sentence(path: Path) -> str:
    """The start of the comment at the top of a config file."""
    lines = path.read_text(encoding="utf-8", errors="replace").splitlines()
    comments = [line.lstrip("# ") for line in takewhile(lambda line: line.startswith("#"), lines)]
    text = " ".join(comment for comment in comments if not comment.startswith("@package"))
    return _END_OF_SENTENCE.split(text)[0].rstrip(".")
