"""`har-eval`: scores a model on labelled recordings."""

import argparse
import logging
from collections.abc import Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING

from wristhar.cli import common
from wristhar.cli.data_options import add_data_options, load_data_arguments
from wristhar.cli.score_tables import print_scores, print_table
from wristhar.errors import DataError, SettingsError
from wristhar.plotting import check_plot_path

if TYPE_CHECKING:
    from wristhar.data.recording import Recording
    from wristhar.model.description import Split
    from wristhar.runtime.open import Runnable

_log = logging.getLogger(__name__)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="har-eval",
        description="Score a model on labelled recordings. People whom it trained on are left "
        "out, if the data has others.",
        epilog="example: har-eval shoulder.har sample --robustness",
    )
    parser.add_argument("model", metavar="MODEL", help="a .har file, a host bundle or 'daily'")
    parser.add_argument("data", nargs="+", metavar="DATA", help="labelled recordings")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--all", action="store_true", help="score everything, even what the model trained on"
    )
    parser.add_argument("--no-context", action="store_true", help="decide from one window alone")
    parser.add_argument(
        "--strictness",
        type=common.number(float, 0, 0.5),
        metavar="SHARE",
        help="the share of known activity to give up as unknown (default: the model's)",
    )
    parser.add_argument(
        "--robustness",
        action="store_true",
        help="also score it turned, upside down, mirrored, at another rate and with samples lost",
    )
    parser.add_argument(
        "--forearm",
        choices=("x", "y", "z"),
        default="x",
        help="the device's axis along the arm, which the strap turns about (default: x)",
    )
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw the confusion matrix or, with --robustness, accuracy against angle",
    )
    add_data_options(parser)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    return common.run(make_parser(), _evaluate, argv)


def _evaluate(arguments: argparse.Namespace) -> None:
    from wristhar.evaluation.scores import evaluate
    from wristhar.runtime.open import model_for

    if arguments.plot:
        check_plot_path(arguments.plot)
    if arguments.robustness and arguments.no_context:
        raise SettingsError("--robustness scores the model as it ships. Leave out --no-context.")
    recordings = load_data_arguments(arguments.data, arguments)
    model = model_for(arguments.model, recordings)
    recordings, on = _choose(recordings, model.description.split, arguments.all)
    scores = evaluate(
        model, recordings, context=not arguments.no_context, strictness=arguments.strictness
    )
    result = {"on": on, **scores.as_dict()}
    if not arguments.json:
        print(f"Scored on {on}.")
        print_scores(result)
    if arguments.robustness:
        result["robustness"] = _robustness(model, recordings, arguments)
    elif arguments.plot:
        from wristhar.evaluation.plots import plot_confusion

        plot_confusion(scores, arguments.plot)
    if arguments.json:
        common.print_json(result)


def _choose(
    recordings: list["Recording"], split: "Split", everything: bool
) -> tuple[list["Recording"], str]:
    """The recordings to score, and words for what they are."""
    from wristhar.training.split import describe, partition

    labelled = [recording for recording in recordings if recording.spans]
    if not labelled:
        raise DataError(
            f"{recordings[0].dataset or recordings[0].name} has no labels to score against. "
            "Add a manifest.csv, or use har-predict."
        )
    train, validation, unseen = partition(labelled, split)
    if not train and not validation:
        return labelled, f"all {len(labelled)} recordings, none of which the model trained on"
    if everything or not unseen:
        _log.warning("The model trained on this data, so these scores flatter it.")
        return labelled, "data that the model trained on"
    _log.info("What the model trained on is left out; --all scores that too.")
    return unseen, describe(split.by, unseen)


def _robustness(
    model: "Runnable", recordings: list["Recording"], arguments: argparse.Namespace
) -> list[dict[str, object]]:
    from wristhar.evaluation.robustness import robustness

    rows = robustness(model, recordings, forearm=arguments.forearm, strictness=arguments.strictness)
    if arguments.plot:
        from wristhar.evaluation.plots import plot_angles

        plot_angles(rows, arguments.plot)
    if not arguments.json:
        worn = rows[0].macro_f1
        print_table(
            ("simulated condition", "accuracy", "macro-F1", "change", "unknown"),
            (
                (
                    row.condition,
                    f"{row.accuracy:.3f}",
                    f"{row.macro_f1:.3f}",
                    f"{row.macro_f1 - worn:+.3f}",
                    f"{row.unknown:.1%}",
                )
                for row in rows
            ),
        )
    return [asdict(row) for row in rows]
