"""`har-eval`: scores a model on labelled recordings."""

import argparse
import logging
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import TYPE_CHECKING, Any

from wristhar.cli import common
from wristhar.cli.data_options import add_data_options, load_data_arguments
from wristhar.cli.progress import progress_bar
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
    group = parser.add_argument_group("cross-validation: train the model's design on each fold")
    group.add_argument(
        "--protocol",
        metavar="NAME",
        help="a windowing (fnow, snow, loto), a validation (k-fold, loso, hold-out), or both, as "
        "in fnow,hold-out; the half that you leave out is snow or k-fold",
    )
    group.add_argument(
        "--folds", type=common.number(int, 2, 100), metavar="K", help="of k-fold (default: 10)"
    )
    group.add_argument(
        "--steps",
        type=common.number(int, 1, 10_000_000),
        metavar="N",
        help="training steps for each fold (default: fitted to the data)",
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
    if arguments.protocol is not None:
        _cross_validate(arguments)
        return
    if arguments.folds or arguments.steps:
        raise SettingsError("--folds and --steps belong to a protocol. Add --protocol.")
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


def _cross_validate(arguments: argparse.Namespace) -> None:
    from wristhar.evaluation.protocols import Protocol, cross_validate
    from wristhar.runtime.open import model_for

    protocol = Protocol.parse(arguments.protocol)
    if arguments.robustness or arguments.all or arguments.strictness is not None:
        raise SettingsError(
            "--protocol trains new models on all of the data. "
            "Leave out --robustness, --all and --strictness."
        )
    if arguments.folds and protocol.validation != "k-fold":
        raise SettingsError(f"--folds is for k-fold, not {protocol.validation}. Leave it out.")
    recordings = load_data_arguments(arguments.data, arguments)
    design = model_for(arguments.model, recordings).description
    with progress_bar() as progress:
        validation = cross_validate(
            design,
            recordings,
            replace(protocol, folds=arguments.folds or protocol.folds),
            context=not arguments.no_context,
            steps=arguments.steps,
            progress=progress,
        )
    (common.print_json if arguments.json else _print_folds)(validation.as_dict())
    if arguments.plot:
        from wristhar.evaluation.plots import plot_confusion

        plot_confusion(validation.pooled, arguments.plot)


def _print_folds(result: dict[str, Any]) -> None:
    def summary(name: str) -> str:
        spread = result[f"{name}_spread"]
        return f"{result[name]:.3f}" + ("" if spread is None else f" ± {spread:.3f}")

    print_table(
        ("fold", "accuracy", "macro-F1", "decisions"),
        (
            (str(n), f"{fold['accuracy']:.3f}", f"{fold['macro_f1']:.3f}", str(fold["decisions"]))
            for n, fold in enumerate(result["folds"], 1)
        ),
    )
    leaks = f"leaks: {'; '.join(result['leaks'])}" if result["leaks"] else "no leak found"
    print(
        f"{result['protocol']}: accuracy {summary('accuracy')}   "
        f"macro-F1 {summary('macro_f1')}   ({leaks})"
    )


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
