"""A process that a run's first one starts. It says nothing, since its errors reach the first."""

import json
import logging
import sys

from prosact.errors import ProsactError
from prosact.training.run import train
from prosact.training.scoring_run import evaluate

if __name__ == "__main__":
    logging.getLogger("prosact").setLevel(logging.ERROR)
    command, *arguments = json.loads(sys.argv[1])
    try:
        train(*arguments) if command == "train" else evaluate(*arguments)
    except (ProsactError, KeyboardInterrupt):
        sys.exit(1)
