"""What the tests of training share: a small run, and callbacks that a config can name."""

import os
import signal
from pathlib import Path

import pytorch_lightning as pl
import torch

from support import QUICK

RUN = [*QUICK, "prosody=timing", "model.window=4", "trainer.max_epochs=3", "optimizer.average=0.9"]
BRIEF = [*QUICK, "prosody=none", "lexical.embedding=8", "lexical.hidden=8"]


def quiet_trainer(folder, **arguments):
    """A plain Lightning trainer on the CPU, which writes only under `folder`."""
    quiet = {"logger": False, "enable_progress_bar": False, "enable_model_summary": False}
    return pl.Trainer(accelerator="cpu", default_root_dir=folder, **(quiet | arguments))


def weights_of(run):
    return (Path(run) / "model" / "weights.safetensors").read_bytes()


def checkpoint_of(run, name="last"):
    return torch.load(Path(run) / "checkpoints" / f"{name}.ckpt", weights_only=True)


def epoch_losses(notices):
    lines = [line for line in notices.splitlines() if line.startswith("epoch")]
    return [float(line.split()[3].rstrip(",")) for line in lines]


def mishap(what, step, rank=0):
    """The overrides that add a `Mishap`."""
    settings = {"_target_": "support.training.Mishap", "what": what, "step": step, "rank": rank}
    return [f"callbacks.mishap.{key}={value}" for key, value in settings.items()]


class Mishap(pl.Callback):
    """Before a step, one process raises an error, or sends itself the signal of that name."""

    def __init__(self, what, step, rank):
        self.what = what
        self.when = (step, rank)

    def on_train_batch_start(self, trainer, *_):
        if (trainer.global_step, trainer.global_rank) != self.when:
            return
        if self.what == "error":
            raise ZeroDivisionError("the cause")
        os.kill(os.getpid(), getattr(signal, self.what))


class Rates(pl.Callback):
    """Appends the learning rate of each step to rates.txt."""

    def on_train_batch_start(self, trainer, *_):
        with Path("rates.txt").open("a") as file:
            print(trainer.optimizers[0].param_groups[0]["lr"], file=file)


class DevShare(pl.Callback):
    """Writes how many dev conversations this process decodes in each validation."""

    def setup(self, trainer, pl_module, stage):
        decode = pl_module._split_scores.add

        def counted(*arguments):
            with Path(f"decoded-{trainer.global_rank}.txt").open("a") as file:
                print(trainer.current_epoch, file=file)
            return decode(*arguments)

        pl_module._split_scores.add = counted


class PickledState(pl.Callback):
    """Puts into each checkpoint an object that is neither a tensor nor a plain value."""

    def state_dict(self):
        return {"path": Path("somewhere")}
