"""Writes a corpus for distillation: ICSI as published, and AMI's training meetings labelled by a model.

python benchmarks/distil.py CORPORA TEACHER_RUN OUT
"""

import argparse
from pathlib import Path

import prosact
from prosact.corpora.loading import load_corpus
from prosact.formats import write

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("corpora", "teacher", "out"):
        parser.add_argument(name, type=Path)
    options = parser.parse_args()
    icsi, ami = (
        load_corpus({"name": name, "root": options.corpora / name, "text": "written"}) for name in ("icsi", "ami")
    )
    teacher = prosact.load(options.teacher)
    taught = [teacher.predict(prosact.Conversation(item.id, item.words)) for item in ami["train"]]
    for split, conversations in icsi.items():
        (options.out / split).mkdir(parents=True)
        write([*conversations, *(taught if split == "train" else ())], options.out / split / "all.jsonl")
