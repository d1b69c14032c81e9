"""Finding the exports in a file, a folder or a zip: which files make up one recording."""

import csv
import itertools
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from wristhar.data import limits
from wristhar.data.archive import ARCHIVE_SUFFIXES, TEXT_SUFFIXES
from wristhar.data.options import ReadOptions
from wristhar.data.tables import formats
from wristhar.data.tables.columns import Channel, channels_of
from wristhar.data.tables.documents import Document, read_json
from wristhar.data.tables.layout import SEPARATORS, NotATable, find_table
from wristhar.data.tables.names import find_triples, meaning_of, split_sensor_words
from wristhar.data.text import code_page_remarks, open_text, squashed
from wristhar.errors import DataError

log = logging.getLogger(__name__)

_COMPANIONS = re.compile(
    r"(?:watch)?(?:annotations?|orientation|location|quaternions?|eulerangles|rotationmatrix|battery"
    r"\w*|microphone|heartrate|pedometer|activity|light|compass|network|wifi|bluetooth\w*|rssi|tags"
    r"|brightness|temperature|proximity|studymetadata|command|device|connection|notification|error"
    r"|readme\w*|licen[cs]e|notes|labels|info|manifest|subjects|participants)"
)


@dataclass
class Export:
    """The sensors of one recording, from one file or several."""

    path: Path
    """The file, the first of the files, or the folder that holds just these."""
    place: tuple[str, ...]
    """Its folders and name below the folder that was searched, less the words for sensors."""
    channels: list[Channel] = field(default_factory=list)
    facts: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def has_acceleration(self) -> bool:
        """Whether it can be a recording by itself."""
        return any(channel.meaning in ("acc", "linear") for channel in self.channels)


def file_export(path: Path, options: ReadOptions, *, in_folder: bool = False) -> Export:
    """The sensors in one file."""
    document = _document(path)
    export = Export(path, (path.stem,), facts=document.facts, remarks=document.remarks)
    for table in document.tables:
        # In a folder, --columns is not meant for the files that say what they hold.
        clear = in_folder and split_sensor_words(table.hint)[0] and find_triples(table.names)
        if len(document.tables) == 1:
            export.channels += channels_of(table, None if clear else options.columns)
        elif split_sensor_words(table.hint)[0] or table.hint == path.stem or table.title:
            with suppress(NotATable):
                export.channels += channels_of(table, None)
    if not export.channels:
        raise NotATable(f"{path} holds no motion sensor. Export the accelerometer too.")
    if export.channels[0].sheet.format is formats.SENSOR_LOGGER and not export.facts:
        export.facts = _metadata(path)
    return export


def _document(path: Path) -> Document:
    limits.check_size(path, limits.TABLE_BYTES, "a table")
    with open_text(path) as stream:
        start = stream.read(4096)
        if re.match(r"\s*(?:\{\s*[\"}]|\[\s*[\[{\]])", start) or path.suffix.lower() == ".json":
            limits.check_size(path, limits.JSON_BYTES, "JSON")
            return read_json(str(path), path.stem, start + stream.read())
    hint = _hint(path)
    least = 2 if meaning_of(split_sensor_words(hint)[0]) == "pressure" else 3
    table = find_table(str(path), hint, partial(open_text, path), least)
    return Document([table], remarks=code_page_remarks(path, table.skip))


def _hint(path: Path) -> str:
    """The file's name, with its folder's if only that names a sensor, as in gyro/walk.csv."""
    words, rest = split_sensor_words(path.parent.name)
    by_folder = words and not rest.strip(" _-.()") and not split_sensor_words(path.stem)[0]
    return f"{path.parent.name} {path.stem}" if by_folder else path.stem


def _metadata(path: Path) -> dict[str, str]:
    """The two lines of Sensor Logger's Metadata.csv, which may carry the same prefix as `path`."""
    rest = squashed(split_sensor_words(path.stem)[1])
    for other in sorted(path.parent.glob("*[Mm][Ee][Tt][Aa][Dd][Aa][Tt][Aa]*"), reverse=True):
        words, other_rest = split_sensor_words(other.stem)
        if words == "metadata" and squashed(other_rest) in (rest, "") and other.is_file():
            with suppress(DataError, csv.Error), open_text(other) as stream:
                lines = [line for line in stream.read(20_000).splitlines() if line.strip(" ,;\t")]
                for above, below in itertools.pairwise(lines):
                    if "platform" in above.lower():
                        separator = max(SEPARATORS[:-1], key=above.count)
                        keys, values = csv.reader([above, below], delimiter=separator)
                        return dict(zip(map(squashed, keys), map(str.strip, values), strict=False))
    return {}


def files_in(folder: Path) -> list[Path]:
    """The files below `folder` that may be recordings, without hidden ones and loops of links."""
    found: list[Path] = []
    seen = {folder.resolve()}
    pending, count = [(folder, 0)], 0
    while pending:
        here, depth = pending.pop()
        for path in sorted(here.iterdir()):
            count += 1
            if count > limits.FILES or depth > limits.FOLDER_DEPTH:
                raise DataError(
                    f"{folder} is past the limit of {limits.FILES:,} files in folders "
                    f"{limits.FOLDER_DEPTH} deep. Give the folder that holds the recordings."
                )
            if path.name.startswith((".", "~$")) or path.name in ("__MACOSX", "meta"):
                continue
            if path.is_dir():
                if path.resolve() not in seen:
                    seen.add(path.resolve())
                    pending.append((path, depth + 1))
            elif path.is_file() and path.suffix.lower() in TEXT_SUFFIXES | ARCHIVE_SUFFIXES:
                found.append(path)
    return sorted(found)


def folder_exports(folder: Path, files: list[Path], options: ReadOptions) -> list[Export]:
    """The recordings that these files make. Those whose names differ only in a sensor are one."""
    groups: dict[tuple[str, ...], Export] = {}
    passed: list[tuple[Path, DataError]] = []
    for path in files:
        words = split_sensor_words(path.stem)[0]
        if words == "metadata":
            continue
        companion = bool(_COMPANIONS.fullmatch(squashed(path.stem)))
        try:
            export = file_export(path, options, in_folder=True)
        except DataError as error:
            if not isinstance(error, NotATable) and not companion:
                raise
            if not companion and not re.search("uncal|baro|pressure|mag", words):
                passed.append((path, error))
            continue
        if companion and not any(c.sheet.table.header and c.key for c in export.channels):
            continue
        parts = (*path.relative_to(folder).parts[:-1], path.stem)
        export.place, key = parts, (*parts, path.suffix, "alone")
        if export.channels[0].sheet.format is not formats.PLAIN:
            export.place = tuple(_without_sensor(parts))
            key = (*map(squashed, export.place), path.suffix.lower())
        if key in groups and not words and groups[key].path.parent == path.parent:
            key = key if split_sensor_words(groups[key].path.stem)[0] else (*parts, path.suffix)
        group = groups.setdefault(key, export)
        if group is not export:
            _join(group, export)
    exports = _paired(list(groups.values()))
    if not exports and passed:
        raise passed[0][1]
    for path, refusal in passed:
        if not any(e.path == path.parent for e in exports) or split_sensor_words(path.stem)[0]:
            log.warning("%s It is left out.", refusal)
    return exports


def _without_sensor(parts: tuple[str, ...]) -> Iterator[str]:
    """A folder that is named only for a sensor, and a file's words for one, are dropped."""
    for index, part in enumerate(parts, 1):
        rest = split_sensor_words(part)[1].strip(" _-.()")
        if rest:
            yield rest if index == len(parts) else part


def _join(group: Export, other: Export) -> None:
    group.channels += other.channels
    group.remarks += other.remarks
    group.facts |= other.facts
    nameless = not split_sensor_words(group.path.stem)[1].strip(" _-.()")
    if nameless and other.path.parent == group.path.parent and group.path.is_file():
        group.path = group.path.parent


def _paired(groups: list[Export]) -> list[Export]:
    """A lone gyroscope joins the only recording in its folder. Their clocks must then agree."""
    exports = [group for group in groups if group.has_acceleration]
    for group in groups:
        if not group.has_acceleration:
            near = [e for e in exports if group.path.parent in (e.path, e.path.parent)]
            kinds = {channel.meaning for channel in group.channels}
            if len(near) == 1 and not kinds & {channel.meaning for channel in near[0].channels}:
                _join(near[0], group)
            elif not exports:
                return [group]
            elif "gyro" in kinds:
                log.warning("%s has no accelerometer file of the same name; left out.", group.path)
    return exports
