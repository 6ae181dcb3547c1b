"""Reading text however it was saved, and writing so that no reader sees half a file."""

import codecs
import gzip
import os
import re
import shutil
import tempfile
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prosact.errors import FileError

LARGEST_TEXT = 256 << 20  # bytes, after unpacking

_GZIP_SIGNATURE = b"\x1f\x8b"
# UTF-32's mark begins with UTF-16's, so it goes first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_SIGNATURES = {
    b"PK\x03\x04": "a zip archive, such as a Word or Excel file. Save it as text or CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Word or Excel file. Save it as .docx or .xlsx",
    b"%PDF": "a PDF file. Save it as text",
    b"\x89PNG": "an image, where a transcript is wanted",
    b"ooBi": "a binary Praat file. Save it from Praat as a text file",
    **dict.fromkeys((b"RIFF", b"fLaC", b"OggS", b"NIST"), "audio, where a transcript is wanted"),
}
_XML_ENCODING = re.compile(rb"\s*<\?xml[^>]*encoding=[\"']([\w.-]+)")
_HTML_ENCODING = re.compile(rb"(?is)\s*<.*?<meta[^>]*charset=[\"']?([\w.-]+)")
_GUESSING_WINDOW = 50_000  # bytes on each side of the first that cannot be decoded
# Read as cp1252, other alphabets are runs of accented letters, and Polish has signs inside words.
_NOT_WESTERN = re.compile(r"[\xc0-\xff]{4}|[a-z][\xa3\xa5\xb3\xb9\xbc-\xbf][a-z]")


def read_bytes(path: Path, limit: int | None = None) -> bytes:
    """The content of a file, unpacked if it is gzipped.

    Raises:
        FileError: If it cannot be read, or is longer than `limit` bytes.
    """
    try:
        with path.open("rb") as file:
            if limit is not None and os.fstat(file.fileno()).st_size > limit:
                raise too_large(path, limit)
            is_gzipped = file.peek(2).startswith(_GZIP_SIGNATURE)
            stream = gzip.GzipFile(fileobj=file) if is_gzipped else file
            data = stream.read(-1 if limit is None else limit + 1)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise FileError(path, f"the gzip data is damaged ({error}). Get the file again.") from error
    except OSError as error:
        raise FileError(path, f"cannot be read ({error.strerror}). Check the path.") from error
    if limit is not None and len(data) > limit:
        raise too_large(path, limit)
    return data


def too_large(path: Path, limit: int) -> FileError:
    """The error for a file that is, or unpacks to, more than `limit` bytes."""
    return FileError(
        path, f"is over {limit >> 20} MB, the most that one transcript file may hold. Split it."
    )


def read_text(path: Path, encoding: str | None = None) -> str:
    """The text of a file, as `decode_text` gives it."""
    return decode_text(read_bytes(path, LARGEST_TEXT), path, encoding)


def decode_text(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Decodes a file's content, and ends every line with a line feed.

    Args:
        data: The content.
        path: The file, which errors name.
        encoding: A code page. A byte-order mark wins over it, and UTF-8 is the default.

    Raises:
        FileError: If the content is not text in that encoding.
    """
    if data[:4] in _BINARY_SIGNATURES:
        raise FileError(path, f"is {_BINARY_SIGNATURES[data[:4]]}.")
    known = _marked_encoding(data) or encoding or _unmarked_utf16(data) or _declared_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError as error:
        problem = f"the encoding {known!r} is not known. Try cp1252 or utf-16."
        raise FileError(path, problem) from error
    except UnicodeDecodeError as error:
        problem = f"is not {known or 'UTF-8'} text. {_encoding_advice(data, error.start)}"
        raise FileError(path, problem, data.count(b"\n", 0, error.start) + 1) from error
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(data: bytes) -> str | None:
    return next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)


def _declared_encoding(data: bytes) -> str | None:
    in_xml = _XML_ENCODING.match(data[:200])
    if in_xml:
        return in_xml[1].decode()
    in_page = _HTML_ENCODING.match(data[:2000])
    # A web page often goes on declaring a code page after it was saved as UTF-8.
    if in_page is None or data.decode(errors="ignore").encode() == data:
        return None
    name = in_page[1].decode().lower()
    return "cp1252" if name == "iso-8859-1" else name  # as browsers take it


def _unmarked_utf16(data: bytes) -> str | None:
    """In UTF-16, every other byte of Latin text is zero."""
    opening = data[:400]
    even_zeros = opening[0::2].count(0)
    odd_zeros = opening[1::2].count(0)
    if max(even_zeros, odd_zeros) * 4 <= len(opening):
        return None
    return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"


def _encoding_advice(data: bytes, fault: int) -> str:
    """Code pages cannot be told apart for sure, so a guess is offered and never applied."""
    guess = _guess_code_page(data[max(fault - _GUESSING_WINDOW, 0) : fault + _GUESSING_WINDOW])
    if guess is None:
        return "Save it as UTF-8, or name its encoding with --encoding."
    line_start = data.rfind(b"\n", 0, fault) + 1
    excerpt = data[max(fault - 20, line_start) : fault + 20].decode(guess, errors="ignore")
    example = " ".join(excerpt.split())
    return f"Try --encoding {guess}, in which it reads {example!r}, or save it as UTF-8."


def _guess_code_page(data: bytes) -> str | None:
    western = data.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _NOT_WESTERN.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(data).best()
    return guess.encoding if guess else None


@contextmanager
def atomic_path(path: Path) -> Iterator[Path]:
    """Yields a scratch name beside `path`, where the caller makes a file or a folder.

    If the block ends without an error, what was made takes the place of `path`. A file keeps the
    permissions of the one that it replaces.

    Raises:
        FileError: If it cannot be written.
    """
    if path.is_char_device() or path.is_fifo():  # /dev/stdout and pipes must not be replaced
        yield path
        return
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".partial-{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.is_file():  # so that nobody can read a private file while it is being written
            scratch.touch(mode=0o600)
        yield scratch
        if target.is_file():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise unwritable(path, error.strerror or str(error)) from error
    finally:
        if scratch.is_dir():
            shutil.rmtree(scratch)
        elif scratch.exists():
            scratch.unlink()


def unwritable(path: Path | str, cause: str) -> FileError:
    """The error for a file that cannot be written."""
    return FileError(path, f"cannot be written ({cause}). Check the folder and disk.")


def require_writable(path: Path) -> None:
    """Raises a `FileError` if no file can be written at `path`. It leaves nothing behind."""
    if path.is_char_device() or path.is_fifo():
        return
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise FileError(path, "is a folder. Give the name of a file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise FileError(path, "is read-only. Choose another name, or allow writing to it.")
    nearest_folder = next(folder for folder in target.parents if folder.exists())
    try:
        with tempfile.TemporaryFile(dir=nearest_folder, buffering=0) as probe:
            probe.write(b"\n")  # a full disk may still have room for an empty file
    except OSError as error:
        raise unwritable(path, error.strerror or str(error)) from error


def write_text(path: Path, text: str) -> None:
    """Writes UTF-8 text atomically, with its line ends as they are."""
    with atomic_path(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")
