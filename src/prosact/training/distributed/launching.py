"""Starts and joins the processes of a run.

Lightning's launcher repeats the command that started Python, which may be a whole sweep, a user's
script or a notebook. So unless Slurm or torchrun has started the processes, the leader starts
`runs.worker` for each, as torchrun would. Lightning then finds them in place.
"""

import json
import logging
import os
import socket
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from subprocess import Popen
from typing import Any, NoReturn

import torch
from pytorch_lightning.plugins.environments import ClusterEnvironment, LightningEnvironment
from pytorch_lightning.strategies import DDPStrategy, Strategy
from torch import distributed

from prosact.errors import ProsactError
from prosact.neural.devices import require_kernels
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.distributed.watchdog import ProcessFailure, Watchdog

_WORKER_MODULE = "prosact.training.runs.worker"
_LOOPBACK = "127.0.0.1"
# Without a cluster manager, someone may be starting the nodes by hand.
_UNMANAGED_START_SECONDS = 1800


@contextmanager
def launched_processes(
    strategy: Strategy, job: Mapping[str, Any], timeout: float
) -> Iterator[ProcessGroup]:
    """Runs the block on all the processes of a run.

    Args:
        strategy: That of a trainer, which knows the devices and the cluster.
        job: What `runs.worker` needs to reach the same block, as plain values.
        timeout: The seconds after which a silent process is taken for dead.

    Raises:
        ProcessFailure: Another process has failed.
    """
    require_kernels(strategy.root_device)
    if not isinstance(strategy, DDPStrategy):
        yield ProcessGroup(device=strategy.root_device)
        return

    cluster = strategy.cluster_environment
    assert cluster is not None
    processes = ProcessGroup(strategy.global_rank, strategy.world_size, strategy.root_device)
    is_unmanaged = isinstance(cluster, LightningEnvironment)
    start_timeout = _UNMANAGED_START_SECONDS if is_unmanaged else timeout
    if not processes.is_leader:
        logging.getLogger("prosact").setLevel(logging.ERROR)

    with _restoring_environment():
        store = _open_store(cluster, strategy.num_nodes, processes, start_timeout)
        store.set_timeout(timedelta(seconds=timeout))
        with _workers(strategy, job) as children:
            watchdog = Watchdog(
                store, processes.rank, processes.size, children, timeout, start_timeout
            )
            try:
                watchdog.start()
                strategy.setup_environment()
                assert strategy.launcher is not None
                # The launcher has no process left to start, but it shares out the cores.
                strategy.launcher.launch(lambda: None)
                yield processes
                processes.barrier()
                watchdog.stop()
            except ProcessFailure:
                raise
            except Exception as error:
                _raise_the_cause(error, watchdog, processes)
            finally:
                if distributed.is_initialized():
                    distributed.destroy_process_group()
                watchdog.stop()


def _raise_the_cause(error: Exception, watchdog: Watchdog, processes: ProcessGroup) -> NoReturn:
    """An error here may be this process's own, or only the echo of another's end."""
    if not isinstance(error, ProsactError):
        failure = watchdog.failure_of_another()
        if failure is not None:
            raise ProcessFailure(failure) from error
        if not processes.is_leader:
            traceback.print_exception(error)
    failure = watchdog.report(error)
    if processes.is_leader:
        raise error
    raise ProcessFailure(failure) from error


def _open_store(
    cluster: ClusterEnvironment, nodes: int, processes: ProcessGroup, timeout: float
) -> distributed.Store:
    """The store where the processes meet. torch's process group then shares its server."""
    listening_socket = None
    if not cluster.creates_processes_externally:
        if nodes == 1:
            listening_socket = _listen_on_loopback()
        elif not {"MASTER_ADDR", "MASTER_PORT"} <= os.environ.keys():
            raise ProsactError(
                "trainer.num_nodes needs srun, torchrun, or MASTER_ADDR, MASTER_PORT and NODE_RANK."
            )

    torchrun_serves = os.environ.get("TORCHELASTIC_USE_AGENT_STORE") == "True"
    try:
        store = distributed.TCPStore(
            cluster.main_address,
            cluster.main_port,
            is_master=processes.is_leader and not torchrun_serves,
            timeout=timedelta(seconds=timeout),
            wait_for_workers=False,
            multi_tenant=True,
            master_listen_fd=listening_socket,
        )
    except distributed.DistError as error:
        cause = str(error).splitlines()[0]
        raise ProsactError(
            f"The process of rank {processes.rank} cannot meet that of rank 0 at "
            f"{cluster.main_address}:{cluster.main_port} ({cause}). Check that rank 0 has started, "
            "or choose another MASTER_ADDR or MASTER_PORT."
        ) from None
    # torchrun's store outlives a failed attempt.
    attempt = os.environ.get("TORCHELASTIC_RESTART_COUNT", "0")
    return distributed.PrefixStore(f"prosact/{attempt}", store)


def _listen_on_loopback() -> int:
    """A socket for the store. A run on one machine opens no port that others can reach."""
    listener = socket.create_server((_LOOPBACK, 0))
    os.environ["MASTER_ADDR"] = _LOOPBACK
    os.environ["MASTER_PORT"] = str(listener.getsockname()[1])
    if sys.platform == "linux":
        os.environ.setdefault("GLOO_SOCKET_IFNAME", "lo")
    return listener.detach()


@contextmanager
def _workers(strategy: DDPStrategy, job: Mapping[str, Any]) -> Iterator[dict[int, Popen]]:
    """Starts the other processes of this node, by rank. They end with the block."""
    cluster = strategy.cluster_environment
    assert cluster is not None
    children = {}
    if not cluster.creates_processes_externally:
        # Setting LOCAL_RANK tells Lightning that it need not start any process.
        os.environ["LOCAL_RANK"] = "0"
        os.environ["WORLD_SIZE"] = str(strategy.world_size)
        command = [sys.executable, "-m", _WORKER_MODULE, json.dumps(job)]
        for local_rank in range(1, strategy.num_processes):
            variables = os.environ | {
                "LOCAL_RANK": str(local_rank),
                "PYTHONPATH": os.pathsep.join(sys.path),
            }
            children[strategy.global_rank + local_rank] = Popen(command, env=variables)
    try:
        yield children
        for child in children.values():
            child.wait()
    finally:
        for child in children.values():
            child.kill()
            child.wait()


@contextmanager
def _restoring_environment() -> Iterator[None]:
    """These variables would make the next job of a sweep take itself for a worker."""
    variables = dict(os.environ)
    threads = torch.get_num_threads()
    try:
        yield
    finally:
        os.environ.clear()
        os.environ.update(variables)
        torch.set_num_threads(threads)
