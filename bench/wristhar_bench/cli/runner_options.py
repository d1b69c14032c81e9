"""The options that say where long jobs run, for every command that has them."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from wristhar.cli.common import number

if TYPE_CHECKING:
    from wristhar_bench.tasks import Runner


def add_runner_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where training runs")
    place = group.add_mutually_exclusive_group()
    place.add_argument(
        "--workers",
        type=number(int, 1, 256),
        default=1,
        metavar="N",
        help="local processes (%(default)s)",
    )
    place.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler's address")
    group.add_argument(
        "--cache",
        type=Path,
        metavar="DIR",
        help="where finished results are kept, so that a second run resumes (your cache folder)",
    )
    group.add_argument("--fresh", action="store_true", help="train again what is already kept")


def runner(arguments: argparse.Namespace) -> "Runner":
    from wristhar_bench.tasks import Runner, results_folder

    folder = arguments.cache or results_folder()
    return Runner(folder, arguments.workers, arguments.scheduler, arguments.fresh)
