"""`hf://USER/MODEL`: an exported model on the Hugging Face Hub."""

import re
from collections.abc import Sequence
from pathlib import Path

from prosact.errors import FileError

SCHEME = "hf://"

_ADDRESS = re.compile(rf"{SCHEME}(?P<repository>[\w.-]+/[\w.-]+)/?(@(?P<revision>\w[\w./-]*))?")


def download(address: str, file_names: Sequence[str]) -> Path:
    """The folder in the Hugging Face cache that holds these files of a repository, and no code.

    Offline, a copy that the cache already has is used.

    Raises:
        FileError: The address is malformed, or the files cannot be had.
    """
    from huggingface_hub import errors, hf_hub_download

    parts = _ADDRESS.fullmatch(address)
    if parts is None or ".." in address:
        raise FileError(address, "is not a model's address. Write hf://USER/MODEL[@REVISION].")
    revision = parts["revision"]
    for name in file_names:
        try:
            folder = Path(hf_hub_download(parts["repository"], name, revision=revision)).parent
        except errors.RepositoryNotFoundError:
            problem = "is not on the Hub. Check its name, or for a private one run `hf auth login`."
            raise FileError(address, problem) from None
        except errors.RevisionNotFoundError:
            raise FileError(address, "names a revision that the repository lacks.") from None
        except errors.RemoteEntryNotFoundError:
            problem = f"is not an exported model: it has no {name}. Upload a run's model/ folder."
            raise FileError(address, problem) from None
        except Exception as error:  # the library passes on those of its HTTP clients
            cause = " ".join(str(error).split())[:200]
            problem = f"cannot be downloaded ({cause}). Check the network, and try again."
            raise FileError(address, problem) from None
        revision = folder.name  # the commit, so that all the files are of one
    return folder
