"""Checks prosact on a GPU, and measures the chain there. It needs no network and no corpus.

    make test-gpu                 # python -m benchmarks.gpu
    make test-gpu DEVICE=cpu      # a small rehearsal, with Triton's kernels in its interpreter

It exits with an error if a check fails. A missed target of speed is reported, and is no failure.
"""

import argparse
import logging
import os
import sys
import tempfile
import time
import traceback
from pathlib import Path


def main(arguments=None):
    """Runs every part, even after one has failed. Returns the exit status."""
    parser = argparse.ArgumentParser(prog="make test-gpu", description=__doc__.splitlines()[0])
    parser.add_argument("--device", default="cuda", choices=["cuda", "cpu"])
    device_name = parser.parse_args(arguments).device
    started = time.monotonic()
    # Triton reads this when it is first imported.
    os.environ["TRITON_INTERPRET"] = "1" if device_name == "cpu" else "0"

    import torch

    if device_name == "cuda" and not torch.cuda.is_available():
        print(
            f"error: torch {torch.__version__} finds no CUDA device. "
            "To rehearse on the CPU, run: make test-gpu DEVICE=cpu",
            file=sys.stderr,
        )
        return 1

    from benchmarks.gpu import chain, encoders, speed, training

    device = torch.device(device_name)
    name = torch.cuda.get_device_name() if device_name == "cuda" else "the CPU, as a rehearsal"
    print(f"prosact on {name}, with torch {torch.__version__}")
    failed = []
    for part in (chain, encoders, training, speed):
        title = part.__doc__.splitlines()[0].rstrip(".")
        print(f"\n## {title}\n", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            try:
                part.run(device, Path(folder))
            except Exception:
                traceback.print_exc()
                failed.append(title)

    print(f"\nThis took {time.monotonic() - started:.0f} s.")
    print(f"FAILED: {'; '.join(failed)}." if failed else "Every check passed.")
    return int(bool(failed))


if __name__ == "__main__":
    logging.basicConfig(format="notice: %(message)s")
    logging.disable(logging.INFO)
    sys.exit(main())
