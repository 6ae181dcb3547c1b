"""How much faster `predict` is on a list of short conversations than on each in turn.

Run it with: python -m benchmarks.speed.many
"""

import time

import torch

import prosact
from prosact import Conversation
from prosact.corpora.loading import load_corpus

NUM_CONVERSATIONS = 300
WORDS = 12  # in each


def short_conversations() -> list[Conversation]:
    """Overlapping excerpts of the demo corpus."""
    calls = load_corpus({"name": "demo"})["train"]
    excerpts = [
        Conversation(f"{call.id}-{first}", call.words[first : first + WORDS])
        for call in calls
        for first in range(0, len(call.words) - WORDS, 2)
    ]
    return excerpts[:NUM_CONVERSATIONS]


def main() -> None:
    """Prints the ratio of CPU times for each shipped model of units."""
    torch.set_num_threads(1)
    conversations = short_conversations()
    for name in ("general", "icsi"):
        model = prosact.load(name)
        model.predict(conversations[:20])  # the first call compiles and packs
        started = time.process_time()
        for conversation in conversations:
            model.predict(conversation)
        in_turn = time.process_time() - started
        started = time.process_time()
        model.predict(conversations)
        together = time.process_time() - started
        print(f"{name}: {len(conversations)} conversations, {in_turn / together:.1f} times as fast")


if __name__ == "__main__":
    main()
