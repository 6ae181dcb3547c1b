"""What is measured for the manual, and the records of what it gave."""

import fcntl
import json
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from pathlib import Path

import yaml

from prosact.base.storage import write_text

FOLDER = Path(__file__).parent
PLAN_NAMES = ("results", "systems")
STORED_DECIMALS = 5


class Plan:
    """A list of measurements in NAME.yaml, with their records in NAME.json.

    The plan has `runs`, a prosact command for each name, and `blocks`, a Jinja template for each
    name. The records hold each run under its name, and each difference between two runs under
    "BEFORE > AFTER". A plan may also have `studies`, a script's command for each name. What a study
    prints is kept in printed/NAME.md.
    """

    def __init__(self, name: str) -> None:
        self._plan_path = FOLDER / f"{name}.yaml"
        self._records_path = FOLDER / f"{name}.json"
        plan = yaml.safe_load(self._plan_path.read_text(encoding="utf-8"))
        self.commands: dict[str, str] = plan["runs"]
        self.studies: dict[str, str] = plan.get("studies", {})
        self.templates: dict[str, str] = plan["blocks"]

    def records(self) -> dict[str, dict]:
        """All that is stored now."""
        return json.loads(self._records_path.read_text(encoding="utf-8"))

    def finished_runs(self) -> dict[str, dict]:
        """The records of the plan's runs. A record of another command counts as missing."""
        records = self.records()
        return {
            name: records[name]
            for name, command in self.commands.items()
            if name in records and records[name]["command"] == command
        }

    def store_run(self, name: str, record: dict) -> None:
        """Stores a run, and forgets the differences that its earlier record took part in."""
        with self._edited_records() as records:
            for key in list(records):
                if any(fnmatchcase(name, pattern) for pattern in key.split()):
                    del records[key]
            records[name] = record

    def store_difference(self, key: str, difference: dict) -> None:
        """Stores a difference between runs, with its standard error over their conversations."""
        with self._edited_records() as records:
            records[key] = difference

    @contextmanager
    def _edited_records(self) -> Iterator[dict[str, dict]]:
        with self._plan_path.open() as lock:  # Runs may go side by side.
            fcntl.flock(lock, fcntl.LOCK_EX)
            records = self.records()
            yield records
            rounded = json.loads(
                json.dumps(records), parse_float=lambda text: round(float(text), STORED_DECIMALS)
            )
            lines = [f"{json.dumps(key)}: {json.dumps(rounded[key])}" for key in sorted(rounded)]
            write_text(self._records_path, "{\n" + ",\n".join(lines) + "\n}\n")


def all_plans() -> list[Plan]:
    """The plans of the neural models and of the published systems."""
    return [Plan(name) for name in PLAN_NAMES]


def printed_path(study: str) -> Path:
    """The file that holds the Markdown tables that a study printed."""
    return FOLDER / "printed" / f"{study}.md"
