"""Text in files: finding its encoding, and keeping users' words as text in CSV."""

import codecs
import re
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import TextIO

from wristhar.errors import DataError

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_RISKY = re.compile(r"'*[=+\-@\t\r]")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_TELLING_WORDS = (
    ("gb18030", "加速度"),
    ("cp932", "加速度"),
    ("cp949", "가속도"),
    ("cp1251", "скорение"),
)
"""A legacy code page is recognised by its word for acceleration."""
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_STRAY = re.compile(r"\x1b\[[\d;]*m|[\0\u200b\ufeff]")
_SAMPLE = 16_384
_BINARY = {
    ".xls": "Export it, or save it, as CSV.",
    ".cwa": "Export it as CSV with OMGUI.",
    ".gt3x": "Export it as raw CSV with ActiLife.",
    ".cbor": "Export it as JSON or CSV.",
    ".xz": "Unpack it and give the folder.",
    ".bz2": "Unpack it and give the folder.",
    ".tar": "Unpack it and give the folder.",
    ".tgz": "Unpack it and give the folder.",
    ".har": "It looks like a model: check the order of the arguments.",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("wristhar-1252", _as_windows_1252)


def csv_cell(text: str) -> str:
    """`text` made safe for a spreadsheet, to be passed to `csv.writer`, which does the quoting.

    Text that starts with = + - or @ would be run as a formula, so it gets the apostrophe by which
    spreadsheets mark text. `cell_text` takes it off again.
    """
    return f"'{text}" if _RISKY.match(text) and not _NUMBER.fullmatch(text) else text


def cell_text(cell: str) -> str:
    """The text that `csv_cell` was given."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell


def open_text(path: Path) -> TextIO:
    """Open a text file in its own encoding. Bytes that are not UTF-8 count as Windows-1252."""
    with path.open("rb") as stream:
        start = stream.read(_SAMPLE)
    encoding = _encoding(start)
    errors = "wristhar-1252" if encoding.startswith("utf-8") else "replace"
    # A logger that loses power leaves zeros at the end.
    sample = start.decode(encoding, errors)
    sample = sample.rstrip("\0") or sample
    if len(_CONTROL.findall(sample)) > 0.05 * len(sample):
        mend = _BINARY.get(path.suffix.lower(), "Give a CSV, JSON or zip export.")
        raise DataError(f"{path} is not a text file. {mend}")
    return path.open(encoding=encoding, errors=errors, newline="")


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:400:2], start[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > 0.6 * len(zeros) and letters.count(0) < 0.1 * len(letters):
            return encoding
    for encoding, word in _TELLING_WORDS:
        if word.encode(encoding) in start:
            return encoding
    return "utf-8"


def code_page_remarks(path: Path, skip: int) -> list[str]:
    """A remark if letters below the first `skip` lines had to be guessed."""
    with path.open("rb") as stream:
        start = stream.read(1 << 20)
    if _encoding(start[:_SAMPLE]) == "utf-8" and not start.isascii():
        try:
            codecs.utf_8_decode(b"\n".join(start.splitlines()[skip:]), "strict", False)
        except UnicodeDecodeError:
            return [
                "it is not UTF-8 and was read as Windows-1252; if names look wrong, save as UTF-8"
            ]
    return []


def tidied(cell: str) -> str:
    """A text without the spaces, padding and colour codes that programs leave in it."""
    return _STRAY.sub("", cell).replace("\xa0", " ").strip()


def folded(text: str) -> str:
    """Lower case without accents or compatibility forms, for comparing names."""
    if text.isascii():
        return text.lower()
    with suppress(UnicodeError):  # UTF-8 that some program once read as Windows-1252
        text = text.encode("cp1252").decode("utf-8")
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", "".join(letters)).casefold()


def squashed(text: str) -> str:
    """Only the letters and digits of `folded(text)`."""
    return re.sub(r"[\W_]+", "", folded(text))


def shown(text: str, most: int = 60) -> str:
    """A piece of a file, quoted and short enough for a message."""
    return repr(text if len(text) <= most else text[:most] + "…")
