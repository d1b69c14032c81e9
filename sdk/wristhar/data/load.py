"""Loading DATA."""

import csv
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from wristhar.data.options import NO_OPTIONS, ReadOptions
from wristhar.data.read import read_recording
from wristhar.data.recording import Recording
from wristhar.data.sets.catalogue import DATA_SETS, find_sets, read_set
from wristhar.errors import DataError
from wristhar.files import StrPath


def load_data(
    *sources: StrPath,
    options: ReadOptions = NO_OPTIONS,
    label_map: Mapping[str, str | None] | None = None,
    position: str | None = None,
) -> list[Recording]:
    """Read every recording of each DATA."""
    found = []
    for source in sources:
        path = Path(source)
        if source == "sample":
            found += read_set(DATA_SETS["sample"], path, position)
        elif not path.is_dir():
            found.append(replace(read_recording(path, options), dataset=str(source)))
        elif (path / "manifest.csv").is_file():
            with (path / "manifest.csv").open(encoding="utf-8", newline="") as stream:
                for row in csv.DictReader(stream):
                    one = read_recording(path / row["path"], options)
                    one = one.labelled(row["label"]) if row.get("label") else one
                    found.append(replace(one, subject=row.get("subject"), dataset=str(source)))
        elif sets := find_sets(path):
            for data_set, root in sets:
                found += read_set(data_set, root, position)
        else:
            raise DataError(f"{source} has no manifest.csv.")
    names = label_map or {}
    return [
        replace(
            one,
            spans=tuple(
                s._replace(label=new) for s in one.spans if (new := names.get(s.label, s.label))
            ),
        )
        for one in found
    ]


def credits(recordings: Iterable[Recording]) -> tuple[str, ...]:
    """The credit and licence of each public data set among the recordings."""
    used = (
        DATA_SETS[name] for name in dict.fromkeys(r.format for r in recordings) if name in DATA_SETS
    )
    return tuple(f"{s.title}: {s.credit}. Licence: {s.licence}. {s.url}" for s in used)
