"""Reading recordings from a file, a folder or a zip, whichever logger wrote them."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from wristhar.data.archive import check_not_pipe, is_archive, unpacked
from wristhar.data.assemble import GyroUnits, Reading, assemble
from wristhar.data.exports import Export, file_export, files_in, folder_exports
from wristhar.data.options import NO_OPTIONS, ReadOptions
from wristhar.data.recording import Recording
from wristhar.data.scales import UnknownGyroUnit
from wristhar.data.tables.units import Unit
from wristhar.data.text import shown, squashed
from wristhar.errors import DataError
from wristhar.files import StrPath

__all__ = ["ReadOptions", "read_recording"]


class Found(NamedTuple):
    """What one export holds: a reading for each subject and device."""

    place: tuple[str, ...]
    """Its folders and name below the path that was given."""
    readings: list[Reading]


def read_recording(path: StrPath, options: ReadOptions = NO_OPTIONS) -> Recording:
    """Read one recording from a file, a folder or a zip, in SI units and not resampled.

    What had to be inferred or mended is in its `warnings`. Raises DataError, with the option that
    mends it, where the file leaves something open.
    """
    return read_one(Path(path), options).recording


def read_one(path: Path, options: ReadOptions, gyro_units: GyroUnits | None = None) -> Reading:
    """Read a path that must hold one recording."""
    found = read_all(path, options, gyro_units)
    readings = [reading for export in found for reading in one_device(export.readings, options)]
    if len(readings) > 1:
        first, second = (reading.recording.name for reading in readings[:2])
        raise DataError(
            f"{path} holds {len(readings)} recordings, such as {first} and {second}. "
            "Give one of them, or give it as DATA."
        )
    return replace(readings[0], recording=replace(readings[0].recording, name=str(path)))


def one_device(readings: list[Reading], options: ReadOptions) -> list[Reading]:
    """Of an export with several devices, the one that was asked for, or else the first."""
    devices = list(dict.fromkeys(reading.device for reading in readings))
    if len(devices) == 1:
        return readings
    listed = shown(", ".join(devices), 200)
    if options.sensor:
        wanted = squashed(options.sensor)
        matches = [device for device in devices if squashed(device) == wanted]
        matches = matches or [device for device in devices if wanted in squashed(device)]
        if len(matches) != 1:
            raise DataError(
                f"{readings[0].recording.name}: --sensor {shown(options.sensor)} does not name "
                f"just one of its devices. Choose from {listed}."
            )
        return [reading for reading in readings if reading.device == matches[0]]
    remark = f"it holds the devices {listed}; the first is used (see --sensor)"
    return [
        replace(r, recording=replace(r.recording, warnings=(*r.recording.warnings, remark)))
        for r in readings
        if r.device == devices[0]
    ]


@contextmanager
def readable(path: Path) -> Iterator[None]:
    """Turn the system's refusal to read `path`, or anything in it, into a DataError."""
    try:
        check_not_pipe(path)
        yield
    except OSError as error:
        raise DataError(
            f"{error.filename or path} cannot be read ({error.strerror or error}). "
            "Check the path and its permissions."
        ) from error


def read_all(path: Path, options: ReadOptions, gyro_units: GyroUnits | None = None) -> list[Found]:
    """Read every export in or below `path`."""
    with readable(path):
        if is_archive(path):
            with unpacked(path) as folder:
                found = read_all(folder, options, gyro_units)
            return [
                Found(place, [renamed(reading, folder, path) for reading in readings])
                for place, readings in found
            ]
        if path.is_file():
            return [_read(file_export(path, options), options, gyro_units)]
        return _read_folder(path, options, gyro_units)


def renamed(reading: Reading, folder: Path, archive: Path) -> Reading:
    """The reading, named after the archive that was unpacked into `folder`."""
    name = reading.recording.name.replace(str(folder), str(archive))
    return replace(reading, recording=replace(reading.recording, name=name))


def agreed_gyro_units(readings: list[Reading]) -> GyroUnits:
    """For each header whose files all turned out to be in one unit of angular rate, that unit."""
    seen: dict[tuple[str, ...], set[Unit]] = {}
    for reading in readings:
        if "gyro" in reading.units:
            seen.setdefault(reading.header, set()).add(reading.units["gyro"])
    return {header: units.pop() for header, units in seen.items() if len(units) == 1}


def _read_folder(folder: Path, options: ReadOptions, gyro_units: GyroUnits | None) -> list[Found]:
    files = files_in(folder)
    archives = [path for path in files if is_archive(path)]
    found, still = [], []
    for export in folder_exports(folder, sorted(set(files) - set(archives)), options):
        try:
            found.append(_read(export, options, gyro_units))
        except UnknownGyroUnit:
            still.append(export)
    agreed = agreed_gyro_units([reading for export in found for reading in export.readings])
    found += [_read(export, options, agreed) for export in still]
    for path in archives:
        inside = read_all(path, options, agreed)
        outer = (*path.relative_to(folder).parts[:-1], path.stem)
        found += [Found(outer + (p if len(inside) > 1 else ()), r) for p, r in inside]
    if not found:
        raise DataError(
            f"{folder} holds no recordings. Give a folder with CSV, JSON or zip exports, "
            "a manifest.csv, or a data set that `har-data list` names."
        )
    return sorted(found, key=lambda export: export.place)


def _read(export: Export, options: ReadOptions, gyro_units: GyroUnits | None) -> Found:
    readings = assemble(
        str(export.path),
        export.channels,
        options,
        facts=export.facts,
        remarks=export.remarks,
        gyro_units=gyro_units,
    )
    if len(readings) > 1:
        for index, reading in enumerate(readings):
            whose = ", ".join(filter(None, (reading.recording.subject, reading.device)))
            named = replace(reading.recording, name=f"{export.path} ({whose})")
            readings[index] = replace(reading, recording=named)
    return Found(export.place, readings)
