"""Compiles the chain's Triton kernels for three generations of GPU, and says what they use.

    python -m benchmarks.gpu.registers [--labels N ...] [--targets SM ...] [--dtype TYPE]

It needs no GPU. It exits with an error if a kernel spills registers to memory.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import torch
import triton
from triton.backends.compiler import GPUTarget

from prosact.chain.fused import launches
from prosact.chain.layers import CRF

THREADS_A_WARP = 32


class Resources(NamedTuple):
    """A thread's registers and bytes of spills, and a program's bytes of shared memory."""

    registers: int
    spilled: int
    shared: int


class AbsentGpu(NamedTuple):
    """As much of a Triton driver as compiling needs, for a compute capability such as 90."""

    capability: int

    def get_current_device(self):
        return self.capability  # Triton keeps a target for each device.

    def get_current_stream(self, device):
        return None

    def get_current_target(self):
        return GPUTarget("cuda", self.capability, THREADS_A_WARP)


def record_launches(num_labels, dtype):
    """Returns each kernel with the arguments and options that the chain would launch it with."""
    scores = torch.zeros(1, 1, num_labels, dtype=dtype)
    inputs = CRF(num_labels)._inputs(scores, None, None)
    with patch.object(launches, "_launch") as launch:
        losses, *gradients = launches.loss_and_gradient(inputs, torch.zeros(1, 1).long())
        launches.weigh_gradient(*gradients, losses, dtype)
        launches.posteriors(inputs, smooth=True)
        launches.best_path(inputs)
    return [(call.args[0], call.args[2:], call.kwargs) for call in launch.call_args_list]


def compile_for(capability, kernel, arguments, options):
    """Builds a kernel by the steps of a real launch, which stop just short of running it."""
    triton.runtime.driver.set_active(AbsentGpu(capability))
    return kernel.warmup(*arguments, grid=(1,), **options)


def resources_of(compiled):
    """Reads them from the binary, with NVIDIA's cuobjdump, which comes with Triton."""
    with tempfile.TemporaryDirectory() as folder:
        binary = Path(folder) / "kernel.cubin"
        binary.write_bytes(compiled.asm["cubin"])
        command = [triton.knobs.nvidia.cuobjdump.path, "--dump-resource-usage", binary]
        report = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    usage = {name: int(number) for name, number in re.findall(r"([A-Z]+):(\d+)", report)}
    return Resources(usage["REG"], usage["STACK"] + usage["LOCAL"], compiled.metadata.shared)


def main():
    """Prints a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--labels", type=int, nargs="+", default=[2, 10, 43, 86])
    parser.add_argument("--targets", type=int, nargs="+", default=[75, 80, 90])
    parser.add_argument(
        "--dtype", default="float32", choices=["float16", "bfloat16", "float32", "float64"]
    )
    settings = parser.parse_args()
    if launches.IS_INTERPRETED:
        sys.exit("TRITON_INTERPRET is set, so Triton would compile nothing. Unset it.")

    targets = ", ".join(f"sm_{capability}" for capability in settings.targets)
    print(f"| labels | kernel | warps | registers on {targets} | spilled bytes | shared bytes |")
    print("|---|---|---|---|---|---|")
    spills = False
    for num_labels in settings.labels:
        for launch in record_launches(num_labels, getattr(torch, settings.dtype)):
            binaries = [compile_for(capability, *launch) for capability in settings.targets]
            registers, spilled, shared = zip(*map(resources_of, binaries), strict=True)
            spills |= any(spilled)
            name = binaries[0].name.removesuffix("_kernel")
            print(
                f"| {num_labels} | {name} | {binaries[0].metadata.num_warps} "
                f"| {', '.join(map(str, registers))} | {max(spilled)} | {max(shared)} |",
                flush=True,
            )
    if spills:
        sys.exit("A kernel spills registers.")


if __name__ == "__main__":
    main()
