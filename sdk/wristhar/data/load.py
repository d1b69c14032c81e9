"""Loading DATA: `sample`, a manifest, a folder of recordings, or a public data set."""

import logging
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from wristhar.data.archive import is_archive, unpacked
from wristhar.data.assemble import Reading
from wristhar.data.label_map import LabelMap, relabelled
from wristhar.data.manifest import find_manifest, read_entries, read_listed
from wristhar.data.naming import naming_of
from wristhar.data.options import NO_OPTIONS, ReadOptions
from wristhar.data.read import Found, one_device, read_all, readable, renamed
from wristhar.data.recording import Recording
from wristhar.data.sets.catalogue import DATA_SETS, find_sets, matching_positions, read_set
from wristhar.data.text import shown, squashed
from wristhar.errors import DataError
from wristhar.files import StrPath

__all__ = ["credits", "load_data"]

log = logging.getLogger(__name__)


def load_data(
    *sources: StrPath,
    options: ReadOptions = NO_OPTIONS,
    label_map: LabelMap | None = None,
    position: str | None = None,
) -> list[Recording]:
    """Read every recording of each DATA, with its labels, subject and position.

    `label_map` gives labels new names, or None to drop them; `*` stands for all the rest.
    `position` chooses among the places where units were worn. What had to be inferred or mended
    is logged, and kept in each recording's `warnings`.
    """
    recordings = [
        reading.recording
        for source in sources
        for reading in read_source(source, options, position, name_files=len(sources) > 1)
    ]
    log_warnings((r.name, warning) for r in recordings for warning in r.warnings)
    if label_map:
        recordings = [r for r in relabelled(recordings, label_map) if r is not None]
    for kind, names in (
        ("labels", [{label for r in recordings for label in r.labels}]),
        ("subjects", _subjects_by_dataset(recordings)),
    ):
        for alike in (group for among in names for group in spelt_alike(among)):
            log.warning("The %s %s differ only in spelling.", kind, " and ".join(map(repr, alike)))
    return recordings


def credits(recordings: Iterable[Recording]) -> tuple[str, ...]:
    """The credit and licence of each public data set among the recordings."""
    formats = dict.fromkeys(recording.format for recording in recordings)
    used = (DATA_SETS[name] for name in formats if name in DATA_SETS)
    return tuple(f"{s.title}: {s.credit}. Licence: {s.licence}. {s.url}" for s in used)


def read_source(
    source: StrPath,
    options: ReadOptions,
    position: str | None,
    *,
    name_files: bool = False,
    every_device: bool = False,
) -> list[Reading]:
    """Read one DATA. `name_files` labels a lone recording by its name, as those in a folder are."""
    if source == "sample":
        return list(map(Reading, read_set(DATA_SETS["sample"], Path(), position)))
    path = Path(source)
    if source in DATA_SETS and not path.exists():
        raise DataError(
            f"{source} does not exist here. Get it from {DATA_SETS[str(source)].url}, unpack it, "
            "and give its folder."
        )
    with readable(path):
        if is_archive(path):
            with unpacked(path) as folder:
                inner = _read_path(_unwrapped(folder), options, position, every_device)
                readings = [renamed(reading, folder, path) for reading in inner]
        else:
            readings = _read_path(path, options, position, every_device)
    dataset = str(source)
    if name_files and len(readings) == 1 and not readings[0].recording.dataset:
        stem = path.stem if path.is_file() else path.absolute().name
        readings, dataset = _named([Found((stem,), readings)]), str(path.parent)
    return [
        replace(r, recording=replace(r.recording, dataset=r.recording.dataset or dataset))
        for r in readings
    ]


def _unwrapped(folder: Path) -> Path:
    """Below the single folder that a zip often wraps around its content."""
    children = [p for p in folder.iterdir() if p.name != "__MACOSX" and p.name[0] != "."]
    return children[0] if len(children) == 1 and children[0].is_dir() else folder


def _read_path(
    path: Path, options: ReadOptions, position: str | None, every_device: bool
) -> list[Reading]:
    if manifest := find_manifest(path):
        entries = read_entries(manifest)
        known = sorted({entry.position for entry in entries if entry.position})
        if position and known:
            wanted = matching_positions(known, position)
            if not wanted:
                raise DataError(
                    f"{manifest} has no row at {shown(position)}. "
                    f"Give --position one of: {', '.join(known)}."
                )
            entries = [e for e in entries if e.position in wanted or wanted == known]
        if 0 < (nameless := sum(e.subject is None for e in entries)) < len(entries):
            log.warning("%s: %d of %d rows name no subject.", manifest, nameless, len(entries))
        return read_listed(entries, options)
    if path.is_dir():
        if sets := find_sets(path):
            return [Reading(one) for known, root in sets for one in read_set(known, root, position)]
        for pattern in ("*/manifest.csv", "*/*/manifest.csv"):
            if below := sorted(path.glob(pattern)):
                return [r for m in below for r in _read_path(m, options, position, every_device)]
    found = read_all(path, options)
    if options.sensor or not every_device:
        found = [Found(place, one_device(readings, options)) for place, readings in found]
    if len(found) == 1 and (path.is_file() or len(found[0].place) < 2):
        return found[0].readings
    return _named(found, path)


def _named(found: Sequence[Found], folder: Path | None = None) -> list[Reading]:
    """Give each recording that lacks them the label and subject that its place names."""
    named = []
    sources: dict[str, set[str]] = {}
    for place, readings in found:
        label, subject, by_folder = naming_of(place)
        for reading in readings:
            recording = replace(reading.recording, subject=reading.recording.subject or subject)
            if label and not recording.spans:
                recording = recording.labelled(label)
                sources.setdefault("folders" if by_folder else "files", set()).add(label)
            named.append(replace(reading, recording=recording))
    for source, labels in sources.items() if folder else ():
        listed = shown(", ".join(sorted(labels)), 300)
        log.info("Labels from the names of %s: %s. A manifest.csv can set others.", source, listed)
    return named


def _subjects_by_dataset(recordings: Sequence[Recording]) -> list[set[str]]:
    subjects: dict[str | None, set[str]] = {}
    for recording in recordings:
        subjects.setdefault(recording.dataset, set()).add(recording.subject or "")
    return list(subjects.values())


def spelt_alike(names: Iterable[str]) -> list[list[str]]:
    """Groups of names that differ only in case, accents, spacing or leading zeros."""
    groups: dict[str, list[str]] = {}
    for name in sorted(names):
        key = re.sub(r"(?<!\d)0+(?=\d)", "", squashed(name)) + re.sub(r"[\w\s-]", "", name)
        groups.setdefault(key, []).append(name)
    return [group for group in groups.values() if len(group) > 1]


def log_warnings(warnings: Iterable[tuple[str, str]], examples: int = 1) -> None:
    """Log pairs of a recording's name and a warning, but only a few `examples` of each kind."""
    kinds: dict[str, list[tuple[str, str]]] = {}
    for name, warning in warnings:
        kind = re.sub(r"\d+(\.\d+)?|'.*'|(?<=samples as).*", "", warning)
        kinds.setdefault(kind, []).append((name, warning))
    for alike in kinds.values():
        *firsts, (name, warning) = alike[:examples]
        for first in firsts:
            log.warning("%s: %s", *first)
        more = f" (and {len(alike) - examples} more like it)" if len(alike) > examples else ""
        log.warning("%s: %s%s", name, warning, more)
