"""Writing files so that a failure leaves the earlier content whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from wristhar.errors import WristharError

StrPath = str | os.PathLike[str]


def check_writable(path: StrPath) -> None:
    """Refuse, before any long work, an output path that could not be written after it."""
    target = Path(path)
    if target.is_dir():
        raise WristharError(f"{path} is a folder. Give the name of a file.")
    folder = next(parent for parent in target.absolute().parents if parent.exists())
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise WristharError(f"{path}: cannot write in {folder}. Choose another place.")


@contextmanager
def atomic_writer(path: StrPath) -> Iterator[BinaryIO]:
    """Yield a stream whose content replaces `path` only if the block ends without an error."""
    check_writable(path)
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        if target.exists() and not target.is_file():  # a device or a pipe must not be replaced
            with target.open("wb") as stream:
                yield stream
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    except OSError as error:
        raise WristharError(
            f"{path}: could not be written ({error.strerror or error}). "
            "Free some space or choose another place."
        ) from error
    finally:
        if partial.exists():
            partial.unlink()


def write_atomically(path: StrPath, content: bytes | str) -> None:
    """Replace `path` with `content` in one step. Text is written as UTF-8."""
    with atomic_writer(path) as stream:
        stream.write(content.encode() if isinstance(content, str) else content)


def check_model_path(out: StrPath) -> None:
    """Refuse an --out that cannot be written, or where a model would replace another file."""
    check_writable(out)
    if Path(out).is_file() and Path(out).stat().st_size and Path(out).suffix != ".har":
        raise WristharError(f"{out} exists and is not a .har file. Choose another name for --out.")
