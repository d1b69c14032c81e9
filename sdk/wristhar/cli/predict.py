"""`har-predict`: a model's decisions on recordings."""

import argparse
import logging
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from wristhar.cli.common import console, number, run
from wristhar.cli.data_options import add_read_options, read_options

if TYPE_CHECKING:
    from wristhar.runtime.open import Runnable
    from wristhar.runtime.predict import Decisions
    from wristhar.runtime.timeline import Timeline

_log = logging.getLogger(__name__)


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="har-predict",
        description="Print a model's decisions on recordings, as CSV: path,t,label,confidence.",
        epilog="example: har-predict daily walk.csv --summary --plot walk.png",
    )
    parser.add_argument(
        "model", metavar="MODEL", help="a .har file, an exported host bundle, or daily"
    )
    parser.add_argument("recordings", metavar="RECORDING", nargs="+", help="a file or an export")
    rejecting = parser.add_mutually_exclusive_group()
    rejecting.add_argument(
        "--strictness",
        type=number(float, 0, 0.5),
        metavar="SHARE",
        help="the share of known activity to give up as unknown, from 0 to 0.5 "
        "(default: the model's own)",
    )
    rejecting.add_argument(
        "--no-reject", dest="strictness", action="store_const", const=0.0, help="never say unknown"
    )
    parser.add_argument(
        "--summary",
        action="store_true",
        help="print the time spent in each activity, in place of the decisions",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw a timeline: .png, .svg or .pdf")
    add_read_options(parser)
    return run(parser, _predict, argv)


def _predict(arguments: argparse.Namespace) -> None:
    from wristhar.runtime.open import open_model
    from wristhar.runtime.rows import DecisionWriter
    from wristhar.runtime.timeline import Timeline, activity_spans, check_plot, plot_timelines

    if arguments.plot is not None:
        check_plot(arguments.plot, len(arguments.recordings))
    model = open_model(arguments.model)
    writer, timelines = None, []
    labels = dict.fromkeys(model.labels)
    for path in arguments.recordings:
        used, decisions = _decide(model, path, arguments)
        labels.update(dict.fromkeys(used.labels))
        if arguments.summary or arguments.plot:
            timelines.append(Timeline(path, activity_spans(decisions, used.description.front_end)))
        if not arguments.summary:
            writer = writer or DecisionWriter(sys.stdout)
            columns = decisions.t.tolist(), decisions.names, decisions.confidence.tolist()
            for row in zip(*columns, strict=True):
                writer.write(path, *row)
    if arguments.plot:
        plot_timelines(timelines, list(labels), arguments.plot)
    if arguments.summary:
        (_print_table if sys.stdout.isatty() else _print_csv)(timelines)


def _decide(
    model: "Runnable", path: str, arguments: argparse.Namespace
) -> tuple["Runnable", "Decisions"]:
    from wristhar.data.read import read_recording
    from wristhar.runtime.diagnosis import check_decided, doubts
    from wristhar.runtime.open import model_for
    from wristhar.runtime.predict import predict

    recording = read_recording(path, read_options(arguments))
    used = model_for(model, [recording])
    decisions = predict(used, recording, strictness=arguments.strictness)
    check_decided(recording, decisions, used.description.front_end)
    for doubt in (*recording.warnings, *doubts(recording, decisions, used.description.front_end)):
        _log.warning("%s: %s", path, doubt)
    return used, decisions


def _shares(timeline: "Timeline") -> Iterator[tuple[str, float, float]]:
    from wristhar.runtime.timeline import seconds_spent

    spent = seconds_spent(timeline.spans)
    total = sum(spent.values())
    return ((label, seconds, seconds / total) for label, seconds in spent.items())


def _print_csv(timelines: Sequence["Timeline"]) -> None:
    from wristhar.runtime.rows import quoted

    print("path,label,seconds,share")
    for timeline in timelines:
        for label, seconds, share in _shares(timeline):
            print(f"{quoted(timeline.name)},{quoted(label)},{seconds:.1f},{share:.4f}")


def _print_table(timelines: Sequence["Timeline"]) -> None:
    from rich.table import Column, Table

    output = console()
    for timeline in timelines:
        time, part = Column("time", justify="right"), Column("share", justify="right")
        table = Table("activity", time, part, box=None)
        for label, seconds, share in _shares(timeline):
            minutes, rest = divmod(round(seconds), 60)
            table.add_row(label, f"{minutes // 60}:{minutes % 60:02}:{rest:02}", f"{share:.1%}")
        output.print(timeline.name, table, sep="\n")
