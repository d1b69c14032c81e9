"""`har-bench`: what each model costs, in each runtime and on each target."""

import argparse
import logging
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wristhar.cli.common import number, print_json, run
from wristhar.cli.data_options import add_data_options, load_data_arguments
from wristhar.errors import SettingsError
from wristhar.files import check_writable
from wristhar_bench.cli.runner_options import add_runner_options, runner
from wristhar_export.machines.catalogue import CORTEX_M4, MICROCONTROLLERS

if TYPE_CHECKING:
    from wristhar.data.recording import Recording
    from wristhar_bench.entrants import Entrant
    from wristhar_bench.rows import Row

_log = logging.getLogger(__name__)
_TARGETS = ("host", *(machine.name for machine in MICROCONTROLLERS), "none")
_RUNTIMES = ("native", "pytorch", "executorch", "onnxruntime", "litert")
_ARCHS = ("msc-ca", "msfe")
_PRESETS = tuple(f"{arch}-{size}" for arch in _ARCHS for size in ("wrist", "paper"))
_SWEEP_OPTIONS = ("arch", "width", "prune", "config", "out", "scheduler", "cache", "fresh")


def main(argv: Sequence[str] | None = None) -> int:
    return run(parser(), _bench, argv)


def parser() -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(
        prog="har-bench",
        description="Measure what models cost for each decision, beside how well they score.",
        epilog="A LIST has commas between its items, as in --target host,cortex-m4.",
    )
    add = result.add_argument
    add("models", nargs="*", metavar="MODEL", help="a .har file or a host bundle (daily)")
    add("--data", metavar="DATA", help="labelled recordings, to score macro-F1 on")
    _add_list(result, "--preset", _one_of(_PRESETS), f"untrained networks: {', '.join(_PRESETS)}")
    _add_list(result, "--target", _one_of(_TARGETS), f"{', '.join(_TARGETS)} (all installed)")
    _add_list(result, "--runtime", _one_of(_RUNTIMES), f"{', '.join(_RUNTIMES)} (all installed)")
    add("--seconds", type=number(float, 0, 3600), metavar="S", help="of timing for each model (5)")
    add(
        "--clock",
        type=number(float, 0.1, 1e4),
        default=64.0,
        metavar="MHZ",
        help="for estimates (64)",
    )

    add = result.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print a list of rows in place of the tables")
    add("--layers", action="store_true", help="print each layer's cost on the Cortex-M4 too")
    add("--html", type=Path, metavar="FILE", help="also write a page with the Pareto fronts")

    add = result.add_argument_group("your own hardware").add_argument
    add(
        "--device",
        type=_device,
        action="append",
        default=[],
        help="adb, adb:SERIAL or serial:PORT; other targets then run only if named",
    )
    add("--baud", type=number(int, 300, 1e7), default=115200, help="of the serial port (115200)")
    add("--timeout", type=number(float, 0.1, 1e5), default=60, metavar="S", help="for a board (60)")
    add("--merge", type=Path, action="append", default=[], metavar="FILE", help="a demo app's rows")

    group = result.add_argument_group("sweep")
    group.add_argument("--sweep", action="store_true", help="train a grid of models on DATA")
    _add_list(group, "--arch", _one_of(_ARCHS), "(msc-ca,msfe)")
    _add_list(group, "--width", number(float, 0.1, 4), "times the usual width (0.5,1,1.5)")
    _add_list(group, "--prune", number(float, 0, 0.95), "shares of the weights to remove (0,0.5)")
    group.add_argument("--config", metavar="FILE", help="training settings, as for har-train")
    group.add_argument("--out", type=Path, metavar="DIR", help="where to write the models")
    add_runner_options(result)
    add_data_options(result)
    return result


def _bench(arguments: argparse.Namespace) -> None:
    _check(arguments)
    from wristhar_bench.measure import measure, usable_runtimes, usable_targets
    from wristhar_bench.rows import PARTS, completed, read_rows

    others = [row for path in arguments.merge for row in read_rows(path)]
    few = ["host", CORTEX_M4.name] if arguments.sweep else [] if arguments.device else None
    targets = usable_targets(arguments.target or few)
    with_peers = "host" in targets and not arguments.sweep
    runtimes = usable_runtimes(arguments.runtime or (None if with_peers else ["native"]))
    seconds = (1 if arguments.sweep else 5) if arguments.seconds is None else arguments.seconds

    entrants = _entrants(arguments)
    rows = [row for device in arguments.device for row in _on_device(device, entrants, arguments)]
    for entrant in entrants:
        rows += measure(entrant, targets, runtimes, seconds=seconds, clock_mhz=arguments.clock)
    known = [
        entrant.row("native", "host", part, "measured") for entrant in entrants for part in PARTS
    ]
    rows += completed(others, rows + known)
    if not rows:
        raise SettingsError("these options leave nothing to measure: only host runs the peers.")
    _show(rows, [entrant.scored_on for entrant in entrants if entrant.scored_on], arguments)


def _check(arguments: argparse.Namespace) -> None:
    """Refuse now what would otherwise fail after the long work."""
    if arguments.sweep and not arguments.data:
        raise SettingsError("--sweep trains models, so it needs --data, such as --data sample.")
    for name in () if arguments.sweep else _SWEEP_OPTIONS:
        if getattr(arguments, name):
            raise SettingsError(
                f"--{name} is an option of the sweep. Add --sweep, or leave it out."
            )
    if arguments.layers and CORTEX_M4.name not in (arguments.target or _TARGETS):
        raise SettingsError(f"--layers counts on {CORTEX_M4.name}. Add that to --target.")
    if arguments.html:
        check_writable(arguments.html)
        if arguments.html.is_file() and arguments.html.suffix.lower() not in (".html", ".htm"):
            raise SettingsError(f"{arguments.html} would be replaced. Give --html a .html name.")
    if arguments.out:
        check_writable(arguments.out / "model.har")


def _entrants(arguments: argparse.Namespace) -> list["Entrant"]:
    from wristhar_bench.entrants import open_entrant, untrained, with_score

    default = [] if arguments.sweep or arguments.preset else ["daily"]
    entrants = [open_entrant(source) for source in dict.fromkeys(arguments.models or default)]
    if arguments.data:
        recordings = load_data_arguments([arguments.data], arguments)
        entrants = [with_score(entrant, recordings) for entrant in entrants]
        if arguments.sweep:
            entrants += [with_score(each, recordings) for each in _sweep(recordings, arguments)]
    return entrants + [untrained(preset) for preset in dict.fromkeys(arguments.preset or ())]


def _sweep(recordings: Sequence["Recording"], arguments: argparse.Namespace) -> list["Entrant"]:
    from wristhar.training.settings import Settings, load_settings
    from wristhar_bench.sweep import save_models, sweep

    entrants = sweep(
        recordings,
        load_settings(arguments.config) if arguments.config else Settings(),
        runner(arguments),
        archs=arguments.arch or _ARCHS,
        widths=arguments.width or (0.5, 1, 1.5),
        ratios=arguments.prune or (0, 0.5),
    )
    if arguments.out:
        save_models(entrants, arguments.out)
    else:
        _log.info(
            "To have these models as files, run this again with --out DIR. None is retrained."
        )
    return entrants


def _on_device(
    device: str, entrants: list["Entrant"], arguments: argparse.Namespace
) -> list["Row"]:
    kind, _, name = device.partition(":")
    if kind == "serial":
        from wristhar_bench.devices.serial_port import board_rows

        return board_rows(entrants, name, arguments.baud, arguments.timeout)
    from wristhar_bench.devices.adb import Phone

    phone = Phone(name or None)
    return [row for entrant in entrants for row in phone.rows(entrant)]


def _show(rows: list["Row"], scored_on: list[str], arguments: argparse.Namespace) -> None:
    if arguments.json:
        print_json([row.model_dump() for row in rows])
    else:
        from wristhar_bench.report.tables import layer_tables, summary_tables
        from wristhar_bench.report.terminal import print_tables

        print_tables(summary_tables(rows, scored_on) + layer_tables(rows) * arguments.layers)
    if arguments.html:
        from wristhar_bench.report.page import write_page

        write_page(rows, arguments.html, scored_on)
        _log.info(f"Wrote {arguments.html}")


def _add_list(group: Any, flag: str, item: Callable[[str], object], text: str) -> None:
    def parse(value: str) -> list[object]:
        return [item(part.strip()) for part in value.split(",")]

    group.add_argument(flag, type=parse, action="extend", metavar="LIST", help=text)


def _one_of(choices: Sequence[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in choices:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(choices)}")
        return text

    return parse


def _device(text: str) -> str:
    kind, _, name = text.partition(":")
    if kind != "adb" and not (kind == "serial" and name):
        raise argparse.ArgumentTypeError(f"{text!r} is not adb, adb:SERIAL or serial:PORT")
    return text
