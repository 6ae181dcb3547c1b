"""`prosact evaluate`: opens the models and the corpus, on one process or several."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from prosact.base import run_folder
from prosact.base.plugins import TARGET, UntrustedCodeError, plugin_name
from prosact.errors import FileError, ProsactError
from prosact.evaluation.corpus_scoring import CorpusEvaluator
from prosact.evaluation.cue_groups import groups_to_shuffle, report_cue_losses
from prosact.labels.names import stored_names
from prosact.training.checkpoints import StoredModel, open_model
from prosact.training.config.reading import KeyCheck, read_data
from prosact.training.config.schema import EvaluateConfig, PluginConfig
from prosact.training.data.corpus import HELD_OUT_SPLITS, read_corpus
from prosact.training.distributed.launching import launched_processes
from prosact.training.runs.output import RunDestination
from prosact.training.runs.result import Run
from prosact.training.runs.trainer import TrainerFactory, quiet_lightning
from prosact.training.scoring.scorers import build_scorers, with_further_scores


def evaluate(config: EvaluateConfig, typed_keys: Collection[str]) -> Run | None:
    """Scores a model on the dev and test splits of a corpus, and writes the results.

    Args:
        config: The config.
        typed_keys: The dotted keys on the command line. A `data` key that is not among them is
            as in the model's training.

    Returns:
        The run. Of several processes, only the leader returns it.

    Raises:
        ProsactError: The model, the corpus or the settings cannot be used.
    """
    with quiet_lightning():
        strategy = TrainerFactory(config.trainer).build().strategy
    job = {"command": "evaluate", "config": config.composed, "typed_keys": list(typed_keys)}
    with (
        quiet_lightning(),
        launched_processes(strategy, job, config.peer_timeout_seconds) as processes,
    ):
        destination = processes.run_on_leader(lambda: _checked_destination(config))
        device = processes.device
        model = open_model(config.model_dir, device, trust_code=config.trust_code)
        segmenter = None
        if config.segmenter_dir is not None:
            segmenter = open_model(
                config.segmenter_dir, device, trust_code=config.trust_code
            ).system
        evaluator = CorpusEvaluator(
            model.system,
            segmenter=segmenter,
            recogniser_output=Path(config.asr) if config.asr else None,
            hidden_inputs=config.without,
            given_units=config.given_units,
            share=processes.share_out,
        )

        cue_groups = groups_to_shuffle(config.shuffle, model.system)
        data = _data_settings(config, typed_keys, model)
        corpus = processes.leader_first(lambda: read_corpus(data, device, HELD_OUT_SPLITS))
        results = evaluator.score(corpus)

    if not processes.is_leader:
        return None
    results = with_further_scores(results, build_scorers(config.scorers), model.system, data)
    with destination.open(f"{data['name']}-evaluation", config.composed | {"data": data}) as output:
        if cue_groups:
            report_cue_losses(model.system, results, cue_groups, output.folder)
        return output.publish(results, model.system, data, stored_names(model.provenance))


def _checked_destination(config: EvaluateConfig) -> RunDestination:
    if config.output_dir is not None:
        run_folder.require_free(Path(config.output_dir))
    return RunDestination(config, "evaluate")


def _data_settings(
    config: EvaluateConfig, typed_keys: Collection[str], model: StoredModel
) -> PluginConfig:
    """The `data` group, completed from the model's training. Its reader is trusted."""
    trained = _training_data_settings(model)
    chosen_name = plugin_name(config.data)
    if not (chosen_name or trained.get("name")):
        raise ProsactError(
            "This model does not say what it was trained on. Choose a corpus with data=."
        )
    if chosen_name not in (None, trained.get("name")):
        trained = {"text": trained.get("text", "spoken")}

    # A reader that only the model names is the model's code, and not the user's.
    is_users_reader = config.data.get(TARGET) is not None
    if is_users_reader:
        trained.pop(TARGET, None)
    inherited = {key: value for key, value in trained.items() if f"data.{key}" not in typed_keys}
    if not config.trust_code:
        _refuse_own_tokeniser(inherited)
    check = KeyCheck()
    data = read_data(
        check, config.data | inherited, trust_code=is_users_reader or config.trust_code
    )
    check.warn()
    return data


def _refuse_own_tokeniser(settings: Mapping[str, Any]) -> None:
    """Reading would import and call the function that a stored model names, in a mix too."""
    for key, value in settings.items():
        if isinstance(value, Mapping):
            _refuse_own_tokeniser(value)
        elif key == "tokeniser" and value not in (None, "characters", "spaces"):
            raise UntrustedCodeError(
                f"This model was trained with data.tokeniser={value}, and importing that would run "
                "its code. If you trust it, type that override, or add trust_code=true."
            )


def _training_data_settings(model: StoredModel) -> dict[str, Any]:
    """A model holds no path, but the run around it does."""
    settings = dict(model.provenance.get("data", {}))
    with suppress(FileError):
        settings = run_folder.read_config(model.run_folder)["data"] | settings
    return settings
