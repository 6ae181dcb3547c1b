"""Notices that a process of a run has failed, names it, and makes sure that the others stop.

Lightning names no failed process, and knows nothing of a Slurm task that dies. Neither it nor
torchrun notices one that hangs.

Each process runs a thread that counts up a heartbeat in a store that all of them share. The first
to learn of a failure posts its description there, and the others read it.
"""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Mapping
from contextlib import suppress
from subprocess import Popen

from torch.distributed import Store

from prosact.errors import ProsactError

_TICK_SECONDS = 0.25
# After an error that a dead process may have caused, the others have this long to show life.
_ROLL_CALL_SECONDS = 10
# A process with this many new heartbeats was alive after the roll call began.
_ROLL_CALL_BEATS = 4
# After a failure the main thread has this long to stop by itself. A GPU's collective never would.
_GRACE_SECONDS = 20

_FAILURE_KEY = "failure"
_REMEDY = "A run can go on from its last checkpoint with resume=true."


class ProcessFailure(ProsactError):
    """One of a run's processes has failed. The message names it, and gives the cause."""


class Watchdog:
    """Watches the other processes of a run from a thread.

    Args:
        store: The store that all the processes share. The leader serves it.
        rank: This process's number.
        size: The number of processes.
        children: The processes that this one started, by rank.
        timeout: The seconds after which a silent process is taken for dead.
        start_timeout: The same, for a process that has not been heard from at all.
    """

    def __init__(
        self,
        store: Store,
        rank: int,
        size: int,
        children: Mapping[int, Popen],
        timeout: float,
        start_timeout: float,
    ) -> None:
        self._store = store
        self._rank = rank
        self._size = size
        self._children = children
        self._timeout = timeout
        self._start_timeout = start_timeout
        self._heartbeat_keys = [f"heartbeat/{rank}" for rank in range(size)]
        self._heartbeats = [0] * size
        # Silence is counted in ticks, so that a job that was suspended does not seem dead.
        self._silent_seconds = [0.0] * size
        self._whereabouts: dict[int, str] = {}
        self._failure = ""
        self._has_failed = threading.Event()
        self._is_stopped = threading.Event()
        self._thread = threading.Thread(target=self._watch, name="watchdog", daemon=True)

    def start(self) -> None:
        """Starts to watch, and waits until every process has been heard from.

        Raises:
            ProcessFailure: One of them has not started.
        """
        self._store.set(f"whereabouts/{self._rank}", _whereabouts(os.getpid()))
        for key in self._heartbeat_keys:
            self._store.add(key, 0)  # reading a key that does not exist would block
        self._thread.start()
        threading.Thread(target=self._watch_the_store, name="store watchdog", daemon=True).start()
        while not all(self._heartbeats):
            if self._has_failed.wait(_TICK_SECONDS):
                raise ProcessFailure(self._failure)

    def stop(self) -> None:
        """Stops watching."""
        self._is_stopped.set()
        if self._thread.is_alive():
            self._thread.join(_GRACE_SECONDS)

    def failure_of_another(self) -> str | None:
        """After an error here: what has happened to another process, or None if all are alive."""
        self._timeout = min(self._timeout, _ROLL_CALL_SECONDS)
        awaited = [count + _ROLL_CALL_BEATS for count in self._heartbeats]
        while not self._has_failed.wait(_TICK_SECONDS):
            counts = zip(self._heartbeats, awaited, strict=True)
            if all(count >= awaited_count for count, awaited_count in counts):
                return None
        return self._failure

    def report(self, error: Exception) -> str:
        """Tells the other processes of this one's error, and returns what they are told."""
        is_explained = isinstance(error, ProsactError)
        cause = str(error) if is_explained else f"{type(error).__name__}: {error}"
        failure = f"{self._name(self._rank)} failed: {cause}"
        with suppress(RuntimeError):  # the leader may be gone already
            self._post(failure)
            time.sleep(3 * _TICK_SECONDS)  # the store ends with the leader, so let the others read
        return failure

    def _watch(self) -> None:
        while not self._is_stopped.wait(_TICK_SECONDS):
            try:
                failure = self._look_for_failure()
            except RuntimeError:
                failure = self._leader_is_lost()
            if failure is not None:
                self._stop_the_run(failure)
                return

    def _watch_the_store(self) -> None:
        """If the leader hangs, so does each call to its store, and `_watch` with it."""
        heartbeats = self._heartbeats
        stalled_seconds = 0.0
        while not self._is_stopped.wait(_TICK_SECONDS) and not self._has_failed.is_set():
            if self._heartbeats != heartbeats:
                heartbeats = self._heartbeats
                stalled_seconds = 0
            stalled_seconds += _TICK_SECONDS
            if stalled_seconds > self._timeout:
                self._stop_the_run(self._leader_is_lost())

    def _leader_is_lost(self) -> str:
        return f"{self._name(0)} has stopped, or cannot be reached. {_REMEDY}"

    def _look_for_failure(self) -> str | None:
        self._store.add(self._heartbeat_keys[self._rank], 1)
        if self._store.check([_FAILURE_KEY]):
            return self._store.get(_FAILURE_KEY).decode()
        self._read_heartbeats()

        for rank, child in self._children.items():
            if child.poll() is not None:
                self._whereabouts[rank] = _whereabouts(child.pid)
                return self._post(f"{self._name(rank)} {_fate(child.returncode)}. {_REMEDY}")
        for rank, silence in enumerate(self._silent_seconds):
            if self._heartbeats[rank] and silence >= self._timeout:
                return self._post(
                    f"{self._name(rank)} has died or hangs: it has been silent for "
                    f"{silence:.0f} seconds. {_REMEDY}"
                )
            if not self._heartbeats[rank] and silence >= self._start_timeout:
                return self._post(
                    f"{self._name(rank)} has not started within {silence:.0f} seconds. Under "
                    "Slurm, put `srun` before the command. If it is slow to start, raise "
                    "peer_timeout_seconds=."
                )
        return None

    def _read_heartbeats(self) -> None:
        counts = [int(count) for count in self._store.multi_get(self._heartbeat_keys)]
        for rank, count in enumerate(counts):
            if count == self._heartbeats[rank]:
                self._silent_seconds[rank] += _TICK_SECONDS
                continue
            self._silent_seconds[rank] = 0
            if rank not in self._whereabouts:
                self._whereabouts[rank] = self._store.get(f"whereabouts/{rank}").decode()
        self._heartbeats = counts

    def _post(self, failure: str) -> str:
        """Posts a failure unless one is there already, and returns the one that stands."""
        return self._store.compare_set(_FAILURE_KEY, "", failure).decode()

    def _stop_the_run(self, failure: str) -> None:
        self._failure = failure
        self._has_failed.set()
        if self._is_stopped.wait(_TICK_SECONDS):  # the run has ended well, and the others have left
            return
        for child in self._children.values():
            child.kill()  # which also frees the main thread, if it waits for them
        if not self._is_stopped.wait(_GRACE_SECONDS):
            print(f"error: {failure}", file=sys.stderr, flush=True)
            os._exit(1)

    def _name(self, rank: int) -> str:
        name = f"The process of rank {rank}"
        if rank in self._whereabouts:
            return f"{name} ({self._whereabouts[rank]})"
        return name


def _whereabouts(pid: int) -> str:
    return f"pid {pid} on {socket.gethostname()}"


def _fate(exit_code: int) -> str:
    if exit_code >= 0:
        return f"exited with code {exit_code}"
    fate = f"was killed by signal {-exit_code} ({signal.strsignal(-exit_code)})"
    if -exit_code == signal.SIGKILL:
        return f"{fate}, perhaps for lack of memory"
    return fate
