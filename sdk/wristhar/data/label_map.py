"""Merging and dropping labels."""

import difflib
import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from wristhar.data import limits
from wristhar.data.recording import Recording, Span
from wristhar.data.tables.layout import SEPARATORS, split_rows
from wristhar.data.text import cell_text, open_text, shown, squashed
from wristhar.errors import DataError, SettingsError

log = logging.getLogger(__name__)

LabelMap = Mapping[str, str | None]
REST = "*"
"""Stands for every label that the map does not name."""
_HEADERS = {("from", "to"), ("old", "new"), ("label", "newlabel"), ("source", "target")}


def read_label_map(given: str) -> dict[str, str | None]:
    """Read `jogging=running,stairs=`, or the YAML, JSON or CSV file of that name."""
    path = Path(given)
    if "=" in given and path.suffix.lower() not in (".yaml", ".yml", ".json", ".csv", ".txt"):
        pairs = [pair.rsplit("=", 1) for pair in given.split(",") if pair.strip()]
    elif not path.is_file():
        raise SettingsError(
            f"--label-map {given}: no such file. Give a file, or pairs such as jogging=running."
        )
    else:
        limits.check_size(path, limits.MEGABYTE, "a label map")
        with open_text(path) as stream:
            text = stream.read()
        tabular = path.suffix.lower() in (".csv", ".tsv")
        pairs = _csv_pairs(text) if tabular else _yaml_pairs(given, text)
    for pair in pairs:
        if len(pair) != 2 or not pair[0].strip():
            raise SettingsError(
                f"--label-map {given}: {shown(','.join(pair))} is not one label and its new name. "
                "Leave the new name empty to drop a label."
            )
    return {old.strip(): new.strip() or None for old, new in pairs}


def _csv_pairs(text: str) -> list[list[str]]:
    rows = [cells for _, cells in split_rows(text, max(SEPARATORS[:-1], key=text.count))]
    pairs = [[*map(cell_text, cells), ""][: max(2, len(cells))] for cells in rows if any(cells)]
    return pairs[1:] if pairs and tuple(map(squashed, pairs[0])) in _HEADERS else pairs


def _yaml_pairs(name: str, text: str) -> list[list[str]]:
    import yaml

    try:  # the base loader leaves `no` and `01` as the texts that they are
        content = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise SettingsError(f"{name} is not valid YAML or JSON: {error}") from error
    if not isinstance(content, dict) or not all(isinstance(new, str) for new in content.values()):
        raise SettingsError(f"{name} is not a label map. Write lines such as `jogging: running`.")
    return [[old, "" if new in ("null", "~") else new] for old, new in content.items()]


def relabelled(recordings: Sequence[Recording], label_map: LabelMap) -> list[Recording | None]:
    """Each recording under its new labels, or None if its every label was dropped."""
    present = sorted({label for recording in recordings for label in recording.labels})
    for old in label_map:
        if old != REST and old not in present:
            close = difflib.get_close_matches(old, present, 1)
            hint = f"; did you mean {close[0]!r}?" if close else "."
            log.warning("The label map names %r, which no recording has%s", old, hint)
    kept = []
    for recording in recordings:
        spans = tuple(
            Span(start, end, new)
            for start, end, old in recording.spans
            if (new := label_map.get(old, label_map.get(REST, old)))
        )
        kept.append(replace(recording, spans=spans) if spans or not recording.spans else None)
    if all(recording is None for recording in kept):
        raise DataError(f"The label map drops every label: {shown(', '.join(present), 300)}.")
    return kept
