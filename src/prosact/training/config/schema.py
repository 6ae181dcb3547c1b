"""The typed config of `prosact train` and `prosact evaluate`.

Hydra composes the values from `conf/` and the command line. `reading` checks them against
these classes, and the rest of the package sees only these classes.

A field named `arguments` is not a key. It collects the group's other keys, which go to the class
that the group builds. Nor is `composed`, which keeps the whole config as Hydra gave it.
"""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from prosact.augmentation import Augmentation
from prosact.base.settings import Count, Fraction, NonNegative
from prosact.neural.objective import LossSettings

DEFAULT_OPTIMIZER = "torch.optim.AdamW"
DEFAULT_SCHEDULER = "prosact.training.schedulers.WarmupConstant"
EARLY_STOPPING = "early_stopping"
# Callbacks under these names need no `_target_`.
DEFAULT_CALLBACK_TARGETS = {
    EARLY_STOPPING: "pytorch_lightning.callbacks.EarlyStopping",
    "model_checkpoint": "pytorch_lightning.callbacks.ModelCheckpoint",
}

# A plug-in's `name` or `_target_`, and the keys of the dataclass that it declares.
PluginConfig = dict[str, Any]
# YAML reads a folder called 2024 as a number.
OptionalText = Annotated[str | None, BeforeValidator(lambda value: str(value) if value else None)]


@dataclass(frozen=True)
class OptimizerConfig:
    """The `optimizer` group. Any other key is an argument of the optimiser's class.

    Attributes:
        batch_size: The windows in a batch, on each process. A corpus that is too small for 25
            steps an epoch gets smaller batches.
        lr: The learning rate.
        pretrained_lr: The learning rate of the weights of a pretrained encoder.
        weight_decay: The weight decay, for an optimiser that has it.
        warmup_steps: The steps over which the learning rate rises to `lr`.
        average: The decay of the moving average of the weights, which dev scores and the exported
            model use. 0 turns the average off.
        patience: Training stops after this many epochs without a better dev score.
        _target_: The optimiser's class.
        arguments: The other keys, such as `momentum` or `betas`.
    """

    batch_size: Count
    lr: NonNegative
    pretrained_lr: NonNegative
    weight_decay: NonNegative
    warmup_steps: Count
    average: Fraction
    patience: Count
    _target_: str = DEFAULT_OPTIMIZER
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class SchedulerConfig:
    """The `scheduler` group. Any other key is an argument of the scheduler's class.

    Attributes:
        _target_: The learning-rate scheduler's class, or a function that returns a scheduler.
        interval: Whether it advances after each `step` or each `epoch`. By default a scheduler
            that takes a number of steps advances after each step, and any other after each epoch.
        frequency: It advances once in this many intervals.
        monitor: The figure that `ReduceLROnPlateau` watches. By default it is the one that picks
            the best epoch.
        arguments: The other keys, such as `gamma`.
    """

    _target_: str = DEFAULT_SCHEDULER
    interval: Literal["step", "epoch"] | None = None
    frequency: Count = 1
    monitor: str | None = None
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class TrainerConfig:
    """The `trainer` group. Any other argument of Lightning's `Trainer` may be added.

    Attributes:
        accelerator: `cpu`, `gpu`, `cuda` or `mps`. `auto` takes CUDA if there is a GPU, and else
            the CPU.
        devices: The number of devices on each node, or a list of GPUs. Each gets one process.
        num_nodes: The number of machines.
        precision: `32-true`, `bf16-mixed` or `16-mixed`. `auto` takes `bf16-mixed` where the
            hardware computes in bfloat16, and else `32-true`.
        max_epochs: The most epochs to train for, or -1 for no limit.
        max_steps: The most optimiser steps to train for, or -1 for no limit.
        max_time: The longest time to train for, as `DD:HH:MM:SS`.
        limit_train_batches: The number of batches in an epoch, or the fraction of them to use.
        accumulate_grad_batches: The batches whose gradients add up to one step.
        gradient_clip_val: The largest norm of the gradient.
        log_every_n_steps: The steps between two points of the training curve.
        enable_progress_bar: Whether to show a progress bar on a terminal.
        default_root_dir: Where a run without an `output_dir` gets its folder, in place of
            `outputs/`.
        logger: `false` logs nothing, whatever `logger=` says.
        arguments: The other keys, such as `val_check_interval`.
    """

    accelerator: str = "cpu"
    devices: int | str | list[int] = 1
    num_nodes: Count = 1
    precision: int | str = "auto"
    max_epochs: int | None = None
    max_steps: int = -1
    max_time: str | dict[str, float] | None = None
    limit_train_batches: int | float | None = None
    accumulate_grad_batches: Count = 1
    gradient_clip_val: NonNegative | None = None
    log_every_n_steps: int = 50
    enable_progress_bar: bool = True
    default_root_dir: OptionalText = None
    logger: bool | None = True
    arguments: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class DistillationConfig:
    """The `distil` keys: a trained model labels more conversations for the run to learn from.

    Attributes:
        teacher_dir: A model or checkpoint with the same task and labels as the run.
        data: The corpus whose train split the teacher labels. Without it, the teacher labels the
            transcripts in `root`.
        root: The folder of that corpus, or of the transcripts.
    """

    teacher_dir: OptionalText = None
    data: OptionalText = None
    root: OptionalText = None


@dataclass(frozen=True)
class ClassicSettings:
    """The `model` group of a classic system's config.

    Attributes:
        title: The system's name on its model card.
        output: The part whose answer is scored and exported.
        parts: The settings of each part, by its name, in the order in which the parts run.
        lexicon: The settings of the vocabulary and the word classes.
        outside: Other corpora whose text a language model may use, each with its root.
        folds: If set, the system is also cross-validated on the train split, in so many folds.
    """

    title: str
    output: str
    parts: dict[str, Any]
    lexicon: dict[str, Any] = field(default_factory=dict)
    outside: dict[str, str] = field(default_factory=dict)
    folds: Annotated[int, Field(ge=2)] | None = None


@dataclass(frozen=True, kw_only=True)
class JobConfig:
    """The keys that `train` and `evaluate` share.

    Attributes:
        data: The corpus: its `name` or `_target_`, its `root`, and the options of its reader.
        trainer: The devices and, in training, the other arguments of Lightning's `Trainer`.
        logger: Where curves and scores go, beside the CSV file.
        output_dir: The folder for the results. By default it is a new one under `outputs/`.
        trust_code: Whether a stored model may import classes that are not part of prosact.
            Classes that the config itself names are always trusted.
        peer_timeout_seconds: With several processes, one that shows no sign of life for this long
            is taken for dead, and the others stop.
        scorers: What adds figures to `metrics.json`, each under a name of your choice, with a
            `_target_` and its arguments. `null` turns one off. A torchmetrics `Metric` also scores
            dev after each epoch.
        composed: The whole config as Hydra composed it, for `config.yaml` and the loggers.
    """

    data: PluginConfig
    trainer: TrainerConfig
    logger: PluginConfig = field(default_factory=lambda: {"name": "csv"})
    output_dir: OptionalText = None
    trust_code: bool = False
    peer_timeout_seconds: Count = 80
    scorers: dict[str, PluginConfig | None] | None = None
    composed: dict[str, Any] = field(default_factory=dict, repr=False)


@dataclass(frozen=True, kw_only=True)
class TrainConfig(JobConfig):
    """The keys of `prosact train`, beside those of `JobConfig`.

    Attributes:
        task: What to predict: the task's `name` or `_target_`, and its settings.
        model: The neural model's sizes and perhaps its `_target_`, or a classic system's parts.
        lexical: The encoder of the words: its `name` or `_target_`, and its settings.
        prosody: The encoder of the prosody: its `name` or `_target_`, and its settings.
        decoder: The chain layer: its `name` (`crf`, `hmm` or `softmax`), or a `_target_` and its
            arguments. `backend` says where it runs: `auto`, `host` or `triton`.
        loss: Class weights, and an auxiliary cross-entropy.
        monitor: The logged figure that picks the best epoch and stops the run, such as
            `dev/macro_f1`. By default it is the task's main metric, or `dev/loss` if dev is small.
        optimizer: The optimiser, the batch size and early stopping.
        scheduler: The schedule of the learning rate.
        callbacks: Lightning callbacks, each under a name of your choice, with a `_target_` and its
            arguments. The names `early_stopping` and `model_checkpoint` need no `_target_`, and
            `null` turns a callback off.
        augment: What the copies of a training conversation lose.
        distil: The teacher, and the conversations that it labels.
        seed: The seed of the initial weights, dropout, augmentation and the order of the data.
        resume: Whether to go on with the run in `output_dir`, if there is one.
        ckpt_path: A checkpoint to go on from, with its optimiser and epoch. `last` and `best`
            stand for those in `output_dir`.
        init_from: A model or checkpoint to fine-tune. Only its vocabulary and weights carry over.
        label_names: A CSV file of names and meanings for the labels, which the model keeps.
        checkpoint_minutes: The time between two checkpoints within an epoch.
    """

    task: PluginConfig
    model: PluginConfig
    lexical: PluginConfig
    prosody: PluginConfig
    decoder: PluginConfig
    loss: LossSettings = field(default_factory=LossSettings)
    monitor: str | None = None
    optimizer: OptimizerConfig
    scheduler: SchedulerConfig = SchedulerConfig()
    callbacks: dict[str, PluginConfig | None] = field(default_factory=dict)
    augment: Augmentation
    distil: DistillationConfig = DistillationConfig()
    seed: Annotated[int, Field(ge=0, lt=2**62)]
    resume: bool
    ckpt_path: OptionalText = None
    init_from: OptionalText = None
    label_names: OptionalText = None
    checkpoint_minutes: NonNegative

    @property
    def is_neural(self) -> bool:
        """Whether the model is a neural network, and not a classic system."""
        return bool(self.model["name"] == "neural")

    @property
    def plugins(self) -> dict[str, PluginConfig]:
        """The groups that choose a plug-in, by name. Each checks its own keys."""
        return {
            "data": self.data,
            "task": self.task,
            "model": self.model,
            "lexical": self.lexical,
            "prosody": self.prosody,
            "decoder": self.decoder,
        }


@dataclass(frozen=True, kw_only=True)
class EvaluateConfig(JobConfig):
    """The keys of `prosact evaluate`, beside those of `JobConfig`.

    Attributes:
        model_dir: The model to score: its folder, its run's folder, a checkpoint, or the name of
            a model that ships with prosact.
        segmenter_dir: A `boundary` or `joint` model that runs first, and finds the units.
        asr: A recogniser's output, as a file or a folder, to run on in place of the reference
            words.
        without: What to hide from the model: any of `times`, `word_times`, `speakers` and `audio`.
        given_units: Whether a `joint` model labels the reference's units, and does not find its
            own.
        shuffle: The groups of prosodic cues whose loss to measure by shuffling each: `all`, or any
            of `pause`, `duration`, `pitch`, `energy` and `turn`.
    """

    model_dir: Annotated[str, BeforeValidator(str)]
    segmenter_dir: OptionalText = None
    asr: OptionalText = None
    without: list[str] = field(default_factory=list)
    given_units: bool = False
    shuffle: list[str] | str = field(default_factory=list)
