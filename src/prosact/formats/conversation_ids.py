"""Keeps the conversations of several files apart, where they have one id."""

import os
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation


def with_distinct_ids(found: Sequence[tuple[Path, Conversation]]) -> list[Conversation]:
    """The conversations, of which those that share an id with another file's are renamed.

    The files `a/call.txt` and `b/call.txt` give `a/call` and `b/call`. Where the folder does not
    tell them apart, the file's whole name does.

    Args:
        found: Each conversation, and the file that it was read from.
    """
    files_by_id = defaultdict(set)
    for path, conversation in found:
        files_by_id[conversation.id].add(Path(os.path.normpath(path.absolute())))
    new_ids = {name: _new_ids(name, files) for name, files in files_by_id.items() if len(files) > 1}
    conversations = []
    with counted_notices():
        for path, conversation in found:
            if conversation.id in new_ids:
                new_id = new_ids[conversation.id][Path(os.path.normpath(path.absolute()))]
                notice_about(new_id, "a longer id, since another file gives the same one.")
                conversation = replace(conversation, id=new_id)
            conversations.append(conversation)
    return conversations


def _new_ids(old_id: str, files: set[Path]) -> dict[Path, str]:
    common_folder = os.path.commonpath(list(files))
    files_in_folder = Counter(file.parent for file in files)
    new_ids = {}
    for file in files:
        place = file.relative_to(common_folder)
        if files_in_folder[file.parent] == 1:
            place = place.parent / old_id
        elif file.stem != old_id:
            place /= old_id
        new_ids[file] = place.as_posix()
    return new_ids
