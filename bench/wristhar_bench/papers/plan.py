"""An experiment as a list of folds to run, and the rows that their scores add up to."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wristhar.evaluation.folds import Index
from wristhar.evaluation.protocols import spread
from wristhar.evaluation.scores import Scores
from wristhar_bench.tasks import Runner, Task

Outcome = dict[str, float]
"""One fold's `accuracy` and `macro_f1`, and whatever else it measured."""


class Cell(NamedTuple):
    """Names a row. Folds with the same data set, protocol and model are averaged."""

    dataset: str
    protocol: str
    model: str
    paper: float | None = None
    """The paper's accuracy, in per cent as it is printed there."""
    leaks: Sequence[str] = ()


@dataclass(frozen=True)
class Row:
    """What `har-reproduce --json` prints. Scores are means over the folds, from 0 to 1."""

    dataset: str
    protocol: str
    model: str
    accuracy: float
    paper: float | None
    spread: float | None
    macro_f1: float
    folds: int
    leaks: list[str]
    params: int | None = None
    flops: int | None = None
    train_s: float | None = None
    """CPU seconds to train one fold."""
    rounds: float | None = None
    """Until a transfer method's labels stop changing."""


@dataclass
class Plan:
    notes: list[str] = field(default_factory=list)
    """What stood in for the paper's data, and what was scaled down."""
    shared: dict[str, Any] = field(default_factory=dict)
    """Keyword arguments of every fold's function."""
    folds: list[tuple[Task, Sequence[Cell]]] = field(default_factory=list)

    def add(
        self, cells: Sequence[Cell], function: Callable[..., list[Outcome]], **arguments: Any
    ) -> None:
        """`function` gives an outcome for each of `cells`."""
        self.folds.append((Task(", ".join(cells[0][:3]), function, arguments), cells))

    def run(self, runner: Runner) -> list[Row]:
        """The rows, with those of one data set and protocol together."""
        results = runner.run([task for task, _ in self.folds], **self.shared)
        tables: dict[tuple[str, str], dict[str, list[tuple[Cell, Outcome]]]] = {}
        for (_, cells), outcomes in zip(self.folds, results, strict=True):
            for cell, result in zip(cells, outcomes, strict=True):
                tables.setdefault(cell[:2], {}).setdefault(cell.model, []).append((cell, result))
        return [_row(folds) for table in tables.values() for folds in table.values()]


def outcome(truth: Index, best: Index, **measured: float) -> Outcome:
    classes = int(max(truth.max(), best.max())) + 1
    scores = Scores.of([""] * classes, truth, best)
    return {"accuracy": scores.accuracy, "macro_f1": scores.macro_f1, **measured}


def _row(folds: Sequence[tuple[Cell, Outcome]]) -> Row:
    cell, first = folds[0]
    means = {name: float(np.mean([each[name] for _, each in folds])) for name in first}
    counts = {name: round(means.pop(name)) for name in ("params", "flops") if name in means}
    measured: dict[str, Any] = means | counts
    return Row(
        dataset=cell.dataset,
        protocol=cell.protocol,
        model=cell.model,
        paper=None if cell.paper is None else round(cell.paper / 100, 4),
        spread=spread([each["accuracy"] for _, each in folds]),
        folds=len(folds),
        leaks=list(dict.fromkeys(leak for each, _ in folds for leak in each.leaks)),
        **measured,
    )
