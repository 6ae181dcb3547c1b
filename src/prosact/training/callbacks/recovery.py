"""Writes a run's checkpoints, so that it survives a crash, a signal or the end of its time."""

import io
import logging
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import Checkpoint, ModelCheckpoint
from pytorch_lightning.plugins import TorchCheckpointIO

from prosact.base.storage import atomic_path
from prosact.errors import ProsactError
from prosact.training.checkpoints import BEST_CHECKPOINT, LAST_CHECKPOINT
from prosact.training.config.schema import TrainConfig
from prosact.training.distributed import slurm
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.scoring.monitor import Monitor

log = logging.getLogger(__name__)

# Clusters send these shortly before a job's time ends. Windows has neither.
_REQUEUE_SIGNALS = [
    getattr(signal, name) for name in ("SIGUSR1", "SIGUSR2") if hasattr(signal, name)
]
_STOP_SIGNALS = [signal.SIGINT, signal.SIGTERM, *_REQUEUE_SIGNALS]
_NO_SIGNAL = 0

_BEST_STATE_KEY = "BestCheckpoint"


class AtomicCheckpoints(TorchCheckpointIO):
    """Writes a checkpoint whole or not at all, and reads those of earlier releases."""

    def save_checkpoint(
        self, checkpoint: dict[str, Any], path: Any, storage_options: Any = None
    ) -> None:
        """Lightning would copy it from the system's scratch folder, which a kill can cut short."""
        data = io.BytesIO()  # writing to a file, torch would hide a full disk in a RuntimeError
        torch.save(checkpoint, data)
        with atomic_path(Path(path)) as scratch:
            scratch.write_bytes(data.getbuffer())

    def load_checkpoint(self, *arguments: Any, **options: Any) -> dict[str, Any]:
        """The checkpoint, with the best epoch's score where `BestCheckpoint` looks for it."""
        checkpoint = super().load_checkpoint(*arguments, **options)
        states = checkpoint["callbacks"]
        key = _best_state_key(states)
        if key is not None:
            states[_BEST_STATE_KEY] = states.pop(key)
        return checkpoint


def best_score_in(checkpoint: dict[str, Any]) -> float | None:
    """The best dev figure that a run had reached when it wrote this checkpoint."""
    states = checkpoint.get("callbacks", {})
    score = states.get(_best_state_key(states), {}).get("best_model_score")
    return None if score is None else float(score)


def _best_state_key(states: dict[str, Any]) -> str | None:
    if _BEST_STATE_KEY in states:
        return _BEST_STATE_KEY
    # In release 06ff6fb, a plain ModelCheckpoint wrote best.ckpt.
    return next((key for key in states if key.startswith("ModelCheckpoint")), None)


class BestCheckpoint(ModelCheckpoint):
    """Keeps the epoch with the best watched figure as `best.ckpt` in `folder`."""

    def __init__(self, folder: Path, monitor: Monitor) -> None:
        super().__init__(
            folder,
            filename=Path(BEST_CHECKPOINT).stem,
            monitor=monitor.watched,
            mode=monitor.mode_of(monitor.watched),
            enable_version_counter=False,
            save_on_train_epoch_end=True,
        )

    @property
    def state_key(self) -> str:
        """A key that no `ModelCheckpoint` of the user's has."""
        return _BEST_STATE_KEY

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        """Keeps the best score if `best.ckpt` is here. Lightning drops it if the folder moved."""
        path = Path(str(self.dirpath), BEST_CHECKPOINT)
        score = state_dict["best_model_score"]
        if score is None or not path.is_file():
            return
        paths = {
            "dirpath": self.dirpath,
            "best_model_path": str(path),
            "kth_best_model_path": str(path),
            "best_k_models": {str(path): score},
        }
        super().load_state_dict(state_dict | paths)


class Recovery(Checkpoint):
    """Saves `last.ckpt` after each epoch, at intervals, and before a signal ends the run.

    It also stops a run whose loss is no longer a number, before that spoils the checkpoint.
    `resume_at` takes the epoch and the number of its batches that a checkpoint has done.
    """

    def __init__(
        self,
        folder: Path,
        config: TrainConfig,
        resume_at: Callable[[int, int], None],
        processes: ProcessGroup,
    ) -> None:
        self._path = folder / LAST_CHECKPOINT
        self._interval_seconds = 60 * config.checkpoint_minutes
        self._has_fixed_folder = config.output_dir is not None
        self._resume_at = resume_at
        self._processes = processes
        self._saved_at = time.monotonic()
        self._signal = _NO_SIGNAL
        self._earlier_handlers: dict[int, Any] = {}
        # Where a checkpoint that is written now goes on: the epoch, and its batches that are done.
        self._place = (0, 0)

    @contextmanager
    def restoring_signal_handlers(self) -> Iterator[None]:
        """Puts the handlers back as they were before the block, in which the trainer fits."""
        if threading.current_thread() is threading.main_thread():
            self._earlier_handlers = {number: signal.getsignal(number) for number in _STOP_SIGNALS}
        try:
            yield
        finally:
            for number, handler in self._earlier_handlers.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def on_fit_start(self, trainer: pl.Trainer, _: pl.LightningModule) -> None:
        """Keeps a run that had stopped early from training again when it is resumed."""
        for stopping in trainer.early_stopping_callbacks:
            if stopping.wait_count >= max(stopping.patience, 1):
                trainer.should_stop = True

    def on_train_start(self, trainer: pl.Trainer, _: pl.LightningModule) -> None:
        """Takes the signals over from Lightning, which would stop without saving."""
        for number in self._earlier_handlers:
            signal.signal(number, self._note_signal)

    def on_train_batch_start(
        self, trainer: pl.Trainer, _: pl.LightningModule, batch: Any, batch_idx: int
    ) -> None:
        """Notes the place after this batch, for whichever callback saves next."""
        batches_done = batch_idx + 1
        if batches_done < trainer.num_training_batches:
            self._place = (trainer.current_epoch, batches_done)
        else:
            self._place = (trainer.current_epoch + 1, 0)

    def on_train_batch_end(
        self, trainer: pl.Trainer, _: pl.LightningModule, outputs: Any, batch: Any, batch_idx: int
    ) -> None:
        """Saves if the interval is over or a signal has come to any process."""
        loss_is_broken = not outputs["loss"].isfinite()
        is_due = time.monotonic() - self._saved_at >= self._interval_seconds
        any_broken, stop_signal, any_due = self._processes.maximum(
            loss_is_broken, self._signal, is_due
        )
        if any_broken:
            raise ProsactError(
                f"The loss is no longer a number at step {trainer.global_step}. Start again with "
                "a lower optimizer.lr, or with trainer.precision=32-true."
            )
        # A checkpoint cannot hold accumulated gradients, and a run that went on from one just
        # before a validation would skip that validation.
        is_accumulating = (batch_idx + 1) % trainer.accumulate_grad_batches != 0
        must_wait = is_accumulating or _validation_follows(trainer, batch_idx)
        if (stop_signal or any_due) and not must_wait:
            self._save(trainer, stop_signal)

    def on_train_epoch_end(self, trainer: pl.Trainer, _: pl.LightningModule) -> None:
        """Saves."""
        self._place = (trainer.current_epoch + 1, 0)
        [stop_signal] = self._processes.maximum(self._signal)
        self._save(trainer, stop_signal)

    def state_dict(self) -> dict[str, Any]:
        """The place in the data, and the state of each process's random numbers."""
        device = self._processes.device
        random_states = [torch.get_rng_state()]
        if device.type == "cuda":
            random_states.append(torch.cuda.get_rng_state(device))
        return {"place": list(self._place), "random": self._processes.gather(random_states)}

    def load_state_dict(self, state_dict: dict[str, Any]) -> None:
        """Goes on at that place, and with as many processes, with the same random numbers."""
        self._resume_at(*state_dict["place"])
        if len(state_dict["random"]) != self._processes.size:
            return
        host_state, *device_states = state_dict["random"][self._processes.rank]
        torch.set_rng_state(host_state)
        if device_states and self._processes.device.type == "cuda":
            torch.cuda.set_rng_state(device_states[0], self._processes.device)

    def _note_signal(self, number: int, _: Any) -> None:
        if self._signal == number == signal.SIGINT:
            raise SystemExit(128 + number)  # the second Ctrl-C does not wait
        if self._signal not in _REQUEUE_SIGNALS:
            self._signal = number

    def _save(self, trainer: pl.Trainer, stop_signal: int) -> None:
        trainer.save_checkpoint(self._path, weights_only=False)
        self._saved_at = time.monotonic()
        if stop_signal == _NO_SIGNAL:
            return

        log.warning(
            "Stopped at step %d, and saved %s. Go on with resume=true.",
            trainer.global_step,
            self._path,
        )
        try:
            if stop_signal in _REQUEUE_SIGNALS and self._processes.is_leader:
                self._requeue(stop_signal)
        finally:
            self._processes.barrier()  # a cluster may end the job as soon as one process exits
        # After an Exception, a sweep would start its next job.
        raise SystemExit(128 + stop_signal)

    def _requeue(self, stop_signal: int) -> None:
        launcher_handler = self._earlier_handlers.get(stop_signal)
        if callable(launcher_handler):  # as submitit has, which queues the job again itself
            launcher_handler(stop_signal, None)
        else:
            slurm.requeue(can_resume=self._has_fixed_folder)


def _validation_follows(trainer: pl.Trainer, batch_idx: int) -> bool:
    """Whether this batch ends the epoch, or one of the stretches of `val_check_interval`."""
    if trainer.is_last_batch:
        return True
    stretch = trainer.val_check_batch  # None if the interval is a time
    # Where a validation follows every step, waiting would put the checkpoint off for a whole epoch.
    if stretch is None or stretch <= trainer.accumulate_grad_batches:
        return False
    counts_across_epochs = trainer.check_val_every_n_epoch is None
    batch_number = trainer.fit_loop.total_batch_idx if counts_across_epochs else batch_idx
    return (batch_number + 1) % stretch == 0
