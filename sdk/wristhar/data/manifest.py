"""manifest.csv: which file holds which label of which subject."""

import logging
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wristhar.data import limits
from wristhar.data.assemble import GyroUnits, Reading
from wristhar.data.options import ReadOptions
from wristhar.data.read import agreed_gyro_units, read_one
from wristhar.data.recording import Recording, Span
from wristhar.data.scales import UnknownGyroUnit
from wristhar.data.tables.cells import MISSING, to_number
from wristhar.data.tables.layout import SEPARATORS, split_rows
from wristhar.data.tables.names import parse_name
from wristhar.data.tables.units import SECONDS
from wristhar.data.text import cell_text, code_page_remarks, open_text, shown, tidied
from wristhar.errors import DataError, SettingsError

log = logging.getLogger(__name__)

_SETTINGS = ("acc_unit", "gyro_unit", "time_unit", "columns", "sensor")
_COLUMNS = {
    spelling: column
    for column, spellings in {
        "path": "path file filename filepath recording",
        "label": "label activity class gesture",
        "subject": "subject subjectid user participant person wearer",
        "position": "position",
        "start": "start starttime",
        "end": "end endtime stop",
        "rate": "rate ratehz samplerate",
        **{setting: setting.replace("_", "") for setting in _SETTINGS},
    }.items()
    for spelling in spellings.split()
}


class Entry(NamedTuple):
    """One row of a manifest."""

    where: str
    """The manifest and the line, for messages."""
    path: Path
    label: str
    subject: str | None
    position: str | None
    start: float | None
    end: float | None
    options: ReadOptions


def find_manifest(path: Path) -> Path | None:
    """The manifest that `path` is, or that it holds."""
    if path.is_file():
        return path if "manifest" in path.stem.lower() and path.suffix.lower() != ".zip" else None
    named = (file for file in sorted(path.iterdir()) if file.name.lower() == "manifest.csv")
    return next((file for file in named if file.is_file()), None)


def read_entries(manifest: Path) -> list[Entry]:
    """The rows of a manifest, each with a file that exists."""
    limits.check_size(manifest, limits.MANIFEST_BYTES, "a manifest")
    with open_text(manifest) as stream:
        text = stream.read().rstrip("\0\x1a")
    header, rows = _header_and_rows(manifest, text)
    for remark in code_page_remarks(manifest, 0):
        log.warning("%s: %s", manifest, remark)
    columns = [_COLUMNS.get(parse_name(cell).key, "") for cell in header]
    for column in filter(None, columns):
        if columns.count(column) > 1:
            raise DataError(f"{manifest} has two columns for `{column}`. Remove or rename one.")
    units = dict(zip(columns, (parse_name(cell).unit for cell in header), strict=True))
    scale = {c: u.scale for c in ("start", "end") if (u := units.get(c) or SECONDS)}
    needed = 1 + max(
        i for i, column in enumerate(columns) if column in ("path", "label", "subject")
    )
    entries = []
    for line, cells in rows:
        where = f"{manifest}, line {line + 1}"
        if len(cells) < needed or any(cell.strip() for cell in cells[len(columns) :]):
            raise DataError(
                f"{where} has {len(cells)} cells for {len(columns)} columns. Complete it if it is "
                "cut short, and put quotes around a label or number with a comma."
            )
        row = {c: cell_text(tidied(cell)) for c, cell in zip(columns, cells, strict=False)}
        entries.append(_entry(where, manifest.parent, row, scale))
    if not entries:
        raise DataError(
            f"{manifest} lists no recordings. Add a row of path,label,subject for each."
        )
    return entries


def _header_and_rows(manifest: Path, text: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """The header is the first row that names a path, under the separator that gives most names."""
    best: tuple[int, str, int, list[str]] = (0, "", 0, [])
    for separator in SEPARATORS[:-1]:
        for line, cells in split_rows(text[: limits.LINE_LENGTH], separator):
            named = {_COLUMNS.get(parse_name(cell).key) for cell in cells[: limits.COLUMNS]} - {
                None
            }
            if "path" in named and len(named) > best[0]:
                best = (len(named), separator, line, cells)
            if line > limits.TITLE_LINES:
                break
    count, separator, header_line, header = best
    if not count:
        raise DataError(f"{manifest} has no `path` column. Start it with path,label,subject.")
    rows = []
    for line, cells in split_rows(text, separator):
        comment = len(cells) > 0 and cells[0].startswith("#") and not "".join(cells[1:]).strip()
        filled = [cell.strip(" ()[]") for cell in cells if cell.strip()]
        units = all(cell in ("s", "Hz") for cell in filled)  # also true of an empty row
        if line > header_line and cells != header and not comment and not units:
            rows.append((line, cells))
        if len(rows) > 10 * limits.FILES:
            raise DataError(f"{manifest} has more than {10 * limits.FILES:,} rows. Split it.")
    return header, rows


def _entry(where: str, folder: Path, row: dict[str, str], scale: dict[str, float]) -> Entry:
    def number(column: str) -> float | None:
        cell = row.get(column, "")
        if cell.lower() in MISSING:
            return None
        if re.fullmatch(r"[1-9]\d{0,2},\d{3}", cell):
            raise DataError(
                f"{where}: {column} is {shown(cell)}, whose comma may mark decimals or thousands. "
                "Write it with a decimal point."
            )
        value = to_number(cell, "," if cell.rfind(",") > cell.rfind(".") else ".")
        if value is None or not math.isfinite(value):
            raise DataError(f"{where}: {column} is {shown(cell)}. Give a plain number.")
        return value * scale.get(column, 1.0)

    start, end = number("start"), number("end")
    if start is not None and end is not None and end <= start:
        raise DataError(f"{where}: end ({end:g}) is not after start ({start:g}). Give seconds.")
    if len(row.get("label", "")) > limits.LABEL_LENGTH:
        raise DataError(f"{where}: the label {shown(row['label'])} is too long. Close its quote.")
    try:
        options = ReadOptions(rate=number("rate"), **{s: row.get(s) or None for s in _SETTINGS})
    except SettingsError as error:
        raise DataError(f"{where}: {error}") from error
    subject = re.sub(r"^(\d+)[.,]0$", r"\1", row.get("subject", "")) or None
    path = _locate(where, folder, row["path"])
    return Entry(
        where, path, row.get("label", ""), subject, row.get("position") or None, start, end, options
    )


def _locate(where: str, folder: Path, written: str) -> Path:
    """The file, though its path was written on another system or before the folder moved."""
    parts = [part for part in re.split(r"[\\/]", written.strip('"')) if part]
    absolute = bool(re.match(r"[\\/]|[A-Za-z]:", written))
    if parts and "\0" not in written and len(written) < 1000:
        try:
            if (folder / written).exists():
                return folder / written
            for first in range(len(parts) if absolute else 1):
                if found := _descend(folder, parts[first:]):
                    return found
        except OSError as error:
            raise DataError(
                f"{where}: {shown(written)} cannot be read ({error.strerror})."
            ) from error
    raise DataError(
        f"{where}: {shown(written, 200)} does not exist. Give paths from the manifest's folder."
    )


def _descend(folder: Path, parts: Sequence[str]) -> Path | None:
    def loosely(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold().strip()

    for part in parts:
        if (folder / part).exists():
            folder /= part
            continue
        children = folder.iterdir() if folder.is_dir() else ()
        alike = [child for child in children if loosely(child.name) == loosely(part)]
        if len(alike) != 1:
            return None
        folder = alike[0]
    return folder


def read_listed(entries: Sequence[Entry], options: ReadOptions) -> list[Reading]:
    """A reading for each file, subject and position. A row's settings come before `options`."""
    files: dict[tuple[Path, ReadOptions], list[Entry]] = {}
    for entry in entries:
        files.setdefault((entry.path.resolve(), entry.options), []).append(entry)
    read: dict[int, Reading] = {}
    groups = list(files.values())
    for last_try in (False, True):
        agreed = agreed_gyro_units(list(read.values()))
        for index, (first, *_) in enumerate(groups):
            if index not in read and (reading := _read(first, options, agreed, last_try)):
                read[index] = reading
    return [
        replace(read[index], recording=recording)
        for index, rows in enumerate(groups)
        for recording in _labelled(read[index].recording, rows)
    ]


def _read(entry: Entry, options: ReadOptions, agreed: GyroUnits, last_try: bool) -> Reading | None:
    try:
        return read_one(entry.path, entry.options.over(options), agreed)
    except (DataError, SettingsError) as error:
        if isinstance(error, UnknownGyroUnit) and not last_try:
            return None
        settable = " A manifest's column can set it too." if " --" in str(error) else ""
        raise DataError(f"{entry.where}: {error}{settable}") from error


def _labelled(recording: Recording, rows: list[Entry]) -> list[Recording]:
    first, last = float(recording.t[0]), float(recording.t[-1])
    # Times count on the file's own clock if they all fall on it, and else from its first sample.
    on_clock = all(
        (row.end is None or row.end > first) and (row.start is None or row.start < last)
        for row in rows
    )
    origin = 0.0 if on_clock else first
    wearers: dict[tuple[str | None, str | None], list[Span]] = {}
    marked = []
    for row in rows:
        start = first if row.start is None else max(first, origin + row.start)
        end = last if row.end is None else min(last, origin + row.end)
        if start >= end:
            raise DataError(
                f"{row.where}: start and end lie outside {recording.name}, which runs from "
                f"{first:.6g} to {last:.6g} s. Give them in seconds."
            )
        own = recording.between(start, np.nextafter(end, np.inf)).spans if not row.label else ()
        spans = [Span(start, end, row.label)] if row.label else list(own)
        wearers.setdefault((row.subject or recording.subject, row.position), []).extend(spans)
        marked.append((Span(start, end, row.label), row))
    marked.sort(key=lambda pair: pair[0])
    for (span, row), (later, other) in pairwise(marked):
        if later.start < span.end - 1e-6 and (row.label, row.subject) != (
            other.label,
            other.subject,
        ):
            raise DataError(
                f"{other.where} gives part of {recording.name} a second label or subject, after "
                f"{row.where.rpartition(', ')[2]}. Remove one, or part them with start and end."
            )
    recordings = []
    for (subject, position), spans in wearers.items():
        one = replace(recording, spans=_joined(spans), subject=subject, position=position)
        if len(wearers) > 1 and spans:
            one = one.between(one.spans[0].start, np.nextafter(one.spans[-1].end, np.inf))
        recordings.append(one)
    return [one for one in recordings if len(one) > 1]


def _joined(spans: list[Span]) -> tuple[Span, ...]:
    """In order of time, with overlapping spans of one label made one."""
    joined: list[Span] = []
    for span in sorted(spans):
        if joined and span.label == joined[-1].label and span.start < joined[-1].end:
            joined[-1] = joined[-1]._replace(end=max(span.end, joined[-1].end))
        else:
            joined.append(span)
    return tuple(joined)
