"""What every plot shares: the file's checks, safe text, and saving."""

import io
import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from wristhar.errors import SettingsError
from wristhar.files import StrPath, check_writable, write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = ("png", "svg", "pdf")
_LONGEST_TEXT = 70


def check_plot_path(path: StrPath) -> None:
    """Refuse, before the work, a plot that could not be saved after it."""
    if Path(path).suffix.lower()[1:] not in PLOT_FORMATS:
        raise SettingsError(f"{path}: end the plot's name in .{', .'.join(PLOT_FORMATS)}.")
    check_writable(path)


def printable(text: str) -> str:
    """A user's text on one short line. Draw it with `parse_math=False`."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    half = _LONGEST_TEXT // 2
    return text if len(text) <= _LONGEST_TEXT else f"{text[:half]}…{text[-half:]}"


def save_figure(figure: "Figure", path: StrPath) -> None:
    """Write `figure` in one step, in the format that the name's ending gives."""
    check_plot_path(path)
    content = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=Path(path).suffix.lower()[1:], dpi=120)
    write_atomically(path, content.getvalue())
