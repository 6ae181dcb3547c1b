"""Makes n-best lists for the test split of read_speech, with PocketSphinx.

    python -m benchmarks.studies.nbest READ_SPEECH_ROOT OUT.jsonl

Each list covers one reference unit, as in Stolcke et al. (2000). PocketSphinx gives a hypothesis
one score. Taking out the share of its language model splits that into an acoustic score and a
language score.
"""

import itertools
import math
import re
import sys
from pathlib import Path

import numpy as np
import pocketsphinx

from prosact import Conversation, Word
from prosact.alignment.substitution import substitute
from prosact.audio.reading import read_samples
from prosact.conversation.annotations import Hypothesis, NBest, with_records
from prosact.corpora.loading import load_corpus
from prosact.formats import write

HYPOTHESES_KEPT = 20
HYPOTHESES_SEARCHED = 200  # Many of them differ only in their times.
SCORE_SHIFT = 1024  # The decoder's scores are logarithms divided by this.
FRAMES_A_SECOND = 100


def segments(recording, duration):
    """Returns a start and an end for each unit, which meet in the middle of the pauses."""
    spans = [recording.span_of(unit) for unit in recording.units]
    middles = [(end + start) / 2 for (_, end), (start, _) in itertools.pairwise(spans)]
    return itertools.pairwise([0, *middles, duration])


def best_words(decoder, speaker, offset):
    """Returns the words of the decoder's best path, without silences and noises."""
    words = []
    for segment in decoder.seg() or ():
        if segment.word.startswith(("<", "[")):
            continue
        text = re.sub(r"\(\d+\)", "", segment.word)  # The number of a pronunciation.
        start = round(offset + segment.start_frame / FRAMES_A_SECOND, 2)
        end = round(offset + (segment.end_frame + 1) / FRAMES_A_SECOND, 2)
        words.append(Word(text, speaker, start, end))
    return words


def language_score(decoder, text):
    """Returns the log10 probability of a text under the decoder's trigram model."""
    model = decoder.get_lm()
    tokens = ["<s>", *text.split(), "</s>"]
    total = 0
    for place in range(1, len(tokens)):
        trigram = tokens[max(place - 2, 0) : place + 1]
        total += decoder.logmath.log_to_log10(model.prob(trigram[::-1]))
    return total


def ranked_hypotheses(decoder, language_weight):
    """Returns the decoder's distinct hypotheses, the best first."""
    by_text = {}
    for entry in itertools.islice(decoder.nbest() or (), HYPOTHESES_SEARCHED):
        if not entry or entry.score <= 0 or entry.hypstr in by_text:
            continue
        language = language_score(decoder, entry.hypstr)
        acoustic = SCORE_SHIFT * math.log10(entry.score) - language_weight * language
        by_text[entry.hypstr] = Hypothesis(entry.hypstr, acoustic, language)
        if len(by_text) == HYPOTHESES_KEPT:
            break
    return sorted(
        by_text.values(), key=lambda item: -(item.acoustic + language_weight * item.language)
    )


def recognise(decoder, recording):
    """Returns the recognised words of a recording, with an n-best list for each reference unit."""
    samples, rate = read_samples(recording.audio[0])
    pcm = (samples * np.iinfo(np.int16).max).astype(np.int16)
    language_weight = decoder.config["bestpathlw"]
    words = []
    lists = []
    for start, end in segments(recording, len(samples) / rate):
        decoder.start_utt()
        decoder.process_raw(pcm[round(start * rate) : round(end * rate)].tobytes(), full_utt=True)
        decoder.end_utt()
        best = best_words(decoder, recording.words[0].speaker, start)
        hypotheses = ranked_hypotheses(decoder, language_weight)
        if best and hypotheses:
            # The list and the times come from different searches, which may disagree on the words.
            change = (range(len(best)), hypotheses[0].text)
            timed, _ = substitute(Conversation("", tuple(best)), [change])
            best = timed.words
            indices = tuple(range(len(words), len(words) + len(best)))
            lists.append(NBest(indices, hypotheses, language_weight))
        words += best
    return with_records(Conversation(recording.id, tuple(words)), NBest, lists)


def main(root, output):
    """Recognises the test split, and writes it as JSON Lines."""
    decoder = pocketsphinx.Decoder(samprate=16000, loglevel="FATAL")
    test = load_corpus({"name": "folder", "root": root})["test"]
    write([recognise(decoder, recording) for recording in test], Path(output))


if __name__ == "__main__":
    main(*sys.argv[1:])
