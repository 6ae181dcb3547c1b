"""`data=mix`: weights, side heads and partial labels."""

import itertools
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import torch
from safetensors.torch import load_file
from support import metrics_of
from support.training import BRIEF

import prosact
from prosact.corpora.readers.mix import Member, Role
from prosact.formats import write
from prosact.neural.decoders import build_decoder
from prosact.neural.mixed_labels import MixedLabels
from prosact.tasks.segment import JointTask
from prosact.training.data.batching import BucketedBatches
from prosact.training.data.mixing import TrainingCorpus, TrainingSet, _Heads
from prosact.training.data.store import StoredConversation
from prosact.training.distributed.processes import ProcessGroup


def relabelled(conversation, labels):
    units = tuple(
        replace(unit, label=label) for unit, label in zip(conversation.units, labels, strict=True)
    )
    return replace(conversation, units=units)


def test_each_corpus_gets_the_targets_of_its_head(call):
    main = JointTask(["statement", "question", "backchannel"])
    label_map = {"ask": ["question"], "other": ["statement", "backchannel"]}
    corpora = [
        (Role(), ["x", "x", "x", "y"]),
        (Role(maps_to=label_map), ["ask", "other", "other", "other"]),
        (Role(), ["y", "y", "y", "x"]),
        (Role(), ["question", "statement", "backchannel", None]),
    ]
    members = [Member(str(number), role, {}) for number, (role, _) in enumerate(corpora)]
    references = [relabelled(call, labels) for _, labels in corpora]
    heads = _Heads(main)
    tasks = [heads.add(member, [item]) for member, item in zip(members, references, strict=True)]
    positions = main.positions(call)  # Ready? | Good. | Café now. | Yes, I am.
    targets = [
        TrainingCorpus([item], task, 1, heads.target_numbers(member, task)).targets(positions, item)
        for member, task, item in zip(members, tasks, references, strict=True)
    ]

    # The main states are 0 to 5, the four sets 6 to 9, and the side head's states 10 to 13.
    assert heads.state_sets == [[0, 4], [1, 5], [2], [3]]
    assert [row.tolist() for row in targets] == [
        [11, 11, 12, 13, 10, 10, 11],
        [9, 7, 6, 7, 6, 6, 7],
        [13, 13, 10, 11, 12, 12, 13],
        [3, 5, -100, -100, 0, 0, 1],
    ]
    mix = TrainingSet([TrainingCorpus([], main)], heads.state_sets, heads.side_tasks)
    assert mix.describe_labels(targets)["side_heads"][0]["state_counts"] == [3, 4, 3, 4]


def enumerated_loss(chain, scores, choices):
    """Minus the log-probability that each position's state is among its choices."""
    totals = {}
    for path in itertools.product(range(chain.num_labels), repeat=len(choices)):
        steps = list(itertools.pairwise(path))
        if all(chain.allowed[step] for step in steps):
            total = chain.start_transitions[path[0]] + chain.end_transitions[path[-1]]
            total = total + sum(chain.transitions[step] for step in steps)
            totals[path] = total + sum(scores[place, state] for place, state in enumerate(path))
    agreeing = [totals[path] for path in itertools.product(*choices) if path in totals]
    return torch.stack(list(totals.values())).logsumexp(0) - torch.stack(agreeing).logsumexp(0)


def test_the_loss_of_a_mixed_batch_equals_enumeration():
    torch.manual_seed(0)
    main = build_decoder("crf", JointTask(["statement", "question", "backchannel"]), [1] * 6)
    side_head = {"task": JointTask(["x", "y"]).describe(), "state_counts": [1] * 4}
    mixed = MixedLabels({"state_sets": [[0, 4], [1, 5]], "side_heads": [side_head]}, 6, "crf")
    for parameter in (*main.parameters(), *mixed.parameters()):
        parameter.data.normal_()
    scores = torch.randn(3, 3, 10)
    targets = torch.tensor([[2, 3, -100], [6, 7, 6], [10, 11, 0]])
    mask = torch.tensor([[1, 1, 1], [1, 1, 1], [1, 1, 0]]).bool()

    expected = (
        enumerated_loss(main, scores[0, :, :6], [[2], [3], range(6)])
        + enumerated_loss(main, scores[1, :, :6], [[0, 4], [1, 5], [0, 4]])
        + enumerated_loss(mixed.side_chains[0], scores[2, :2, 6:], [[2], [3]])
    )
    found = mixed.loss(main, scores, targets, mask, torch.zeros_like(targets))
    torch.testing.assert_close(found, expected)


def test_each_epoch_takes_another_share_of_a_light_corpus():
    whole = StoredConversation({}, np.zeros(0), np.zeros(0), [slice(0, 400)])
    batches = BucketedBatches([whole, replace(whole, share=0.25)], 4, 5, 0, ProcessGroup())
    light_parts = []
    for epoch in range(2):
        batches.set_epoch(epoch)
        windows = [window for batch in batches for window in batch]
        assert Counter(window.conversation for window in windows) == {0: 100, 1: 25}
        light_parts.append({window.start // 4 for window in windows if window.conversation})
    assert len(batches) == 25 and len(light_parts[0] & light_parts[1]) < 15


@pytest.fixture
def shouted(demo, tmp_path):
    """The demo corpus under other names, with its labels in capitals."""
    for split, conversations in demo.items():
        items = [
            relabelled(item, [unit.label.upper() for unit in item.units]) for item in conversations
        ]
        renamed = [replace(item, id=f"other-{item.id}") for item in items]
        write(renamed, tmp_path / "shouted" / split / "all.jsonl")
    return f"name:folder,root:{tmp_path / 'shouted'}"


def test_a_mixed_model_predicts_the_main_labels_and_credits_all(cli, demo, shouted, tmp_path):
    sentences = "sentences:true,maps_to:{question:[question],statement:[statement,backchannel]}"
    corpora = f"{{demo:{{}},loud:{{{shouted},weight:1.5}},plain:{{{shouted},{sentences}}}}}"
    cli("train", "data=mix", f"+data.corpora={corpora}", "task=joint", *BRIEF, "output_dir=run")
    assert "loud has other labels" in cli.notices and "plain trains the main head" in cli.notices

    labels = {unit.label for item in demo["train"] for unit in item.units}
    assert set(prosact.load("run").labels) == labels
    stored = (tmp_path / "run/model/model.json").read_text()
    assert str(tmp_path) not in stored and len(json.loads(stored)["provenance"]["mixed"]) == 1
    assert "corpus 2" in (tmp_path / "run/model/README.md").read_text()

    cli("evaluate", "model_dir=run", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(tmp_path / "run")
    cli("train", "task=joint", *BRIEF, "init_from=run", "optimizer.lr=0", "output_dir=tuned")
    mixed_head, tuned_head = (
        load_file(f"{run}/model/weights.safetensors")["scorer.context.head.weight"]
        for run in ("run", "tuned")
    )
    assert len(mixed_head) == 2 * len(tuned_head)
    torch.testing.assert_close(tuned_head, mixed_head[: len(tuned_head)])


@pytest.mark.parametrize(
    ("corpora", "message"),
    [
        ("{}", "needs corpora"),
        ("{demo:{wieght:2}}", "data.corpora.demo.wieght is not a setting"),
        ("{demo:{weight:0}}", "data.corpora.demo.weight=0 is not valid"),
        ("{demo:{text:written}}", "Set data.text="),
        ("{demo:{},mix:{}}", "itself a mix"),
        ("{demo:{},ami:{}}", "Set data.corpora.ami.root="),
        ("{demo:{maps_to:{a:[b]}}}", "comes first"),
        ("{demo:{},x:{SHOUTED,maps_to:{QUESTION:[question]}}}", "lacks the corpus's labels"),
        ("{demo:{},x:{SHOUTED,augment:{time:1}}}", "x.augment.time is not a setting"),
        ("{demo:{},x:{name:folder,root:leaky}}", "is in the test split"),
    ],
)
def test_a_bad_mix_gets_one_message(cli, demo, shouted, tmp_path, corpora, message):
    for split in demo:
        write(demo["test"], tmp_path / "leaky" / split / "all.jsonl")
    corpora = corpora.replace("SHOUTED", shouted)
    assert message in cli("train", "data=mix", f"+data.corpora={corpora}", *BRIEF, fails=True)
