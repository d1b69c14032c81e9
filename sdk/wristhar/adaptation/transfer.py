"""Labels a target domain from a source: JDA, BDA, JPDA and IPL-JPDA, on any features.

After Fu et al., "Personalized Human Activity Recognition Based on Integrated Wearable Sensor and
Transfer Learning". Each X·M·Xᵀ there is a sum over classes here, so memory grows with the
windows and not with their square.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from wristhar.adaptation.domain import Domain, Floats, Labels, eigenvectors, log_softmax
from wristhar.adaptation.pseudo_labels import Choose, improved_labels

Method = Literal["ipl-jpda", "jpda", "bda", "jda"]

_LEAST_VARIANCE = 1e-9  # of the largest; a direction below it repeats the others


@dataclass(frozen=True)
class TransferSettings:
    """The letters are the paper's. It gives k, μ and λ; the others are chosen here."""

    components: int = 128
    """k: what PCA keeps."""
    dimensions: int = 30
    """p: of the shared subspace."""
    rounds: int = 10
    """T."""
    separation: float = 0.1
    """μ: how much JPDA wants different classes apart."""
    regularisation: float = 0.1
    """λ."""
    balance: float = 0.7
    """BDA's weight on the classes' distributions, against that of all windows."""
    standardise: bool = True
    """Gives each feature unit variance first."""


@dataclass(frozen=True, eq=False)
class Transfer:
    """The target's labels, and the subspace in which they were found."""

    labels: Labels
    origin: Floats
    projection: Floats
    source: Domain
    """In the subspace."""

    def predict(self, points: NDArray[Any]) -> Labels:
        """The class of the source's nearest row, for further windows of the target."""
        return np.asarray(self.source.nearest((points - self.origin) @ self.projection).argmin(1))


def likeliest(scores: Floats) -> Labels:
    return np.asarray(scores.argmax(axis=1))


def transfer(
    source: Domain,
    target: NDArray[Any],
    method: Method = "ipl-jpda",
    settings: TransferSettings | None = None,
    choose: Choose = likeliest,
) -> Transfer:
    """Label the rows of `target`. `choose` may bring in what else is known, such as their order."""
    settings = settings or TransferSettings()
    origin, basis, scatter = _principal_axes(source, np.asarray(target, np.float64), settings)
    source, points = source.mapped(basis, origin), (target - origin) @ basis
    subspace = np.eye(len(scatter))

    def by_neighbour() -> Labels:
        return choose(log_softmax(-source.mapped(subspace).nearest(points @ subspace)))

    labels = improved_labels(source, points, choose) if method == "ipl-jpda" else by_neighbour()
    ridge, count = settings.regularisation * np.eye(len(scatter)), source.counts.sum() + len(points)
    for _ in range(settings.rounds):
        if (labels < 0).all():
            break
        apart = discrepancy(source, Domain.of(points, labels, source.classes), method, settings)
        subspace = eigenvectors(apart + ridge, scatter / count)[:, : settings.dimensions]
        labels, before = by_neighbour(), labels
        if np.array_equal(labels, before):
            break
    return Transfer(labels, origin, basis @ subspace, source.mapped(subspace))


def discrepancy(
    source: Domain, target: Domain, method: Method, settings: TransferSettings
) -> Floats:
    """X·M·Xᵀ of JDA and BDA, or X·(R_min − μ R_max)·Xᵀ of JPDA."""
    ours, theirs = source.sums / source.counts.sum(), target.sums / target.counts.sum()
    overall = np.outer(*2 * [ours.sum(axis=0) - theirs.sum(axis=0)])
    if method in ("jda", "bda"):
        shift = (source.means - target.means)[(source.counts > 0) & (target.counts > 0)]
        if method == "jda":
            return np.asarray(overall + shift.T @ shift)
        return np.asarray((1 - settings.balance) * overall + settings.balance * shift.T @ shift)
    same = (ours - theirs).T @ (ours - theirs)
    cross = np.outer(ours.sum(axis=0), theirs.sum(axis=0))
    every_pair = source.classes * (ours.T @ ours + theirs.T @ theirs) - cross - cross.T
    return np.asarray(same - settings.separation * (every_pair - same))


def _principal_axes(
    source: Domain, target: Floats, settings: TransferSettings
) -> tuple[Floats, Floats, Floats]:
    """The mean of both domains, the matrix that normalises and reduces them, and their X·H·Xᵀ."""
    count = source.counts.sum() + len(target)
    origin = (source.sums.sum(axis=0) + target.sum(axis=0)) / count
    centred = target - origin
    scatter = source.mapped(np.eye(len(origin)), origin).moment() + centred.T @ centred
    scale = np.ones(len(origin))
    if settings.standardise:
        deviation = np.sqrt(np.diag(scatter) / count)
        scale /= np.where(deviation > 1e-9 * (1 + np.abs(origin)), deviation, np.inf)
    variances, axes = np.linalg.eigh(scatter * np.outer(scale, scale))
    kept = np.flatnonzero(variances > _LEAST_VARIANCE * variances[-1])[::-1][: settings.components]
    return origin, scale[:, None] * axes[:, kept], np.diag(variances[kept])
