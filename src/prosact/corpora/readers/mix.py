"""Several corpora to train on at once.

The first is the main one: the model predicts its labels, and is scored on its dev and test splits.
So `load` gives that corpus, and `training/mixing.py` adds the train splits of the others.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from prosact.base.settings import parse_settings
from prosact.conversation import Conversation
from prosact.conversation.text import styled
from prosact.corpora.loading import load_corpus, reader_of
from prosact.corpora.source import SPLITTING_DEFAULTS, CorpusOptions, Source, Splits, splitting_of
from prosact.corpora.support.sentences import with_sentences_as_units
from prosact.errors import ProsactError

SOURCE = Source("several corpora", "each one's own", "the corpora that data.corpora lists")


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=mix`.

    Attributes:
        corpora: For each corpus, under a key of your choice, the settings of `Role`, and its
            reader's `name`, `root` and options. The name is the key unless it is given, and the
            root is the folder of that name under `data.root`.
    """

    corpora: dict[str, dict[str, Any] | None] = field(default_factory=dict)

    splits_itself = True  # by passing the settings on to the main corpus


@dataclass(frozen=True)
class Role:
    """How one corpus takes part in a mix.

    Attributes:
        weight: How many times an epoch goes through it. With 0.5, each epoch takes another half.
        maps_to: For each of its labels, the labels of the main corpus that it may stand for.
            Without a map, a corpus with other labels gets a head of its own.
        sentences: Whether to drop its own units, and learn its sentences from its punctuation.
        augment: The `augment` settings in which it differs from the run.
        coarseness: By how much its units are longer than the model's should be. In training, this
            is taken off the log odds of each end, so the model learns to find more ends than the
            corpus marks. A negative one makes it find fewer.
    """

    weight: Annotated[float, Field(gt=0, le=1000)] = 1.0
    maps_to: dict[str, Annotated[list[str], Field(min_length=1)]] | None = None
    sentences: bool = False
    augment: dict[str, Any] = field(default_factory=dict)
    coarseness: Annotated[float, Field(ge=-5, le=5)] = 0.0


@dataclass(frozen=True)
class Member:
    """One corpus of a mix.

    Attributes:
        group: Where the config has it, such as `data.corpora.ami`, for messages.
        role: How it takes part.
        settings: What `load_corpus` takes to read it.
    """

    group: str
    role: Role
    settings: Mapping[str, Any]

    @property
    def source(self) -> Source:
        """Its title and licence."""
        return reader_of(self.settings).SOURCE

    def load(self) -> Splits:
        """Reads all its splits."""
        if not self.role.sentences:
            return load_corpus(self.settings, self.group)
        written = load_corpus({**self.settings, "text": "written"}, self.group)
        return {split: list(map(self._as_sentences, items)) for split, items in written.items()}

    def _as_sentences(self, conversation: Conversation) -> Conversation:
        conversation = with_sentences_as_units(conversation)
        style = self.settings["text"]
        if style == "written":
            return conversation
        words = tuple(replace(word, text=styled(word.text, style)) for word in conversation.words)
        return replace(conversation, words=words)


def load(root: Path, options: Options) -> Splits:
    """Reads the main corpus."""
    is_default_root = root == Path("data", "mix").absolute() and not root.exists()
    return _members(root.parent if is_default_root else root, options)[0].load()


def members_of(data: Mapping[str, Any]) -> list[Member]:
    """The corpora of a config's `data` group, the main one first. It has none unless it is a mix.

    Raises:
        ProsactError: A setting of the mix is not valid.
    """
    if getattr(reader_of(data, trust_code=True), "Options", None) is not Options:
        return []
    values = {key: value for key, value in data.items() if key not in ("root", "_target_")}
    root = Path(str(data.get("root") or "data")).expanduser().absolute()
    return _members(root, parse_settings(Options, values, "data"))


def _members(root: Path, options: Options) -> list[Member]:
    listed = {key: values for key, values in options.corpora.items() if values is not None}
    if not listed:
        raise ProsactError(
            "data=mix needs corpora. List them as '+data.corpora={maptask:{},ami:{weight:0.5}}'."
        )
    main = next(iter(listed))
    splitting = asdict(splitting_of(options))
    chosen = {key: value for key, value in splitting.items() if value != SPLITTING_DEFAULTS[key]}
    listed[main] = chosen | listed[main]
    return [_member(key, values, root, options) for key, values in listed.items()]


def _member(key: str, values: Mapping[str, Any], root: Path, options: Options) -> Member:
    group = f"data.corpora.{key}"
    name = str(values.get("name", key))
    reader_options = reader_of(name).Options
    if reader_options is Options:
        raise ProsactError(f"{group} is itself a mix. List its corpora in its place.")
    if "text" in values:
        raise ProsactError(f"{group}.text cannot differ from the others'. Set data.text=.")

    role_keys = [setting.name for setting in fields(Role)]
    reader_keys = ["name", "root", *(setting.name for setting in fields(reader_options))]
    for setting in values:
        if setting not in role_keys + reader_keys:
            choices = ", ".join(role_keys + reader_keys)
            raise ProsactError(f"{group}.{setting} is not a setting. Choose from: {choices}.")
    role_values = {setting: values[setting] for setting in role_keys if setting in values}
    own_values = {setting: values[setting] for setting in reader_keys if setting in values}
    shared = {"root": root / name, "text": options.text, "audio_root": options.audio_root}
    settings = shared | own_values | {"name": name}
    return Member(group, parse_settings(Role, role_values, group), settings)
