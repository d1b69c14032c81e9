"""The improved pseudo-labels of Fu et al.: SLPP, then nearest prototypes and K-means."""

from collections.abc import Callable

import numpy as np

from wristhar.adaptation.domain import Domain, Floats, Labels, distances, eigenvectors, log_softmax

Choose = Callable[[Floats], Labels]
"""From each window's log-probabilities to its label, or to −1 to leave it out."""

_MOST_KMEANS_ROUNDS = 50


def improved_labels(source: Domain, target: Floats, choose: Choose) -> Labels:
    """Label the target in the source's own subspace, then in that of both."""
    labels = choose(_scores(source, target, slpp(source)))
    both = slpp(source, Domain.of(target, labels, source.classes))
    return choose(_scores(source, target, both))


def slpp_matrices(*domains: Domain) -> tuple[Floats, Floats]:
    """X·D·Xᵀ and X·L·Xᵀ, where S joins the windows of a class, D is its degree and L = D − S."""
    counts = np.sum([domain.counts for domain in domains], axis=0)
    sums = np.sum([domain.sums for domain in domains], axis=0)
    degree = np.sum([domain.moment(counts) for domain in domains], axis=0)
    return degree, degree - sums.T @ sums


def slpp(*domains: Domain) -> Floats:
    """The supervised locality preserving projection, scaled to give a class unit spread."""
    degree, laplacian = slpp_matrices(*domains)
    pairs = np.square(np.sum([domain.counts for domain in domains], axis=0)).sum()
    return np.asarray(eigenvectors(degree, laplacian + np.eye(len(degree))) * np.sqrt(pairs))


def k_means(points: Floats, centres: Floats) -> Floats:
    """Lloyd's rounds from these centres. One that gets no point stays where it is."""
    for _ in range(_MOST_KMEANS_ROUNDS):
        clusters = Domain.of(points, distances(points, centres).argmin(axis=1), len(centres))
        centres, before = np.where(clusters.counts[:, None] > 0, clusters.means, centres), centres
        if np.array_equal(centres, before):
            break
    return centres


def _scores(source: Domain, target: Floats, projection: Floats) -> Floats:
    """The higher of the two log-probabilities: by prototype, and by cluster."""
    known = source.counts > 0
    points, prototypes = target @ projection, source.means[known] @ projection
    scores = np.full((len(target), source.classes), -np.inf)
    scores[:, known] = np.maximum(
        log_softmax(-distances(points, prototypes)),
        log_softmax(-distances(points, k_means(points, prototypes))),
    )
    return scores
