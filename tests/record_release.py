"""Records a release, so that tests/promises/ can hold later code to it.

Run it once, with the released commit installed:
`python tests/record_release.py tests/fixtures/release_COMMIT`.
"""

import inspect
import json
import shutil
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import soundfile
import torch
from support.release import FLAG_COMMANDS, composed, flags_of, parameters_of, read_input

import prosact
import prosact.dialog
import prosact.labels
import prosact.parts
from prosact.cli import main
from prosact.corpora.loading import load_corpus
from prosact.formats import write
from prosact.metrics import torch_metrics
from prosact.training.config.command_line import config_folder

TINY = "trainer.max_epochs=2 trainer.precision=32-true model.hidden=4 model.width=8"
WORDS = "lexical.embedding=4 lexical.hidden=4"
NEURAL = {
    "frames": f"task=joint prosody=frames prosody.width=4 prosody.hidden=2 {WORDS}",
    "features": f"task=tag prosody=features prosody.width=4 decoder=hmm {WORDS}",
    "topic": f"task=topic prosody=timing prosody.width=4 {WORDS}",
    "turn_end": f"task=turn_end prosody=timing prosody.width=4 decoder=softmax {WORDS}",
    "transformer": "task=boundary prosody=none lexical=transformer lexical.model={scratch}/bert",
    "wav2vec2": (
        "lexical=none prosody=wav2vec2 prosody.model={scratch}/wav2vec2 "
        "prosody.layers=1 prosody.width=4"
    ),
    "compact": "task=joint lexical=compact lexical.model={scratch}/bert lexical.layers=1",
    "mixed": (
        f"data=mix task=joint prosody.width=4 {WORDS} +data.corpora.demo.weight=1 "
        "+data.corpora.plain.name=demo +data.corpora.plain.sentences=true "
        "+data.corpora.plain.maps_to={{question:[question],statement:[statement,backchannel]}} "
        "+data.corpora.side.name=demo +data.corpora.side.sentences=true"
    ),
    "dialog": (
        "data=car task=slots prosody=none lexical.min_count=200 lexical.embedding=8 "
        "lexical.hidden=8 model.width=16 optimizer.lr=0.02 trainer.max_epochs=1"
    ),
}
# Systems that tag parts of speech are left out, since each stores the 3 MB of the tagger.
CLASSIC = {
    "stolcke2000": "",
    "ji2006": "~data.labels",
    "dielmann2008": "",
    "shriberg2000": "prosody=features",
    "hillard2004": "",
    "tur2001": "",
    "ji2004": "",
    "weng2005": "",
    "weng2005_endpoint": "",
}
REQUESTS = ("play some jazz", "find me a restaurant", "thank you")


def command_lines():
    yield from ("train", "evaluate model_dir=x", "evaluate model_dir=x data=swda trainer=ddp")
    for path in sorted(config_folder().glob("*/*.yaml")):
        if "???" in path.read_text():  # it composes only with a value from the user
            continue
        sweep = "-m " if path.parent.name in ("sweep", "launcher") else ""
        yield f"train {sweep}{path.parent.name}={path.stem}"


def public_calls():
    roots = {f"prosact:{name}": getattr(prosact, name) for name in prosact.__all__}
    for module in (prosact.parts, prosact.labels, prosact.dialog):
        names = [name for name in module.__all__ if callable(getattr(module, name))]
        roots |= {f"{module.__name__}:{name}": getattr(module, name) for name in names}
    roots["prosact.training.module:ChainModule.load_from_checkpoint"] = None
    roots["prosact.metrics:score"] = prosact.metrics.score
    for name, value in vars(torch_metrics).items():
        if inspect.isclass(value) and value.__module__ == torch_metrics.__name__ and name[0] != "_":
            roots[f"{torch_metrics.__name__}:{name}"] = value
    model = prosact.load("icsi")
    for value in (model, model.stream()):
        roots[f"{type(value).__module__}:{type(value).__name__}"] = type(value)
    for name, value in roots.items():
        if not name.startswith("prosact.inference"):  # users do not build those classes
            with suppress(ValueError):  # an exception or a type alias has no signature
                parameters_of(name)
                yield name
        for member, method in inspect.getmembers(value) if inspect.isclass(value) else ():
            function = getattr(method, "fget", method)
            if (
                member[0] != "_"
                and inspect.isfunction(function)
                and function.__module__.startswith("prosact")
            ):
                yield f"{name}.{member}"


def record_surface(folder):
    default = composed("train")
    configs = {}
    for line in command_lines():
        settings = composed(line)
        # Keys that stand as in the default config are recorded once, with it.
        configs[line] = {
            key: value
            for key, value in settings.items()
            if line == "train" or line.startswith("evaluate") or default.get(key, ...) != value
        }
    surface = {
        "configs": configs,
        "flags": {command: flags_of(command) for command in FLAG_COMMANDS},
        "calls": {name: parameters_of(name) for name in public_calls()},
    }
    for name, entries in surface.items():
        rows = ",\n".join(
            f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()
        )
        (folder / f"{name}.json").write_text(f"{{\n{rows}\n}}\n")


def record_input(folder):
    """The first units of a demo conversation, with their audio."""
    whole = load_corpus({"name": "demo", "text": "spoken"})["test"][0]
    units = whole.units[:10]
    words = whole.words[: units[-1].words[-1] + 1]
    samples, rate = soundfile.read(whole.audio[0].path)
    soundfile.write(
        folder / "input.flac", samples[: int((words[-1].end + 0.2) * rate)], rate, subtype="PCM_S8"
    )
    write([replace(whole, words=words, units=units, topics=(), audio=())], folder / "input.jsonl")


def save_tiny_encoders(scratch):
    import transformers

    tokens = [
        "[PAD]",
        "[UNK]",
        "[CLS]",
        "[SEP]",
        "[MASK]",
        "the",
        "i",
        "you",
        "we",
        "yeah",
        "okay",
        "what",
        "is",
    ]
    sizes = {
        "hidden_size": 8,
        "num_hidden_layers": 1,
        "num_attention_heads": 2,
        "intermediate_size": 8,
    }
    bert = transformers.BertModel(transformers.BertConfig(vocab_size=len(tokens), **sizes))
    bert.save_pretrained(scratch / "bert")
    vocabulary = {token: number for number, token in enumerate(tokens)}
    transformers.BertTokenizer(vocab=vocabulary).save_pretrained(scratch / "bert")
    speech = transformers.Wav2Vec2Config(
        conv_dim=[4] * 7, num_conv_pos_embeddings=4, num_conv_pos_embedding_groups=2, **sizes
    )
    transformers.Wav2Vec2Model(speech).save_pretrained(scratch / "wav2vec2")


def with_relative_paths(checkpoint, run_folder):
    """Lightning stores the absolute path of its checkpoints, which belongs to one machine."""

    def relative(value):
        if isinstance(value, dict):
            return {relative(key): relative(item) for key, item in value.items()}
        return value.replace(run_folder, "run") if isinstance(value, str) else value

    return checkpoint | {"callbacks": relative(checkpoint["callbacks"])}


def record_models(folder, scratch):
    save_tiny_encoders(scratch)
    runs = {
        name: f"{TINY} {overrides.format(scratch=scratch)}" for name, overrides in NEURAL.items()
    }
    runs |= {
        name: f"experiment={name} data=demo {overrides}" for name, overrides in CLASSIC.items()
    }
    for name, overrides in runs.items():
        assert main(["train", *overrides.split(), f"output_dir={scratch / 'runs' / name}"]) == 0
        shutil.copytree(scratch / "runs" / name / "model", folder / "models" / name)
    for name in (*runs, "icsi", "ami"):
        model = prosact.load(folder / "models" / name if name in runs else name)
        write(
            [replace(model.predict(read_input(folder)), audio=())],
            folder / "predictions" / f"{name}.jsonl",
        )
    dialog = prosact.dialog.open_dialog(folder / "models" / "dialog")
    replies = {request: dialog.respond(request).text for request in REQUESTS}
    (folder / "replies.json").write_text(json.dumps(replies, indent=1) + "\n")
    # One whole run, to export and to resume.
    run = scratch / "runs" / "frames"
    shutil.copytree(run / "checkpoints", folder / "run" / "checkpoints")
    for checkpoint in (folder / "run" / "checkpoints").iterdir():
        torch.save(with_relative_paths(torch.load(checkpoint), str(run)), checkpoint)
    (folder / "run" / "config.yaml").write_text(
        (run / "config.yaml").read_text().replace(str(run), "run")
    )
    (folder / "run_overrides.txt").write_text(runs["frames"] + "\n")


if __name__ == "__main__":
    destination = Path(sys.argv[1]).absolute()
    destination.mkdir()
    record_surface(destination)
    record_input(destination)
    with tempfile.TemporaryDirectory() as temporary:
        record_models(destination, Path(temporary))
