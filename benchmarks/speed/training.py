"""The default SwDA run beside CRFsuite, and where its time goes.

    python -m benchmarks.speed.training SWDA_ROOT

Times are CPU seconds on one thread. They start from a loaded corpus, and include each side's
feature extraction.
"""

import os
import sys
import tempfile
from collections import Counter
from contextlib import redirect_stdout
from itertools import pairwise
from time import process_time
from unittest.mock import patch

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import pycrfsuite
from pytorch_lightning import Trainer

from prosact.base.spans import Spans
from prosact.chain.layers import Chain
from prosact.cli import main
from prosact.corpora.loading import load_corpus
from prosact.ngram.sentences import RESERVED, fit_ngram
from prosact.training import data_module as data
from prosact.training.data import corpus as training_corpus
from prosact.training.module import ChainModule

LONGEST_LENGTH_FEATURE = 12
ONE_EPOCH_IN_THIRDS = ["data=swda", "trainer.max_epochs=1", "trainer.val_check_interval=0.33"]


def crfsuite_features(conversation):
    """For each unit: its words and bigrams, its length, and whether the speaker changes."""
    features = []
    previous_speaker = None
    for unit in conversation.units:
        words = ["<s>", *conversation.text_of(unit).split(), "</s>"]
        ngrams = {*words, *map(" ".join, pairwise(words))}
        changes = unit.speaker != previous_speaker
        length = min(len(words), LONGEST_LENGTH_FEATURE)
        features.append([*ngrams, f"changes={changes}", f"length={length}"])
        previous_speaker = unit.speaker
    return features


def train_crfsuite(corpus, folder):
    """The seconds that CRFsuite trains for, and its dev accuracy."""
    started = process_time()
    trainer = pycrfsuite.Trainer(params={"c2": 1.0, "max_iterations": 100}, verbose=False)
    for conversation in corpus["train"]:
        labels = [unit.label or "" for unit in conversation.units]
        trainer.append(crfsuite_features(conversation), labels)
    trainer.train(f"{folder}/crf")
    seconds = process_time() - started

    tagger = pycrfsuite.Tagger()
    tagger.open(f"{folder}/crf")
    are_right = []
    for conversation in corpus["dev"]:
        guesses = tagger.tag(crfsuite_features(conversation))
        pairs = zip(conversation.units, guesses, strict=True)
        are_right += [unit.label == guess for unit, guess in pairs if unit.label]
    return seconds, sum(are_right) / len(are_right)


def train_ours(corpus, folder):
    """The seconds and dev accuracy at each third of an epoch, and the time spent on each part."""
    spent = Counter()
    curve = []
    plain_loss = Chain.loss
    plain_validation_end = ChainModule.on_validation_epoch_end

    def timed(part, function):
        def timed_function(*arguments, **options):
            began = process_time()
            result = function(*arguments, **options)
            spent[part] += process_time() - began
            return result

        return timed_function

    def loss_with_timed_gradient(chain, scores, *arguments, **options):
        loss = plain_loss(chain, scores, *arguments, **options)
        if scores.requires_grad:
            # The chain's backward pass lies between these two gradients.
            loss.register_hook(lambda _: spent.subtract(chain=process_time()))
            scores.register_hook(lambda _: spent.update(chain=process_time()))
        return loss

    def validation_end(module):
        plain_validation_end(module)
        curve.append((process_time() - started, module.provenance["dev"]["accuracy"]))

    started = process_time()
    with (
        patch.object(training_corpus, "load_corpus", return_value=corpus),
        patch.object(Trainer, "fit", timed("all", Trainer.fit)),
        patch.object(data.ConversationData, "setup", timed("setup", data.ConversationData.setup)),
        patch.object(data, "collate", timed("data", data.collate)),
        patch.object(Chain, "loss", timed("chain", loss_with_timed_gradient)),
        patch.object(ChainModule, "on_validation_epoch_end", validation_end),
        redirect_stdout(sys.stderr),
    ):
        main(["train", *ONE_EPOCH_IN_THIRDS, f"output_dir={folder}/run"])
    spent["all"] -= spent["setup"]  # encoding the corpus is no part of the loop
    return curve, spent


def train_trigram(corpus):
    """The seconds that a Kneser-Ney trigram takes, and the number of words."""
    started = process_time()
    vocabulary = {}
    sentences = []
    for conversation in corpus["train"]:
        for unit in conversation.units:
            texts = [conversation.words[index].text for index in unit.words]
            numbers = [vocabulary.setdefault(text, RESERVED + len(vocabulary)) for text in texts]
            sentences.append(numbers)
    spans = Spans.of(sentences)
    fit_ngram(spans, 3, RESERVED + len(vocabulary), "kneser_ney")
    return process_time() - started, len(spans.values)


def report(corpus):
    """Prints the comparison."""
    trigram_seconds, words = train_trigram(corpus)
    with tempfile.TemporaryDirectory() as scratch:
        curve, spent = train_ours(corpus, scratch)
        peer_seconds, peer_accuracy = train_crfsuite(corpus, scratch)

    print("| system | accuracy on dev | CPU time, as a share of CRFsuite's |\n|---|--:|--:|")
    print(f"| CRFsuite, in {peer_seconds:.0f} s | {100 * peer_accuracy:.1f} | 1.00 |")
    # The first check on dev at which the network has passed CRFsuite, or else the last.
    seconds, accuracy = next((point for point in curve if point[1] >= peer_accuracy), curve[-1])
    print(f"| the default network | {100 * accuracy:.1f} | {seconds / peer_seconds:.2f} |")

    print("\n| work | cost |\n|---|--:|")
    print(f"| loading data | {spent['data'] / spent['all']:.1%} of the training loop |")
    print(f"| the CRF layer | {spent['chain'] / spent['all']:.1%} of the training loop |")
    print(f"| a Kneser-Ney trigram of {words / 1e6:.1f} million words | {trigram_seconds:.1f} s |")


if __name__ == "__main__":
    report(load_corpus({"name": "swda", "root": sys.argv[1]}))
