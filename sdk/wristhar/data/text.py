"""Keeping users' text as text in CSV."""

import re

_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
_RISKY = re.compile(r"'*[=+\-@\s]")


def csv_cell(text: str) -> str:
    """`text` made safe for a spreadsheet, to be passed to `csv.writer`, which does the quoting.

    Text that starts with = + - or @ would be run as a formula, so it gets the apostrophe by which
    spreadsheets mark text. `cell_text` takes it off again.
    """
    return f"'{text}" if _RISKY.match(text) and not _NUMBER.fullmatch(text) else text


def cell_text(cell: str) -> str:
    """The text that `csv_cell` was given."""
    return cell[1:] if cell.startswith("'") and _RISKY.match(cell) else cell
