"""Times for an untimed transcript."""

import json
import re
from functools import cache
from itertools import groupby, product

import numpy as np
import pytest
import soundfile
from support.readers_aloud import RATE, passage

from prosact.speech import forced_alignment
from prosact.speech.ctc import ctc_path


@pytest.mark.parametrize("tokens", [[1], [1, 2], [2, 2], [1, 2, 1]])
def test_the_path_is_the_best_of_all_that_spell_the_tokens(tokens):
    scores = np.random.default_rng(0).normal(size=(6, 3))
    spellings = [
        symbols
        for symbols in product(range(3), repeat=6)
        if [symbol for symbol, _ in groupby(symbols) if symbol] == tokens
    ]
    best = max(spellings, key=lambda symbols: scores[range(6), symbols].sum())
    path = ctc_path(scores, np.array(tokens), 0, 100)
    assert tuple(np.append(tokens, 0)[path]) == best


@pytest.mark.parametrize("seed", range(8))
def test_a_wildcard_is_taken_only_where_it_pays_its_cost(seed):
    wildcard, cost = 3, 0.7
    scores = np.random.default_rng(seed).normal(size=(6, 4))
    tokens = np.array([wildcard, 1, wildcard, 1 + seed % 2, wildcard])
    totals = []
    for symbols in product(range(4), repeat=6):
        spelt = "".join(str(symbol) for symbol, _ in groupby(symbols) if symbol)
        if match := re.fullmatch(f"3?1(3?){tokens[3]}3", spelt):
            totals.append((scores[range(6), symbols].sum() - cost * len(match[1]), symbols))
    path = ctc_path(scores, tokens, 0, 100, wildcard, cost)
    assert tuple(np.append(tokens, 0)[path]) == max(totals)[1]


def test_a_whole_a_partial_and_a_wrong_transcript(cli, corpora, tmp_path, monkeypatch):
    words, samples = passage(corpora, 0, 0, 9)
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    scores_once = cache(forced_alignment._log_probabilities)
    monkeypatch.setattr(forced_alignment, "_log_probabilities", scores_once)

    def errors_of(some):
        (tmp_path / "a.txt").write_text(" ".join(word.text for word in some))
        found = json.loads(cli("convert", "a.txt", "--audio", "a.wav"))["words"]
        return [abs(ours["start"] - true.start) for ours, true in zip(found, some, strict=True)]

    assert np.median(errors_of(words)) < 0.08 and "notice" not in cli.notices
    assert max(errors_of(words[3:7] + words[-7:-3])) < 0.2
    assert "no words for about" in cli.notices and "poorly" not in cli.notices
    errors_of(passage(corpora, 1, 0, 6)[0])
    assert "fit the sound poorly" in cli.notices
