"""A run's loss and one of its metrics on dev, at each validation.

python -m benchmarks.studies.dev_curve RUN METRIC
"""

import argparse
from pathlib import Path

from prosact.metrics.definitions import definition_of
from prosact.report.run_curves import read_curves


def print_curve(run: Path, metric: str) -> None:
    """Prints a row for each validation, with the metric in percent."""
    curves = read_curves(run)
    print(f"| epochs done | loss on dev | {definition_of(metric).title} on dev |")
    print("|--:|--:|--:|")
    for epochs, score in sorted(curves[f"dev/{metric}"].items()):
        print(f"| {epochs:.2f} | {curves['dev/loss'][epochs]:.4f} | {100 * score:.1f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("run", type=Path, help="the folder of a finished run")
    parser.add_argument("metric", help="a key of metrics.json, such as dser")
    options = parser.parse_args()
    print_curve(options.run, options.metric)
