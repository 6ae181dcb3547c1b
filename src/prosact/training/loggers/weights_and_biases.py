"""Logs a run to Weights & Biases. The wandb library is imported only when a run asks for it."""

import logging
import os
import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from pytorch_lightning.loggers import WandbLogger

from prosact.base.storage import write_text
from prosact.errors import ProsactError
from prosact.evaluation.splits import Evaluation
from prosact.training.loggers.settings import WandbSettings
from prosact.training.loggers.trackers import Tracker, final_scores

log = logging.getLogger(__name__)

_DEFAULT_PROJECT = "prosact"
_RUN_ID_FILE = "wandb_id"
_MODES_WITHOUT_SERVER = ("offline", "dryrun", "disabled")
_STEP = "trainer/global_step"  # The key under which Lightning logs the training step.


class WandbTracker(Tracker):
    """Starts a W&B run, or goes on with the one that the folder's earlier job started.

    Raises:
        ProsactError: wandb refused the settings, or the server refused the user.
    """

    def __init__(
        self,
        settings: WandbSettings,
        folder: Path,
        hyperparameters: Mapping[str, Any],
        job_type: str,
    ) -> None:
        # An offline run must send nothing, and wandb reads this before it can tell us the mode.
        os.environ.setdefault("WANDB_ERROR_REPORTING", "false")
        import wandb

        try:
            self._run = _start_run(settings, folder, hyperparameters, job_type)
        except (wandb.Error, ValueError) as error:
            wandb.teardown()
            reason = " ".join(str(error).split())
            raise ProsactError(
                f"W&B did not start ({reason}). Check the logger's settings and the WANDB_ "
                "variables, run `wandb login`, or set logger.mode=offline."
            ) from None
        self._run.define_metric(_STEP)
        self._run.define_metric("*", step_metric=_STEP, step_sync=True)
        if self._run.url:
            log.info("W&B shows this run at %s", self._run.url)
        self._log_model = settings.log_model
        super().__init__(WandbLogger(experiment=self._run, save_dir=folder))

    def record(self, results: Mapping[str, Evaluation], model_folder: Path | None) -> None:
        """Logs the final scores, the last split's confusion matrix, and the model."""
        import wandb

        self._run.log(final_scores(results))
        last_split = list(results)[-1]
        label_pairs = results[last_split].label_pairs()
        try:
            if label_pairs:
                self._run.log({f"final/{last_split}/confusion": _confusion_matrix(label_pairs)})
            if model_folder is not None and self._log_model:
                artifact = wandb.Artifact(f"model-{self._run.id}", type="model")
                artifact.add_dir(str(model_folder))
                self._run.log_artifact(artifact)
        except (wandb.Error, OSError) as error:
            # The run has succeeded by now, and all its results are in its folder.
            log.warning("W&B has the scores, but not the files that go with them: %s", error)

    def close(self, succeeded: bool) -> None:
        """Ends the run, and waits for its uploads."""
        import wandb

        super().close(succeeded)
        wandb.teardown()  # The next job of a sweep must not inherit this one's mode.


def _start_run(
    settings: WandbSettings, folder: Path, hyperparameters: Mapping[str, Any], job_type: str
) -> Any:
    """Calls `wandb.init`. Our config comes first, then wandb's own settings, then our defaults."""
    import wandb

    # These hold what wandb found in the WANDB_ variables and in its settings files.
    chosen_mode = wandb.Settings(mode=settings.mode) if settings.mode else None
    from_wandb = wandb.setup(chosen_mode).settings

    mode = from_wandb.mode
    if mode not in _MODES_WITHOUT_SERVER and not wandb.login(prompt=False, verify=False):
        log.warning(
            "You are not logged in to W&B, so this run logs offline. "
            "After `wandb login`, `wandb sync %s` uploads it.",
            folder / "wandb" / "latest-run",
        )
        mode = "offline"

    run_id = _run_id(folder, from_wandb.run_id if from_wandb.sweep_id else None)
    address: dict[str, Any] = {
        "entity": settings.entity,
        "project": settings.project or from_wandb.project or _DEFAULT_PROJECT,
        "id": run_id,
    }
    if from_wandb.sweep_id:
        address = {}  # The sweep's agent has set all three.
    return wandb.init(
        **address,
        name=settings.name or from_wandb.run_name or folder.name,
        group=settings.group,
        tags=settings.tags or None,
        job_type=from_wandb.run_job_type or job_type,
        config=dict(hyperparameters),
        dir=folder,
        mode=mode,
        # Its two dozen lines for each run would bury those of a sweep.
        settings=None if "WANDB_SILENT" in os.environ else wandb.Settings(silent=True),
        resume=None if mode in _MODES_WITHOUT_SERVER else "allow",
    )


def _run_id(folder: Path, id_from_agent: str | None) -> str:
    """The id is kept in the run's folder, so that a resumed job logs to the same W&B run."""
    path = folder / _RUN_ID_FILE
    if not path.exists():
        write_text(path, id_from_agent or secrets.token_hex(6))
    return path.read_text(encoding="utf-8")


def _confusion_matrix(label_pairs: Sequence[tuple[str, str]]) -> Any:
    import wandb

    labels = sorted({label for pair in label_pairs for label in pair})
    number_of = {label: number for number, label in enumerate(labels)}
    return wandb.plot.confusion_matrix(
        y_true=[number_of[true] for true, _ in label_pairs],
        preds=[number_of[predicted] for _, predicted in label_pairs],
        class_names=labels,
    )
