"""Reports a wrong `data.root` at once, before torch is loaded."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from prosact.base.plugins import module_names
from prosact.corpora import readers
from prosact.corpora.loading import load_corpus, reader_of

_SUFFIX = re.compile(r"\.\w+")


def check_root(data: Any) -> None:
    """Asks the reader for its verdict now, if the root holds no file of a kind that it expects.

    A reader that finds nothing says so at once. One that finds its corpus may take a minute, so
    it is not called where the root looks right.

    Raises:
        ProsactError: The corpus is not under the root.
    """
    if not isinstance(data, Mapping) or data.get("name") not in module_names(readers):
        return
    if data.get("_target_") is not None or data.get("corpora"):
        return  # a reader of the user's, or a mix, may look elsewhere
    source = reader_of(data["name"]).SOURCE
    if data.get("root") is None and not source.urls:
        return  # the corpus may need no files
    root = Path(str(data.get("root") or Path("data", data["name"]))).expanduser()
    if not _holds_file(root, tuple(_SUFFIX.findall(source.expects)) or ("",)):
        load_corpus({"name": data["name"], "root": data.get("root")})


def _holds_file(root: Path, suffixes: tuple[str, ...]) -> bool:
    if root.is_file():
        return True
    for _, _, names in os.walk(root, followlinks=True):
        if any(name.endswith(suffixes) for name in names):
            return True
    return False
