"""Splits a corpus anew: into folds, into the splits that it lacks, or down to a part of train.

All of it follows from `data.split_seed` and the conversations, and none of it from a run's `seed`.
So the runs of a sweep are scored on the same conversations, and can be compared.
"""

import hashlib
import logging
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import chain

from prosact.conversation import Conversation
from prosact.corpora.source import SPLITS, Splits, Splitting
from prosact.corpora.user_files import warn_of_repeats
from prosact.errors import ProsactError

log = logging.getLogger(__name__)

# Gives the names of those who talk in a conversation. A name is one person throughout the corpus.
People = Callable[[Conversation], Collection[str]]
Group = list[Conversation]  # conversations that go into the same split

_PARTS = 10  # A split that is held out gets one part in this many.
_MOST_NAMES_SHOWN = 5


def speaker_names(conversation: Conversation) -> set[str]:
    """The names that the transcript gives its speakers."""
    speakers = {word.speaker for word in conversation.words}
    speakers |= {unit.speaker for unit in conversation.units}
    return {speaker for speaker in speakers if speaker is not None}


def resplit(
    splits: Splits, settings: Splitting, people: People = speaker_names, fill: bool = False
) -> Splits:
    """The splits that the settings ask for. The log says how they were made.

    Args:
        splits: The corpus's own splits.
        settings: The keys under `data` that concern splits.
        people: Who talks in a conversation, for a split by speaker.
        fill: Whether an empty dev or test split is to be drawn from train.

    Raises:
        ProsactError: The settings contradict each other, or the corpus is too small for them.
    """
    _check(settings)
    missing = [split for split in ("test", "dev") if fill and not splits[split]]
    if settings.folds is not None:
        splits = _fold(splits, settings, settings.folds, people)
    elif missing:
        splits = _with_held_out(splits, missing, settings, people)
    elif settings.split_by != "conversation":
        log.warning("The corpus has its own splits, so data.split_by needs data.folds= to count.")
    elif settings.split_seed and settings.train_fraction == 1:
        log.warning("The corpus has its own splits, so data.split_seed changes nothing.")
    if settings.train_fraction < 1:
        splits = splits | {"train": _part_of_train(splits["train"], settings)}
    return splits


def _check(settings: Splitting) -> None:
    if settings.fold is not None and settings.folds is None:
        raise ProsactError("data.fold= needs the number of folds too, as in data.folds=5.")
    if settings.folds is not None and (settings.fold or 0) >= settings.folds:
        raise ProsactError(
            f"data.fold={settings.fold} is not among the {settings.folds} folds, which count from "
            f"0 to {settings.folds - 1}."
        )
    if settings.shared_speakers and settings.split_by != "speaker":
        raise ProsactError("data.shared_speakers= needs data.split_by=speaker.")


def _fold(splits: Splits, settings: Splitting, num_folds: int, people: People) -> Splits:
    """Dev is a part of the next fold, so no conversation is in the dev splits of two folds."""
    corpus = [conversation for split in SPLITS for conversation in splits[split]]
    # With two folds, the one that is not test must give both dev and train.
    fewest = 4 if num_folds == 2 else num_folds
    groups = _groups(corpus, settings, people, fewest, f"data.folds={num_folds}")
    folds = _dealt(groups, num_folds)
    number = settings.fold or 0
    next_fold = sorted(folds[(number + 1) % num_folds], key=len)
    if num_folds == 2 and len(next_fold) == 1:
        raise ProsactError("One group of speakers is half of the corpus. Set data.folds=3 or more.")
    dev = next_fold[: max(round(len(groups) / _PARTS), 1)]
    result = _splits_of(corpus, {"dev": dev, "test": folds[number]})
    _report(f"Fold {number} of {num_folds}", result, settings)
    return result


def _with_held_out(
    splits: Splits, missing: Sequence[str], settings: Splitting, people: People
) -> Splits:
    corpus = splits["train"]
    purpose = f"Drawing {' and '.join(missing)} from train"
    groups = _groups(corpus, settings, people, len(missing) + 1, purpose)
    parts = _dealt(groups, min(_PARTS, len(groups)))
    # The largest groups of speakers are better left to train.
    parts.sort(key=lambda part: max(map(len, part)))
    result = splits | _splits_of(corpus, dict(zip(missing, parts, strict=False)))
    _report(f"Held out {' and '.join(missing)}", result, settings)
    return result


def _part_of_train(train: Sequence[Conversation], settings: Splitting) -> list[Conversation]:
    """A smaller fraction is always a part of a larger one."""
    size = max(round(settings.train_fraction * len(train)), 1)
    drawn = sorted(train, key=lambda item: _lot(item, f"fraction {settings.split_seed}"))[:size]
    log.info(
        "data.train_fraction=%s keeps %d of %d training conversations, by data.split_seed=%d.",
        settings.train_fraction,
        len(drawn),
        len(train),
        settings.split_seed,
    )
    kept = set(map(id, drawn))
    return [conversation for conversation in train if id(conversation) in kept]


def _lot(conversation: Conversation, seed: str) -> bytes:
    """A random key that, unlike a shuffle, is the same for any order of files and any Python."""
    return hashlib.sha256(f"{seed} {conversation.id}".encode(errors="replace")).digest()


def _groups(
    corpus: Sequence[Conversation], settings: Splitting, people: People, fewest: int, purpose: str
) -> list[Group]:
    """The groups in a random order, but with the annotated first, so that each fold gets some."""

    def place(conversation: Conversation) -> tuple[bool, bool, bytes]:
        has_labels = any(unit.label is not None for unit in conversation.units)
        lot = _lot(conversation, str(settings.split_seed))
        return not has_labels, not conversation.units, lot

    if len(corpus) < fewest:
        raise ProsactError(
            f"{purpose} takes at least {fewest} conversations, and the corpus has {len(corpus)}. "
            "Add more, or cut a long one into several files."
        )
    shuffled = sorted(corpus, key=place)
    if settings.split_by == "conversation":
        return [[conversation] for conversation in shuffled]

    names = _names_to_keep_apart(shuffled, people, settings.shared_speakers)
    groups = _linked(shuffled, names)
    if len(groups) < fewest:
        commonest = Counter(chain.from_iterable(names)).most_common(_MOST_NAMES_SHOWN)
        listed = ", ".join(f"{name} (in {count})" for name, count in commonest)
        raise ProsactError(
            f"{purpose} takes at least {fewest} groups of conversations with no speaker in common, "
            f"and the corpus has {len(groups)}. The commonest speakers are {listed}. Give each "
            "person a name of their own, list those who may be in every split as "
            "data.shared_speakers=[NAME], or set data.split_by=conversation."
        )
    return groups


def _names_to_keep_apart(
    corpus: Sequence[Conversation], people: People, shared_speakers: Sequence[str | int]
) -> list[list[str]]:
    names = [set(people(conversation)) for conversation in corpus]
    for conversation, own_names in zip(corpus, names, strict=True):
        if not own_names:
            raise ProsactError(
                f"data.split_by=speaker needs speakers, and {conversation.id} names none. Name "
                "them, or set data.split_by=conversation."
            )
    shared = set(map(str, shared_speakers))
    unknown = shared.difference(*names)
    if unknown:
        raise ProsactError(
            f"data.shared_speakers names {min(unknown)}, who is in no conversation. Check the name."
        )
    return [sorted(own_names - shared) for own_names in names]


def _linked(corpus: Sequence[Conversation], names: Sequence[Sequence[str]]) -> list[Group]:
    """Groups the conversations that a chain of common speakers links."""
    from scipy.cluster.hierarchy import DisjointSet  # slow to import

    linked = DisjointSet(range(len(corpus)))
    first_place: dict[str, int] = {}
    for place, own_names in enumerate(names):
        for name in own_names:
            linked.merge(place, first_place.setdefault(name, place))
    return [[corpus[place] for place in places] for places in sorted(map(sorted, linked.subsets()))]


def _dealt(groups: Sequence[Group], num_parts: int) -> list[list[Group]]:
    """Gives each group, the largest first, to the part that has the fewest conversations."""
    parts: list[list[Group]] = [[] for _ in range(num_parts)]
    sizes = [0] * num_parts
    for group in sorted(groups, key=len, reverse=True):
        smallest = sizes.index(min(sizes))
        parts[smallest].append(group)
        sizes[smallest] += len(group)
    return parts


def _splits_of(corpus: Sequence[Conversation], held_out: dict[str, list[Group]]) -> Splits:
    """The held-out splits, and train with the rest, all in the corpus's order."""
    # Ids need not be unique, so a conversation is known by its identity.
    split_of = {id(item): split for split, groups in held_out.items() for item in chain(*groups)}
    splits: Splits = {split: [] for split in SPLITS if split == "train" or split in held_out}
    for conversation in corpus:
        splits[split_of.get(id(conversation), "train")].append(conversation)
    return splits


def _report(what: str, splits: Splits, settings: Splitting) -> None:
    log.info(
        "%s, split by %s with data.split_seed=%d: %d conversations for train, %s, and %s.",
        what,
        settings.split_by,
        settings.split_seed,
        len(splits["train"]),
        _described(splits, "dev"),
        _described(splits, "test"),
    )
    warn_of_repeats(splits)


def _described(splits: Splits, split: str) -> str:
    ids = [conversation.id for conversation in splits[split]]
    shown = ids if len(ids) <= _MOST_NAMES_SHOWN else [*ids[:_MOST_NAMES_SHOWN], "..."]
    return f"{len(ids)} for {split} ({', '.join(shown)})"
