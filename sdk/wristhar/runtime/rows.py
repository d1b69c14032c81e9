"""Decisions as CSV, the same from a file as from a live node."""

import csv
import io
from functools import lru_cache
from typing import TextIO

from wristhar.data.text import csv_cell


class DecisionWriter:
    """Writes the header at once, then a row for each `write`."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        stream.write("path,t,label,confidence\n")

    def write(self, path: str, t: float, label: str, confidence: float) -> None:
        """`t` is in seconds."""
        self._stream.write(f"{quoted(path)},{round(t, 6)},{quoted(label)},{confidence:.4f}\n")


@lru_cache(maxsize=1024)
def quoted(text: str) -> str:
    """Users' text as one cell of CSV."""
    # The default line ending makes the writer quote a lone carriage return too.
    line = io.StringIO()
    csv.writer(line).writerow([csv_cell(text)])
    return line.getvalue().removesuffix("\r\n")
