"""`prosact evaluate`: a trained model on a corpus."""

import logging
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from prosact.conversation import Conversation
from prosact.corpora.degrading import PARTS, without
from prosact.corpora.loading import load_corpus
from prosact.corpora.recognised import read_recognised
from prosact.errors import FileError, ProsactError, require_choice
from prosact.inference.folder import load_network, model_folders, provenance_of
from prosact.inference.model import predict_all
from prosact.metrics.alignment import with_reference_units
from prosact.neural.network import Network
from prosact.tasks.segment import JointTask
from prosact.tasks.tag import TagTask
from prosact.training import run_folder
from prosact.training.evaluation import (
    Evaluation,
    evaluate_split,
    print_results,
    report_unseen_labels,
    with_reference,
    write_results,
)

log = logging.getLogger(__name__)


def evaluate(config: Mapping[str, Any], given: Collection[str]) -> None:
    """`given` names the `data` settings that the user chose; the rest are as in training."""
    if config["output_dir"]:
        run_folder.require_free(Path(config["output_dir"]))
    parts = [config["without"]] if isinstance(config["without"], str) else list(config["without"] or ())
    for part in parts:
        require_choice("without", part, PARTS)
    model = model_folders(str(config["model_dir"]))[0]
    network = load_network(model)
    segmenter = _segmenter(config, network)
    if config["given_units"]:
        if not isinstance(network.task, JointTask) or segmenter:
            raise ProsactError(
                "given_units=true is for a joint model on its own. A tag model always takes given units."
            )
        network.task.keep_units = True
    data = _data_settings(config["data"], given, model)
    corpus = load_corpus(data)
    recognised = read_recognised(Path(str(config["asr"]))) if config["asr"] else None
    results = {}
    for split in ("dev", "test"):
        references = [without(item, parts) for item in with_reference(network.task, split, corpus[split])]
        inputs = references
        if recognised is not None:
            if lacking := sum(item.id not in recognised for item in references):
                log.warning(
                    "asr= lacks %d of the %d %s conversations, which are left out.", lacking, len(references), split
                )
            references = [item for item in references if item.id in recognised]
            inputs = [without(replace(recognised[item.id], audio=item.audio), parts) for item in references]
        if references:
            report_unseen_labels(network.task, split, references)
            results[split] = _score(network, segmenter, references, inputs, config["given_units"])
    if not results:
        raise ProsactError(
            f"asr={config['asr']} has no dev or test conversation of data={data['name']}. Ids must match."
        )
    settings = {key: value for key, value in config.items() if key != "prosody"} | {"data": data}
    folder = run_folder.claim(settings, f"{data['name']}-evaluation")
    title = f"{data['name']}, {network.task.name}, {data['text']}"
    write_results(folder, results, title)
    print_results(results, title)
    print(f"Results are in {folder}")


def _segmenter(config: Mapping[str, Any], network: Network) -> Network | None:
    if not config["segmenter_dir"]:
        return None
    segmenter = load_network(model_folders(str(config["segmenter_dir"]))[0])
    if not segmenter.task.per_word or network.task.per_word:
        raise ProsactError("segmenter_dir= takes a boundary or joint model, and model_dir= then a tag or topic model.")
    return segmenter


def _score(
    network: Network,
    segmenter: Network | None,
    references: Sequence[Conversation],
    inputs: Sequence[Conversation],
    given_units: bool,
) -> Evaluation:
    if segmenter:
        inputs = predict_all(segmenter, [segmenter.task.without_reference(item) for item in inputs])
        return evaluate_split(network, references, inputs, JointTask if network.task.name == "tag" else None)
    if inputs is not references and (given_units or not network.task.per_word):
        inputs = [with_reference_units(*pair) for pair in zip(references, inputs, strict=True)]
    return evaluate_split(network, references, inputs, TagTask if given_units else None)


def _data_settings(configured: Mapping[str, Any], given: Collection[str], model: Path) -> dict[str, Any]:
    trained = dict(provenance_of(model).get("data", {}))
    with suppress(FileError):  # a model holds no path, but the run around it does
        trained = run_folder.read_config(model.absolute().parent)["data"] | trained
    if not (configured["name"] or trained.get("name")):
        raise ProsactError("This model does not say what it was trained on. Choose a corpus with data=.")
    if configured["name"] not in (None, trained.get("name")):
        trained = {"text": trained.get("text", "spoken")}
    return {**configured, **{key: value for key, value in trained.items() if key not in given}}
