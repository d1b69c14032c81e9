"""What a model stores beside its weights: ranges for int8, and statistics for `unknown`."""

from collections.abc import Sequence

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from wristhar.data.recording import Recording
from wristhar.evaluation.truth import NO_LABEL, true_labels
from wristhar.model.graph import Tensors
from wristhar.model.model import NOVELTY_STEPS, Model
from wristhar.networks.module import Network
from wristhar.runtime.open import open_model
from wristhar.runtime.predict import predict
from wristhar.training import sampling
from wristhar.training.loop import infer
from wristhar.training.windows import Windows

_RANGE_WINDOWS = 2048
_SHRINKAGE = 0.05
_STILL_SHARE = 0.01  # a class with fewer still windows than this is one that moves
_LEAST_FOR_THRESHOLD = 20


def calibrated(model: Model, windows: Windows, seed: int = 0) -> Model:
    """`model` with the ranges and class statistics of its normalised training `windows`."""
    network = Network.from_model(model)
    _, embedding = infer(network, windows, model.description.graph.segments)
    statistics = class_statistics(embedding, windows, len(model.labels))
    return model.changed(statistics, ranges=activation_ranges(network, windows, seed))


def activation_ranges(
    network: Network, windows: Windows, seed: int
) -> dict[str, tuple[float, float]]:
    """For each value, the range that loses least to clipping and rounding in int8."""
    rng = np.random.default_rng(seed)
    index = sampling.shuffled(windows, rng)[:_RANGE_WINDOWS]
    history = sampling.sequences(windows, index[:256], network.graph.segments, 0.3, rng)
    ranges = {}

    def watch(name: str, value: Tensor) -> Tensor:
        if "." not in name:
            ranges[name] = _best_range(value.flatten(), rng)
        return value

    with torch.no_grad():
        features = network.encode(torch.from_numpy(windows.take(history.ravel())))
        network.tap, earlier = watch, network.tap
        network.encode(torch.from_numpy(windows.take(index)))
        network.classify(features.view(*history.shape, -1))
        network.tap = earlier
    return ranges


def _best_range(values: Tensor, rng: np.random.Generator) -> tuple[float, float]:
    low, high = min(float(values.min()), 0.0), max(float(values.max()), 0.0)
    some = values[torch.from_numpy(rng.integers(len(values), size=min(len(values), 50_000)))]
    reach = max(-low, high)
    candidates = [(max(low, -reach * c), min(high, reach * c)) for c in np.geomspace(1, 0.3, 8)]

    def error(bounds: tuple[float, float]) -> float:
        # Clipping is biased and falls on the most telling values, so it counts many times over.
        clipping = float((some - some.clamp(*bounds)).square().mean())
        return 16 * clipping + ((bounds[1] - bounds[0]) / 255) ** 2 / 12

    best = min(candidates, key=error)
    return float(np.float32(best[0])), float(np.float32(best[1]))


def class_statistics(embedding: NDArray[np.float32], windows: Windows, classes: int) -> Tensors:
    """Each class as a Gaussian in the embedding, with one covariance for all."""
    index = windows.labelled
    label, points = windows.label[index], embedding[index].astype(np.float64)
    member = (label == np.arange(classes)[:, None]).astype(np.float64)
    present = member.any(axis=1)
    member /= np.maximum(member.sum(axis=1, keepdims=True), 1)
    means = member @ points
    spread = points - means[label]
    covariance = spread.T @ (spread * member.sum(axis=0)[:, None]) / present.sum()
    floor = _SHRINKAGE * np.trace(covariance) / len(covariance) + 1e-6
    whitening = np.linalg.inv(np.linalg.cholesky(covariance + floor * np.eye(len(covariance))))
    radius = np.sqrt(member @ np.square(spread @ whitening.T).sum(axis=1))
    # Halfway to the common radius: a tight class must still admit a stranger.
    usual = max(radius[present].mean(), 1e-3)
    statistics = {
        "classes.whitening": np.tril(whitening),
        "classes.centre": means @ whitening.T,
        "classes.radius": (np.where(present, radius, usual) + usual) / 2,
        "classes.moving": member @ windows.still[index] < _STILL_SHARE,
        "classes.threshold": np.zeros(NOVELTY_STEPS),
    }
    return {name: value.astype(np.float32) for name, value in statistics.items()}


def with_thresholds(
    model: Model, strangers: Sequence[Recording], fallback: Sequence[Recording]
) -> Model:
    """Set the novelty thresholds on recordings that were not trained on, if there are enough."""
    novelty = _novelty(model, strangers)
    if len(novelty) < _LEAST_FOR_THRESHOLD:
        novelty = _novelty(model, fallback) * 1.3  # what was trained on looks too familiar
    shares = np.arange(NOVELTY_STEPS) / 100
    return model.changed({"classes.threshold": np.quantile(novelty, 1 - shares).astype(np.float32)})


def _novelty(model: Model, recordings: Sequence[Recording]) -> NDArray[np.float32]:
    runnable, front_end = open_model(model), model.description.front_end
    parts = [np.zeros(0, np.float32)]
    for recording in recordings:
        decisions = predict(runnable, recording, strictness=0)
        truth = true_labels(recording, decisions.t, front_end, model.labels)
        parts.append(decisions.novelty[truth != NO_LABEL])
    return np.concatenate(parts)
