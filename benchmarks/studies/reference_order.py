"""Writes AMI and ICSI as folders whose words are listed unit by unit, as the literature has them.

That order gives many boundaries away. The runs on these folders measure by how much.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from prosact import Conversation
from prosact.corpora.loading import load_corpus
from prosact.formats import write


def unit_by_unit(conversation: Conversation) -> Conversation:
    """The conversation with each unit's words together, and without its topics.

    A word in no unit keeps its place among the units' first words.
    """
    place = list(range(len(conversation.words)))
    for unit in conversation.units:
        for index in unit.words:
            place[index] = min(unit.words)
    order = sorted(range(len(place)), key=place.__getitem__)
    new_index = {old: new for new, old in enumerate(order)}
    units = tuple(
        replace(unit, words=tuple(new_index[index] for index in unit.words))
        for unit in conversation.units
    )
    words = tuple(conversation.words[index] for index in order)
    return replace(conversation, words=words, units=units, topics=(), audio=())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path, help="holds the folders ami/ and icsi/")
    parser.add_argument("output", type=Path, help="gets listed-ami/ and listed-icsi/")
    options = parser.parse_args()
    for name in ("ami", "icsi"):
        splits = load_corpus({"name": name, "root": str(options.corpora / name)})
        for split, conversations in splits.items():
            path = options.output / f"listed-{name}" / split / "all.jsonl"
            write([unit_by_unit(conversation) for conversation in conversations], path)
