"""The program of a process that a run has started beside itself."""

import json
import logging
import os
import sys

from prosact.errors import ProsactError
from prosact.training.config.reading import read_evaluate_config, read_train_config
from prosact.training.distributed.watchdog import ProcessFailure
from prosact.training.runs.evaluation import evaluate
from prosact.training.runs.training import train


def main() -> int:
    """Runs the job that the first argument describes."""
    parent = os.getppid()
    job = json.loads(sys.argv[1])
    logging.getLogger("prosact").setLevel(logging.ERROR)
    try:
        if job["command"] == "train":
            train(read_train_config(job["config"]))
        else:
            typed_keys = job["typed_keys"]
            evaluate(read_evaluate_config(job["config"], (), typed_keys), typed_keys)
    except ProsactError as error:
        parent_reports_it = isinstance(error, ProcessFailure) and os.getppid() == parent
        if not parent_reports_it:
            print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
