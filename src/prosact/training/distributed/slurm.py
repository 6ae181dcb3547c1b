"""What a run does about Slurm, beyond what Lightning's `SLURMEnvironment` does."""

import logging
import os
import subprocess

from pytorch_lightning.plugins.environments import (
    ClusterEnvironment,
    LightningEnvironment,
    SLURMEnvironment,
)

from prosact.errors import ProsactError

log = logging.getLogger(__name__)


def cluster_environment(devices: int, nodes: int) -> ClusterEnvironment:
    """The environment of a run within a Slurm job.

    Args:
        devices: The processes that the run wants on each node.
        nodes: The nodes that it wants.

    Raises:
        ProsactError: The job's tasks do not fit them.
    """
    tasks = _tasks()
    if nodes == 1 and 1 in (tasks, devices):
        # Either the one task starts the other processes itself, or there are none to start.
        return LightningEnvironment()

    remedy = f"Use `srun --nodes={nodes} --ntasks-per-node={devices}`, or change trainer.*."
    if tasks != devices * nodes:
        raise ProsactError(
            f"Slurm started {tasks} task(s), but trainer.devices={devices} and "
            f"trainer.num_nodes={nodes} make {devices * nodes} processes. {remedy}"
        )
    if "SLURM_PROCID" not in os.environ:
        raise ProsactError(f"This is a Slurm allocation, but not one of its tasks. {remedy}")
    try:
        # `Recovery` saves and requeues. Lightning's handler would save in the middle of a step.
        environment = SLURMEnvironment(auto_requeue=False)
        environment.validate_settings(devices, nodes)
    except (RuntimeError, ValueError) as error:
        raise ProsactError(f"The Slurm job does not fit trainer.*: {error}") from None
    return environment


def warn_of_unused_resources(processes: int, uses_gpu: bool) -> None:
    """Warns if the job has tasks or GPUs that the run leaves out."""
    if processes == 1 and _tasks() > 1:
        log.warning(
            "The Slurm job has %d tasks, but the run has one process, so each task that runs it "
            "trains alone. To train together, set trainer=ddp, trainer.devices= and "
            "trainer.num_nodes=.",
            _tasks(),
        )
    if not uses_gpu and os.environ.get("SLURM_GPUS_ON_NODE", "0") != "0":
        log.warning(
            "The Slurm job has a GPU, but the run is on the CPU. Set trainer=gpu, and check that "
            "torch was built for that GPU."
        )


def is_requeued() -> bool:
    """Whether Slurm has started this job before."""
    return os.environ.get("SLURM_RESTART_COUNT", "0") != "0"


def requeue(can_resume: bool) -> None:
    """Asks Slurm to run this job again. Outside a Slurm job it does nothing.

    Args:
        can_resume: Whether the same command would find this run's folder. If not, it would start
            afresh each time, so the job is not queued.
    """
    job_id = SLURMEnvironment.job_id()  # each job of an array has its own
    if job_id is None:
        return
    if not can_resume:
        log.warning("The job is not queued again, since without output_dir= it would start afresh.")
        return
    try:
        subprocess.run(["scontrol", "requeue", str(job_id)], check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        log.warning("Slurm job %d could not be queued again (%s).", job_id, error)
    else:
        log.info("Slurm job %d is queued again, and will go on from the checkpoint.", job_id)


def _tasks() -> int:
    return int(os.environ["SLURM_NTASKS"])
