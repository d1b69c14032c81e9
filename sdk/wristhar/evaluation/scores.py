"""Scores a model on labelled recordings, through the same code that runs it on a device."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wristhar.data.recording import Recording
from wristhar.errors import DataError
from wristhar.evaluation.switches import Switches, count_switches
from wristhar.evaluation.truth import NO_LABEL, true_labels
from wristhar.files import StrPath
from wristhar.model.model import Model
from wristhar.runtime.open import Runnable, open_model
from wristhar.runtime.predict import predict


@dataclass(frozen=True, eq=False)
class Scores:
    """Scores of the best class, from 0 to 1, with `unknown` counted beside them."""

    labels: tuple[str, ...]
    confusion: NDArray[np.intp]
    """Decisions by true class (rows) and best class (columns)."""
    rejected: NDArray[np.intp]
    """Decisions of each true class that were `unknown`."""
    switches: Switches | None = None
    """Only where a recording has a change of activity."""
    foreign_unknown: float | None = None
    """The share of `unknown` on labels that the model lacks, which no other score counts."""

    @classmethod
    def of(cls, labels: Sequence[str], truth: NDArray[np.intp], best: NDArray[np.intp]) -> "Scores":
        """The scores of class indices against the true ones."""
        size = len(labels)
        confusion = np.bincount(truth * size + best, minlength=size**2).reshape(size, size)
        return cls(tuple(labels), confusion, np.zeros(size, np.intp))

    @property
    def support(self) -> NDArray[np.intp]:
        counts: NDArray[np.intp] = self.confusion.sum(axis=1)
        return counts

    @property
    def accuracy(self) -> float:
        return float(np.trace(self.confusion) / self.support.sum())

    @property
    def recall(self) -> NDArray[np.float64]:
        return np.diag(self.confusion) / np.maximum(self.support, 1)

    @property
    def precision(self) -> NDArray[np.float64]:
        return np.asarray(np.diag(self.confusion) / np.maximum(self.confusion.sum(axis=0), 1))

    @property
    def f1(self) -> NDArray[np.float64]:
        either = self.support + self.confusion.sum(axis=0)
        return np.asarray(2 * np.diag(self.confusion) / np.maximum(either, 1))

    @property
    def macro_f1(self) -> float:
        """The mean over the classes that the data holds."""
        return float(self.f1[self.support > 0].mean())

    @property
    def unknown(self) -> float:
        return float(self.rejected.sum() / self.support.sum())

    def as_dict(self) -> dict[str, Any]:
        """The object that `har-eval --json` prints."""
        per_class = {
            label: {
                "precision": float(self.precision[index]),
                "recall": float(self.recall[index]),
                "f1": float(self.f1[index]),
                "unknown": float(self.rejected[index] / self.support[index]),
                "decisions": int(self.support[index]),
            }
            for index, label in enumerate(self.labels)
            if self.support[index]
        }
        return {
            "accuracy": self.accuracy,
            "macro_f1": self.macro_f1,
            "unknown": self.unknown,
            "decisions": int(self.support.sum()),
            "foreign_unknown": self.foreign_unknown,
            "switches": None if self.switches is None else asdict(self.switches),
            "per_class": per_class,
            "labels": list(self.labels),
            "confusion": self.confusion.tolist(),
        }


def evaluate(
    model: Runnable | Model | StrPath,
    recordings: Iterable[Recording],
    *,
    context: bool = True,
    strictness: float | None = None,
) -> Scores:
    """Score every decision whose window's middle has one of the model's labels."""
    runnable = open_model(model)
    front_end, known = runnable.description.front_end, len(runnable.labels)
    labels = list(runnable.labels)
    names, timelines, truths = [], [], []
    for recording in recordings:
        names.append(recording.dataset or recording.name)
        labels += [label for label in recording.labels if label not in labels]
        if recording.spans:
            decisions = predict(runnable, recording, strictness=strictness, context=context)
            timelines.append((recording.spans, decisions.t, decisions.best, decisions.label))
            truths.append(true_labels(recording, decisions.t, front_end, labels))
    truth = np.concatenate([np.zeros(0, np.intp), *truths])
    scored = (truth != NO_LABEL) & (truth < known)
    if not scored.any():
        raise DataError(_nothing_to_score(names, labels, known, bool(truths), front_end.window_s))
    best, said = (np.concatenate([line[part] for line in timelines]) for part in (2, 3))
    foreign = truth >= known
    return Scores(
        runnable.labels,
        Scores.of(runnable.labels, truth[scored], best[scored]).confusion,
        np.bincount(truth[scored & (said < 0)], minlength=known),
        count_switches([line[:3] for line in timelines], runnable.labels, front_end.window_s),
        float((said[foreign] < 0).mean()) if foreign.any() else None,
    )


def _nothing_to_score(
    names: list[str], labels: list[str], known: int, labelled: bool, window_s: float
) -> str:
    where = names[0] if names else "The data"
    if not labelled:
        return f"{where} has no labels to score against. Add a manifest.csv, or use har-predict."
    if len(labels) > known:
        return (
            f"{where} has the labels {labels[known:][:8]}, but the model knows {labels[:known]}. "
            "Match them with --label-map."
        )
    return (
        f"{where}: every labelled recording is shorter than the model's window of "
        f"{window_s:.2f} s. Record for longer."
    )
