"""Labelled points, and the sums by class that stand in for the papers' n × n matrices."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Labels = NDArray[np.intp]

_PAIRS = 1 << 21  # distances held at a time


@dataclass(frozen=True, eq=False)
class Domain:
    """Windows as rows of features. A row may stand for many windows that lie around it."""

    points: Floats
    labels: Labels
    classes: int
    weights: Floats
    """How many windows each row stands for."""
    spread: Floats
    """The covariance of those windows about their row."""

    @classmethod
    def of(cls, points: NDArray[Any], labels: ArrayLike, classes: int | None = None) -> "Domain":
        """A row for each window. Rows with a negative label are left out."""
        given = np.asarray(labels, np.intp)
        kept, size = given >= 0, points.shape[1]
        classes = int(given.max()) + 1 if classes is None else classes
        rows = np.asarray(points[kept], np.float64)
        return cls(rows, given[kept], classes, np.ones(len(rows)), np.zeros((size, size)))

    @classmethod
    def from_statistics(cls, means: Floats, covariance: Floats, count: float) -> "Domain":
        """`count` windows of each class, known only by its mean and the covariance of all."""
        classes = len(means)
        return cls(means, np.arange(classes), classes, np.full(classes, count, float), covariance)

    @property
    def counts(self) -> Floats:
        return np.bincount(self.labels, self.weights, self.classes).astype(np.float64)

    @property
    def sums(self) -> Floats:
        """(classes, features)."""
        sums = np.zeros((self.classes, self.points.shape[1]))
        np.add.at(sums, self.labels, self.points * self.weights[:, None])
        return sums

    @property
    def means(self) -> Floats:
        """Zero for a class with no window."""
        counts = self.counts
        return self.sums / np.where(counts > 0, counts, 1)[:, None]

    def moment(self, by_class: Floats | None = None) -> Floats:
        """The sum of x·xᵀ over the windows, each times the factor of its class."""
        weights = self.weights if by_class is None else self.weights * by_class[self.labels]
        return np.asarray((self.points.T * weights) @ self.points + weights.sum() * self.spread)

    def mapped(self, matrix: Floats, origin: Floats | float = 0.0) -> "Domain":
        """With each x as (x − origin)·matrix."""
        points = (self.points - origin) @ matrix
        return replace(self, points=points, spread=matrix.T @ self.spread @ matrix)

    def nearest(self, points: Floats) -> Floats:
        """From each point to the nearest row of each class; infinite for a class with none."""
        result = np.full((len(points), self.classes), np.inf)
        for label in np.unique(self.labels):
            rows = self.points[self.labels == label]
            step = max(_PAIRS // len(rows), 1)
            for first in range(0, len(points), step):
                some = slice(first, first + step)
                result[some, label] = distances(points[some], rows).min(axis=1)
        return result


def distances(points: Floats, centres: Floats) -> Floats:
    """Euclidean, as (points, centres)."""
    squares = np.square(points).sum(axis=1)[:, None] - 2 * points @ centres.T
    return np.asarray(np.sqrt(np.maximum(squares + np.square(centres).sum(axis=1), 0)))


def log_softmax(scores: Floats) -> Floats:
    """Of each row."""
    shifted = scores - scores.max(axis=1, keepdims=True)
    return np.asarray(shifted - np.log(np.exp(shifted).sum(axis=1, keepdims=True)))


def eigenvectors(matrix: Floats, metric: Floats) -> Floats:
    """The columns v with matrix·v = λ metric·v and vᵀ·metric·v = 1, by rising λ."""
    from scipy.linalg import eigh

    return np.asarray(eigh(matrix, metric)[1])
