"""Every paper's experiment runs on every corpus that can serve it, or says what is missing."""

from dataclasses import replace

import pytest
from omegaconf import OmegaConf
from support import ROOT, metrics_of

from prosact import Word
from prosact.corpora.loading import load_corpus
from prosact.errors import ProsactError
from prosact.formats import write
from prosact.training.config.reading import KeyCheck, read_data

CONF = ROOT / "conf"
EXPERIMENTS = sorted(path.stem for path in (CONF / "model").glob("*[0-9]*.yaml"))
WITHOUT_OWN_FILES = {"car", "demo", "mix"}
CORPORA = sorted({path.stem for path in (CONF / "data").glob("*.yaml")} - WITHOUT_OWN_FILES)

# The experiments that set options of their paper's corpus, which another corpus may not have.
WITH_DATA_OPTIONS = [
    name for name in EXPERIMENTS if "data" in OmegaConf.load(CONF / "experiment" / f"{name}.yaml")
]
# The corpora that have sets of labels to choose from, and lack the one that an experiment is about.
LACKS_LABELS = {
    "galley2004_agreement": ("agreement", {"swda", "ami", "icsi", "maptask"}),
    "hillard2003": ("agreement", {"swda", "ami", "icsi", "maptask"}),
    "lee2013_ami": ("addressee", {"swda", "mrda", "icsi", "maptask"}),
}

# What each experiment lacks in a folder of plain transcripts that are labelled with acts.
LACKS_IN_PLAIN_TEXT = {
    "galley2004": "adjacency pairs",
    "lee2013": "the source 'outside'",
    "liu2014": "as many train conversations",
    "morgan2001": "audio",
    "tur2001": "topics",
    "weng2005_endpoint": "word times",
} | dict.fromkeys(
    [
        "dielmann2008",
        "galley2004_agreement",
        "dielmann2008_listed",
        "hillard2003",
        "hillard2004",
        "ji2006_search",
        "liu2004",
        "liu2005",
        "shriberg2000",
        "stolcke2000",
        "stolcke2000_questions",
    ],
    "needs word times",
)


@pytest.mark.parametrize("experiment", WITH_DATA_OPTIONS)
def test_an_experiments_options_suit_every_corpus(experiment):
    labels, lacking = LACKS_LABELS.get(experiment, (None, ()))
    overlay = OmegaConf.load(CONF / "experiment" / f"{experiment}.yaml")
    for corpus in CORPORA:
        # Merging the two files is what Hydra does, in a hundredth of the time.
        config = OmegaConf.merge(OmegaConf.load(CONF / "data" / f"{corpus}.yaml"), overlay)
        values = OmegaConf.to_container(config.data, resolve=True) | {"root": "nowhere"}
        # A run that gets as far as looking for the files has accepted the options.
        expected = f"data.labels={labels} is not valid" if corpus in lacking else "nowhere"
        with pytest.raises(ProsactError, match=expected):
            load_corpus(read_data(KeyCheck(), values, trust_code=False))


@pytest.mark.parametrize("experiment", EXPERIMENTS)
def test_an_experiment_runs_on_plain_text_or_says_what_it_lacks(cli, demo, tmp_path, experiment):
    for split, conversations in demo.items():
        plain = [
            replace(
                item,
                words=tuple(Word(word.text, word.speaker) for word in item.words),
                topics=(),
                audio=(),
            )
            for item in conversations
        ]
        write(plain, tmp_path / "plain" / split / "all.jsonl")
    overrides = [f"experiment={experiment}", "data=folder", "data.root=plain", "output_dir=run"]
    if experiment in LACKS_IN_PLAIN_TEXT:
        assert LACKS_IN_PLAIN_TEXT[experiment] in cli("train", *overrides, fails=True)
    else:
        cli("train", *overrides)
        assert metrics_of(tmp_path / "run")["test"]
