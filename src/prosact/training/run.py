"""`prosact train`: from a config to a folder with a model and its scores."""

import logging
import shutil
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import torch
from pydantic import Field

from prosact.conversation import Conversation
from prosact.corpora.degrading import Augmentation, augment
from prosact.corpora.loading import load_corpus, reader_of
from prosact.errors import ProsactError
from prosact.inference.folder import load_network, model_folders
from prosact.inference.model import announce_inputs
from prosact.neural.batch import Prepared
from prosact.neural.building import build_network
from prosact.neural.network import Network
from prosact.progress import with_progress
from prosact.settings import parse_settings
from prosact.tasks import build_task
from prosact.tasks.base import Positions
from prosact.training import run_folder
from prosact.training.checkpoints import export, read_checkpoint
from prosact.training.data import ConversationData
from prosact.training.evaluation import (
    evaluate_split,
    print_results,
    report_unseen_labels,
    with_reference,
    write_results,
)
from prosact.training.loggers import open_log
from prosact.training.module import ChainModule, OptimizerSettings
from prosact.training.trainer import build_trainer, trainer_arguments

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _RunSettings:
    seed: Annotated[int, Field(ge=0, lt=2**63)]
    resume: bool


def train(config: Mapping[str, Any]) -> float:
    """Returns the task's headline metric on dev."""
    _quieten_lightning()
    settings = parse_settings(_RunSettings, {key: config[key] for key in ("seed", "resume")}, "")
    optimizer = parse_settings(OptimizerSettings, config["optimizer"], "optimizer")
    augmentation = parse_settings(Augmentation, config["augment"], "augment")
    source = load_network(model_folders(str(config["init_from"]))[0]) if config["init_from"] else None
    arguments = trainer_arguments(config["trainer"])
    resumed = _checkpoint_to_resume(config) if settings.resume else None
    if config["output_dir"] and not resumed:
        run_folder.require_free(Path(config["output_dir"]))

    corpus = load_corpus(config["data"])
    task = build_task(_task_settings(config, corpus["train"]))
    splits = {split: with_reference(task, split, conversations) for split, conversations in corpus.items()}
    task.fit(splits["train"])
    for split in ("dev", "test"):
        report_unseen_labels(task, split, splits[split])
    log.info(", ".join(f"{split}: {len(items)} conversations" for split, items in splits.items()))

    splits["train"] = augment(splits["train"], augmentation, settings.seed)
    torch.manual_seed(settings.seed)
    positions = {
        split: [task.positions(task.without_reference(item)) for item in splits[split]] for split in ("train", "dev")
    }
    targets = [task.targets(*pair) for pair in zip(positions["train"], splits["train"], strict=True)]
    network = build_network(config, task, positions["train"], targets, source)
    prepared = {split: _prepare(network, positions[split], splits[split]) for split in positions}
    dev = list(zip(prepared["dev"], splits["dev"], strict=True))
    data = ConversationData(prepared["train"], dev, network.settings.window, optimizer.batch_size, settings.seed)

    folder = (
        Path(config["output_dir"]) if resumed else run_folder.claim(config, f"{config['data']['name']}-{task.name}")
    )
    with open_log(config, folder) as run_log:
        trainer = build_trainer(
            arguments,
            optimizer,
            task,
            run_log.loggers,
            folder / "checkpoints",
            sum(len(item.units) for item in splits["dev"]),
        )
        trainer.fit(
            ChainModule(network, optimizer, _provenance(config)), datamodule=data, ckpt_path=resumed, weights_only=True
        )
        best, last = folder / "checkpoints" / "best.ckpt", folder / "checkpoints" / "last.ckpt"
        if not last.exists():
            trainer.save_checkpoint(last, weights_only=False)
        shutil.rmtree(folder / "model", ignore_errors=True)  # a resumed run's own, from fewer epochs
        export(best if best.exists() else last, folder / "model")
        # Scoring the model as it is read back makes the run's predictions those that users will get.
        exported = load_network(folder / "model")
        results = {split: evaluate_split(exported, splits[split]) for split in ("dev", "test")}
        title = f"{config['data']['name']}, {task.name}, {config['data']['text']}"
        write_results(folder, results, title)
        run_log.record(results, folder / "model")
    print_results(results, title)
    print(f"Results are in {folder}")
    return results["dev"].scores[task.metrics[0]]


def _task_settings(config: Mapping[str, Any], train: Sequence[Conversation]) -> dict[str, Any]:
    settings = dict(config["task"])
    if settings.get("turns", False) is None:
        # Turn marks are timing, so words alone go without. In a user's untimed files they are part of the text.
        untimed = not any(word.start is not None for conversation in train for word in conversation.words)
        settings["turns"] = config["prosody"]["name"] != "none" or (untimed and config["data"]["name"] == "folder")
    return settings


def _prepare(network: Network, positions: Sequence[Positions], references: Sequence[Conversation]) -> list[Prepared]:
    announce_inputs(network, positions)
    return [
        replace(network.prepare(item), targets=network.task.targets(item, reference))
        for item, reference in with_progress(zip(positions, references, strict=True), "Encoding", len(positions))
    ]


def _provenance(config: Mapping[str, Any]) -> dict[str, Any]:
    """What a model remembers of its run. Paths stay out, since a model is passed on."""
    source = reader_of(config["data"]["name"]).SOURCE
    data = {key: value for key, value in config["data"].items() if not key.endswith("root")}
    return {"corpus": source.title, "licence": source.licence, "data": data, "seed": config["seed"]}


def _checkpoint_to_resume(config: Mapping[str, Any]) -> Path:
    if not config["output_dir"]:
        raise ProsactError("resume=true needs the output_dir= of the run to go on with.")
    folder = Path(config["output_dir"])
    before = run_folder.read_config(folder)
    for group in ("data", "task", "model", "lexical", "prosody", "decoder", "optimizer", "augment", "seed"):
        if before.get(group) != config[group]:
            raise ProsactError(
                f"{folder} ran with other {group} settings: {before.get(group)}. Resume with the same ones."
            )
    read_checkpoint(folder / "checkpoints" / "last.ckpt")
    return folder / "checkpoints" / "last.ckpt"


def _quieten_lightning() -> None:
    """Its notes on hardware, workers and paid services do not apply to these runs."""
    for name in ("pytorch_lightning", "lightning_fabric"):
        logging.getLogger(name).setLevel(logging.WARNING)
    for message in (
        "does not have many workers",
        "smaller than the logging interval",
        "exists and is not empty",
        "LeafSpec",
    ):
        warnings.filterwarnings("ignore", f".*{message}")
