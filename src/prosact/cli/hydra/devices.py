"""Gives the jobs of a sweep their devices, on Slurm and on this machine."""

import os
from collections.abc import Mapping
from typing import Any

from omegaconf import ListConfig, OmegaConf

VISIBLE_GPUS = "CUDA_VISIBLE_DEVICES"


def register_resolvers() -> None:
    """With these, `conf/launcher/slurm.yaml` asks Slurm for what the trainer will use."""
    OmegaConf.register_new_resolver("prosact.device_count", _device_count, replace=True)
    OmegaConf.register_new_resolver("prosact.gpu_count", _gpu_count, replace=True)


def take_share_of_gpus(visible: str | None, job: int, trainer: Mapping[str, Any]) -> None:
    """Under `launcher=local`, shows this job its turn of the GPUs.

    submitit would show every job the same first GPUs, or none.

    Args:
        visible: `CUDA_VISIBLE_DEVICES` where the sweep was started, if it was set.
        job: The job's number.
        trainer: The job's `trainer` group. One that lists its GPUs, or takes all, sees them all.
    """
    if os.environ.get("SUBMITIT_EXECUTOR") != "local":
        return
    gpus = _all_gpus() if visible is None else [name for name in visible.split(",") if name]
    wanted = trainer.get("devices", 1)
    if isinstance(wanted, int) and 0 < wanted < len(gpus):
        gpus = [gpus[(job * wanted + number) % len(gpus)] for number in range(wanted)]
    os.environ[VISIBLE_GPUS] = ",".join(gpus)


def _all_gpus() -> list[str]:
    os.environ.pop(VISIBLE_GPUS, None)
    import torch

    # Counting does not start CUDA, so it still reads the variable afterwards.
    return [str(number) for number in range(torch.cuda.device_count())]


def _device_count(devices: Any) -> int:
    if isinstance(devices, ListConfig):
        return len(devices)
    if isinstance(devices, int) and devices > 0:
        return devices
    raise ValueError(f"launcher=slurm needs a number as trainer.devices=, and not {devices}.")


def _gpu_count(accelerator: str, devices: Any) -> int | None:
    return None if accelerator == "cpu" else _device_count(devices)
