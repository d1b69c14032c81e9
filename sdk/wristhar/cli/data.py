"""har-data: look at recordings, convert them, and list the public data sets."""

import argparse
import dataclasses
import logging
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wristhar.cli.common import console, print_json, run
from wristhar.cli.data_options import add_data_options, add_read_options, read_options
from wristhar.errors import DataError
from wristhar.files import check_writable

if TYPE_CHECKING:
    from wristhar.data.inspection import Inspection, Share

log = logging.getLogger(__name__)

_MOST_ROWS = 20
_MOST_EXAMPLES = 3


def main(argv: Sequence[str] | None = None) -> int:
    """Run har-data."""
    parser = argparse.ArgumentParser(
        prog="har-data",
        description="Look at recordings, convert them, and list the public data sets.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    about = "show duration, rate, gaps, units and the balance of labels, and warn of faults"
    inspect = commands.add_parser("inspect", help=about, description=about.capitalize() + ".")
    inspect.add_argument(
        "paths", nargs="+", metavar="PATH", help="a recording (file, folder or zip), or any DATA"
    )
    inspect.add_argument("--json", action="store_true", help="print an object for each recording")
    inspect.add_argument("--plot", metavar="FILE", help="draw the signals as .png, .svg or .pdf")
    add_data_options(inspect)
    inspect.set_defaults(command=_inspect)

    about = "write a recording as plain CSV in SI units"
    convert = commands.add_parser("convert", help=about, description=f"W{about[1:]}.")
    convert.add_argument("path", metavar="PATH", help="a recording: a file, a folder or a zip")
    convert.add_argument("--out", required=True, metavar="FILE", help="the CSV file to write")
    add_read_options(convert)
    convert.set_defaults(command=_convert)

    about = "show the public data sets that can be read, with source, licence and credit"
    sets = commands.add_parser("list", help=about, description=about.capitalize() + ".")
    sets.add_argument("--json", action="store_true", help="print an object for each set")
    sets.set_defaults(command=_list)
    return run(parser, lambda arguments: arguments.command(arguments), argv)


def _inspect(arguments: argparse.Namespace) -> None:
    from wristhar.data.inspection import inspect
    from wristhar.data.label_map import read_label_map, relabelled
    from wristhar.data.load import read_source
    from wristhar.plotting import check_plot_path

    if arguments.plot:
        check_plot_path(arguments.plot)
    options, several = read_options(arguments), len(arguments.paths) > 1
    readings = [
        reading
        for path in arguments.paths
        for reading in read_source(
            path, options, arguments.position, name_files=several, every_device=True
        )
    ]
    if arguments.label_map:
        mapped = relabelled([r.recording for r in readings], read_label_map(arguments.label_map))
        readings = [
            dataclasses.replace(reading, recording=recording)
            for reading, recording in zip(readings, mapped, strict=True)
            if recording is not None
        ]
    inspections = inspect(readings)
    if arguments.json:
        print_json([dataclasses.asdict(one) for one in inspections])
    else:
        _print_inspections(inspections)
    _warn(inspections)
    if arguments.plot:
        from wristhar.data.plot import plot_recordings

        plot_recordings([reading.recording for reading in readings], arguments.plot)


def _print_inspections(inspections: Sequence["Inspection"]) -> None:
    from wristhar.data.inspection import balance

    rows = [
        (
            one.path,
            one.format,
            _duration(one.duration_s),
            f"{one.steady_rate_hz if one.gaps else one.rate_hz:.1f}",
            str(one.gaps),
            ", ".join(f"{s} ({one.units[s]})" if s in one.units else s for s in one.sensors),
            f"{one.median_acc_norm:.2f}" if one.has_gravity else "no gravity",
        )
        for one in inspections[:_MOST_ROWS]
    ]
    head = ("recording", "format", ">duration", ">Hz", ">gaps", "sensors (file's unit)", ">|acc|")
    _print_table(head, rows)
    if len(inspections) > 1:
        rates = sorted(one.steady_rate_hz for one in inspections)
        more = f"; --json lists all, not the first {_MOST_ROWS}" * (len(inspections) > _MOST_ROWS)
        print(
            f"{len(inspections)} recordings, {_duration(sum(i.duration_s for i in inspections))}, "
            f"{rates[0]:.1f} to {rates[-1]:.1f} Hz, {sum(i.gaps for i in inspections)} gaps{more}"
        )
    labels, subjects = balance(inspections)
    _print_shares("label", "subjects", labels)
    _print_shares("subject", "labels", subjects)


def _print_shares(kind: str, other: str, shares: Sequence["Share"]) -> None:
    total = sum(share.seconds for share in shares)
    if total:
        print()
        rows = (
            (name, _duration(seconds), f"{seconds / total:.0%}", str(count), str(others or "-"))
            for name, seconds, count, others in shares
        )
        _print_table((kind, ">duration", ">share", ">recordings", f">{other}"), rows)


def _print_table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A heading that starts with > is that of a column of numbers."""
    from rich.table import Table
    from rich.text import Text

    table = Table(box=None, pad_edge=False)
    for name in head:
        table.add_column(
            name.lstrip(">"), justify="right" if name[0] == ">" else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_harmless(cell)) for cell in row))
    console().print(table)


def _harmless(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


def _warn(inspections: Sequence["Inspection"]) -> None:
    from wristhar.data.load import log_warnings

    log_warnings(((one.path, w) for one in inspections for w in one.warnings), _MOST_EXAMPLES)


def _convert(arguments: argparse.Namespace) -> None:
    from wristhar.data.load import log_warnings
    from wristhar.data.plain import write_recording
    from wristhar.data.read import read_one

    source, target = Path(arguments.path), Path(arguments.out)
    check_writable(target)
    if source.exists() and target.exists() and target.samefile(source):
        raise DataError(f"{target} is the recording itself. Give --out another name.")
    reading = read_one(source, read_options(arguments))
    recording = reading.recording
    if reading.linear:
        raise DataError(
            f"{source} holds only linear acceleration, and a plain recording includes gravity. "
            "Record the total acceleration, or give the whole export with its gravity sensor."
        )
    log_warnings((recording.name, warning) for warning in recording.warnings)
    write_recording(recording, target)
    log.info(
        "Wrote %s: %d samples of %s at %.1f Hz.",
        *(target, len(recording), ", ".join(recording.sensors), recording.rate_hz),
    )


def _list(arguments: argparse.Namespace) -> None:
    from wristhar.data.sets.catalogue import DATA_SETS

    if arguments.json:
        fields = ("name", "title", "url", "licence", "credit", "positions", "default", "tried")
        print_json([{name: getattr(s, name) for name in fields} for s in DATA_SETS.values()])
        return
    for known in DATA_SETS.values():
        others = [position for position in known.positions if position not in known.default]
        print(f"{known.name}: {known.title}")
        print(f"  get it    {'installed with wristhar' if not known.marks else known.url}")
        print(f"  licence   {known.licence}")
        print(f"  credit    {known.credit}")
        print(f"  worn on   {', '.join(known.default)}", end="")
        print(f" (by --position: {', '.join(others)})" if others else "")
        print(f"  tried     {known.tried}\n")
    print("Unpack a set and give its folder as DATA, as in: har-train FOLDER --out model.har")
