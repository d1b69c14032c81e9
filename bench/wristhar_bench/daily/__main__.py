"""Rebuilds the `daily` models, and prints the figures of their model card."""

import argparse
import logging
import sys
from collections.abc import Sequence
from pathlib import Path

from wristhar.cli.common import run
from wristhar.cli.score_tables import print_table
from wristhar.data.recording import Recording
from wristhar.model.description import UNKNOWN
from wristhar.model.file import BUILT_IN, built_in_path, save_model
from wristhar.model.model import Model
from wristhar.training.split import partition
from wristhar_bench.daily import recipe, scoring

_log = logging.getLogger("wristhar_bench.daily")
_LEFT_OUT = ("wisdm2019", "dsads")  # no activity of SP-SW-HAR lasts long enough to settle
_OTHER_ACTIVITIES = ("kicking", "drinking", "soup")  # these have no part in training


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m wristhar_bench.daily", description=__doc__)
    parser.add_argument(
        "--data",
        type=Path,
        required=True,
        metavar="DIR",
        help=f"holds the folders {', '.join(recipe.SHIPPED_SETS)} and, to score on, weda-fall",
    )
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: into the package")
    parser.add_argument("--only", choices=BUILT_IN, help="default: both")
    parser.add_argument(
        "--leave-out",
        action="store_true",
        help="write nothing, but train without each set in turn and score on it",
    )
    return run(parser, _daily, argv)


def _daily(arguments: argparse.Namespace) -> None:
    sets = recipe.SHIPPED_SETS.items()
    recordings = [r for name, labels in sets for r in recipe.read_set(arguments.data, name, labels)]
    for name in [arguments.only] if arguments.only else BUILT_IN:
        if arguments.leave_out:
            _leave_out(name, recordings)
            continue
        _log.info(f"Training {name}")
        model = recipe.build(name, recordings, {})
        save_model(model, arguments.out / f"{name}.har" if arguments.out else built_in_path(name))
        _score(name, model, recordings, arguments.data)


def _leave_out(name: str, recordings: Sequence[Recording]) -> None:
    for left in _LEFT_OUT:
        _log.info(f"Training {name} without {left}")
        rest = [recording for recording in recordings if recording.dataset != left]
        model = recipe.build(name, rest, {"split": {"test": 0}})
        unseen = [recording for recording in recordings if recording.dataset == left]
        _show(f"{name}, trained without {left}", model, unseen, settled=True)


def _score(name: str, model: Model, recordings: Sequence[Recording], folder: Path) -> None:
    split = model.description.split
    _show(f"{name}, on held-out people", model, partition(recordings, split)[2], settled=True)
    others = recipe.read_set(folder, "wisdm2019", {label: label for label in _OTHER_ACTIVITIES})
    _show(f"{name}, on their other activities", model, partition(others, split)[2], settled=True)
    if (folder / "weda-fall").is_dir():
        weda = recipe.read_set(folder, "weda-fall", scoring.WEDA_LABELS)
        for age, group in scoring.by_age(weda).items():
            _show(f"{name}, on WEDA-FALL's {age}", model, group, settled=False)


def _show(title: str, model: Model, recordings: Sequence[Recording], *, settled: bool) -> None:
    names = (*model.labels, UNKNOWN)
    rows = [
        (label, *(f"{100 * shares.get(name, 0):.0f}" for name in names))
        for label, shares in scoring.answers(model, recordings, settled=settled).items()
    ]
    since = f"from {scoring.SETTLED_S:g} s into an activity" if settled else "all decisions"
    print_table(("true", *names), rows, f"{title}: per cent, {since}")
    sys.stdout.flush()


if __name__ == "__main__":
    sys.exit(main())
