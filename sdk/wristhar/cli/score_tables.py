"""Prints scores, as `Scores.as_dict` gives them, for a person to read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from wristhar.cli.common import console

_MOST_CONFUSION_COLUMNS = 30


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    """The first column is text and the rest are numbers."""
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index else "left", no_wrap=bool(index))
    for row in rows:
        table.add_row(*("".join(c if c.isprintable() else " " for c in cell) for cell in row))
    out = console()
    if title:
        out.print(title)
    out.print(table)


def print_scores(scores: Mapping[str, Any]) -> None:
    """Scores for each class, the confusion matrix, and last the totals."""
    shares = ("precision", "recall", "f1", "unknown")
    print_table(
        ("class", *shares, "decisions"),
        (
            (label, *(f"{row[name]:.3f}" for name in shares), str(row["decisions"]))
            for label, row in scores["per_class"].items()
        ),
    )
    if len(scores["labels"]) <= _MOST_CONFUSION_COLUMNS:
        _print_confusion(scores["labels"], scores["confusion"])
    print(
        f"accuracy {scores['accuracy']:.3f}   macro-F1 {scores['macro_f1']:.3f}   "
        f"unknown {scores['unknown']:.1%}   ({scores['decisions']} decisions)"
    )
    if alone := scores.get("one_window"):
        print(
            f"from one window: accuracy {alone['accuracy']:.3f}   macro-F1 {alone['macro_f1']:.3f}"
        )
    if (foreign := scores["foreign_unknown"]) is not None:
        print(f"labels that the model lacks are not scored; {foreign:.1%} of them were unknown")
    if switches := scores["switches"]:
        delay = switches["median_delay_s"]
        print(
            f"after {switches['changes']} changes of activity: "
            + ("" if delay is None else f"median delay {delay:.1f} s, ")
            + f"{switches['missed']} missed; "
            + f"{switches['false_per_hour']:.0f} false switches an hour"
        )


def _print_confusion(labels: Sequence[str], confusion: Sequence[Sequence[int]]) -> None:
    numbers = [str(number + 1) for number in range(len(labels))]
    print_table(
        ("true class", *numbers),
        (
            (f"{number:>2} {label}", *(f"{100 * n / sum(row):.0f}" if n else "·" for n in row))
            for number, label, row in zip(numbers, labels, confusion, strict=True)
            if any(row)
        ),
        "Confusion matrix: what each class was taken for, in per cent",
    )
