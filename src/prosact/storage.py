"""Reading text however it was saved, and writing so that no reader sees half a file."""

import codecs
import gzip
import os
import shutil
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prosact.errors import FileError

# UTF-32's mark begins with UTF-16's, so it goes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
        return gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(path, f"the gzip data is damaged ({error}). Get the file again.") from error
    except OSError as error:
        raise FileError(path, f"cannot be read ({error.strerror}). Check the path.") from error


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text with `\\n` line ends. A byte-order mark wins over `encoding`."""
    text = _decode(path, read_bytes(path), encoding)
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(path: Path, data: bytes, encoding: str | None) -> str:
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_utf16(data)
    try:
        return data.decode(known or "utf-8")
    except LookupError as error:
        raise FileError(path, f"the encoding {known!r} is not known. Try cp1252 or utf-16.") from error
    except UnicodeDecodeError as error:
        from charset_normalizer import from_bytes

        # Code pages cannot be told apart for sure, so the guess is offered and never applied.
        guess = from_bytes(data).best()
        hint = f" (it may be {guess.encoding})" if guess else ""
        problem = f"is not {known or 'UTF-8'} text{hint}. Save it as UTF-8, or name its encoding with --encoding."
        raise FileError(path, problem, data.count(b"\n", 0, error.start) + 1) from error


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) * 4 <= min(len(data), 400):
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yields a scratch name beside `path`; the file or folder made there takes its place if the block ends well."""
    if path.is_char_device() or path.is_fifo():  # /dev/stdout and pipes must not be replaced
        yield path
        return
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".partial-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise FileError(path, f"cannot be written ({error.strerror or error}). Check the folder and disk.") from error
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        elif scratch.exists():
            scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
