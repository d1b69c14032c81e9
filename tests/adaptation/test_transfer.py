"""The sums by class against the papers' n × n matrices, and the methods on shifted Gaussians."""

import tracemalloc
from typing import get_args

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.neighbors import KNeighborsClassifier

from wristhar.adaptation.domain import Domain
from wristhar.adaptation.pseudo_labels import k_means, slpp_matrices
from wristhar.adaptation.transfer import Method, TransferSettings, discrepancy, transfer

CLASSES = 4
SETTINGS = TransferSettings(dimensions=4)


@pytest.fixture(scope="module")
def small():
    rng = np.random.default_rng(0)
    source, target = rng.normal(1, 1, (23, 5)), rng.normal(0, 2, (17, 5))
    return source, rng.permutation(23) % CLASSES, target, rng.permutation(17) % (CLASSES - 1)


def domains(small):
    source, truth, target, guess = small
    return Domain.of(source, truth, CLASSES), Domain.of(target, guess, CLASSES)


def test_slpp_equals_equations_2_and_3(small):
    x, y = np.vstack(small[::2]), np.concatenate(small[1::2])
    similar = (y[:, None] == y).astype(float)
    degree = np.diag(similar.sum(axis=1))
    expected = x.T @ degree @ x, x.T @ (degree - similar) @ x
    np.testing.assert_allclose(slpp_matrices(*domains(small)), expected)


def test_jpda_equals_equations_12_to_19(small):
    x, hot = np.vstack(small[::2]), np.eye(CLASSES)
    ys, yt = hot[small[1]], hot[small[3]]
    fs = np.repeat(ys, CLASSES - 1, axis=1)
    ft = np.hstack([np.delete(yt, c, axis=1) for c in range(CLASSES)])

    def blocks(s, t):
        s, t = s / len(s), t / len(t)
        return np.block([[s @ s.T, -s @ t.T], [-t @ s.T, t @ t.T]])

    expected = x.T @ (blocks(ys, yt) - 0.1 * blocks(fs, ft)) @ x
    np.testing.assert_allclose(discrepancy(*domains(small), "jpda", SETTINGS), expected)


@pytest.mark.parametrize(("method", "marginal", "conditional"), [("jda", 1, 1), ("bda", 0.3, 0.7)])
def test_jda_and_bda_equal_their_mmd_matrices(small, method, marginal, conditional):
    x, ys, yt = np.vstack(small[::2]), small[1], small[3]

    def mmd(s, t):
        e = np.concatenate([s / s.sum(), -1.0 * t / t.sum()])
        return np.outer(e, e)

    m = marginal * mmd(ys >= 0, yt >= 0) + conditional * sum(mmd(ys == c, yt == c) for c in set(yt))
    np.testing.assert_allclose(discrepancy(*domains(small), method, SETTINGS), x.T @ m @ x)


def test_the_subspace_meets_the_constraint_of_equation_14(small):
    found = transfer(domains(small)[0], small[2], "jpda", SETTINGS)
    projected = (np.vstack(small[::2]) - found.origin) @ found.projection
    np.testing.assert_allclose(np.cov(projected.T, bias=True), np.eye(4), atol=1e-9)
    peer = KNeighborsClassifier(1).fit(projected[:23], small[1])
    np.testing.assert_array_equal(found.labels, peer.predict(projected[23:]))
    np.testing.assert_array_equal(found.predict(small[2]), found.labels)


def test_k_means_equals_scikit_learn(small):
    points, start = small[0], small[0][:3]
    peer = KMeans(3, init=start, n_init=1, tol=0).fit(points)
    np.testing.assert_allclose(k_means(points, start), peer.cluster_centers_)


def test_statistics_give_the_matrices_of_data_that_has_them():
    rng = np.random.default_rng(1)
    means, noise = rng.normal(0, 3, (CLASSES, 5)), rng.normal(0, 1, (30, 5))
    noise -= noise.mean(axis=0)
    data = Domain.of(np.vstack([mean + noise for mean in means]), np.arange(CLASSES).repeat(30))
    summary = Domain.from_statistics(means, np.cov(noise.T, bias=True), 30)
    np.testing.assert_allclose(slpp_matrices(summary), slpp_matrices(data))


def shifted(count):
    """The target is moved along the one axis that best tells two of the source's classes apart."""
    rng = np.random.default_rng(2)
    means = np.hstack([6 * np.eye(CLASSES), [[0], [7], [0], [0]], np.zeros((CLASSES, 3))])
    truth = np.arange(count) % CLASSES
    source, target = means[truth] + rng.normal(0, 1, (2, count, 8))
    target[:, 4] += 9
    return means, source, target, truth


@pytest.mark.parametrize("method", get_args(Method))
@pytest.mark.parametrize("statistics", [False, True])
def test_each_method_undoes_a_shift(method, statistics):
    means, source, target, truth = shifted(400)
    known = (
        Domain.from_statistics(means, np.eye(8), 100) if statistics else Domain.of(source, truth)
    )
    assert (known.nearest(target).argmin(axis=1) == truth).mean() < 0.85
    settings = TransferSettings(dimensions=3)
    assert (transfer(known, target, method, settings).labels == truth).mean() > 0.95


def test_memory_does_not_grow_with_the_square_of_the_windows():
    _, source, target, truth = shifted(8000)
    transfer(Domain.of(source[:40], truth[:40]), target[:40])  # imports
    tracemalloc.start()
    transfer(Domain.of(source, truth), target, settings=TransferSettings(rounds=1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16000**2 * 8 / 20
