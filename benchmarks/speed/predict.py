"""The time and memory of prediction and of pitch tracking, as the input grows.

Run it with: python -m benchmarks.speed.predict
"""

import os
import tempfile
import time
from pathlib import Path

import prosact
from benchmarks.speed.generated import cost, hum, meetings
from prosact.formats import write

HOURS = (1, 10)
MINUTES_OF_AUDIO = (6, 60)
REPEATS = 3
BASELINE = "`import torch`"

Cost = tuple[float, float]  # seconds and peak megabytes


def command_costs(folder: Path) -> dict[str, Cost]:
    """The best of several runs of each command. They take turns, so that all meet the same load."""
    predict = ["-m", "prosact", "predict", "--model", "icsi", "-o", folder / "out.html"]
    commands = {
        BASELINE: ["-c", "import torch"],
        "`prosact --help`": ["-m", "prosact", "--help"],
        "`prosact predict`, 1 hour, to HTML": [*predict, folder / "1.jsonl"],
        "`prosact predict`, 10 hours, to HTML": [*predict, folder / "10.jsonl"],
    }
    costs: dict[str, list[Cost]] = {name: [] for name in commands}
    for _ in range(REPEATS):
        for name, arguments in commands.items():
            costs[name].append(cost(*arguments))
    return {name: min(runs) for name, runs in costs.items()}


def feature_costs(folder: Path) -> dict[str, Cost]:
    """The cost of `prosact features` with an empty cache."""
    for minutes in MINUTES_OF_AUDIO:
        hum(folder / f"{minutes}.wav", minutes)

    def run(minutes: int) -> Cost:
        os.environ["PROSACT_CACHE"] = tempfile.mkdtemp(dir=folder)
        audio = folder / f"{minutes}.wav"
        return cost("-m", "prosact", "features", audio, "-o", folder / "out.csv")

    run(MINUTES_OF_AUDIO[0])  # the first run may compile the kernels
    return {
        f"`prosact features`, {minutes} minutes of audio": run(minutes)
        for minutes in MINUTES_OF_AUDIO
    }


def print_costs(costs: dict[str, Cost]) -> None:
    """Prints a Markdown table."""
    baseline_seconds, _ = costs[BASELINE]
    print(f"| command | seconds | as a multiple of {BASELINE} | peak MB |")
    print("|---|--:|--:|--:|")
    for name, (seconds, megabytes) in costs.items():
        print(f"| {name} | {seconds:.2f} | {seconds / baseline_seconds:.2f} | {megabytes:.0f} |")


def print_speed_once_loaded(folder: Path) -> None:
    """Times `Model.predict` alone, without the imports and the loading of the model."""
    import torch

    torch.set_num_threads(1)
    model = prosact.load("icsi")
    print("\n| hours of meetings | times faster than real time, once loaded |\n|--:|--:|")
    for hours in HOURS:
        [meeting] = prosact.read(folder / f"{hours}.jsonl")
        times = []
        for _ in range(REPEATS):
            started = time.perf_counter()
            model.predict(meeting)
            times.append(time.perf_counter() - started)
        print(f"| {hours} | {3600 * hours / min(times):,.0f} |")


def main(folder: Path) -> None:
    """Writes the inputs into `folder`, and prints all the figures."""
    for hours in HOURS:
        [meeting] = meetings(1, hours)
        write([prosact.Conversation("a", meeting.words)], folder / f"{hours}.jsonl")
    # The commands go before torch is loaded, since a child's peak memory starts from its parent's.
    print_costs(command_costs(folder) | feature_costs(folder))
    print_speed_once_loaded(folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
