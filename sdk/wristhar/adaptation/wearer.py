"""A wearer's recordings as the network sees them: each window encoded once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from wristhar.adaptation.domain import Floats, Labels
from wristhar.data.recording import Recording
from wristhar.model import novelty
from wristhar.model.model import Model
from wristhar.training.sampling import lookalike_sequences
from wristhar.training.windows import Windows, cut

_BATCH = 512


class _Network(Protocol):
    def encode(self, windows: NDArray[np.float32]) -> NDArray[Any]: ...
    def classify(
        self, history: NDArray[Any], /
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]: ...


@dataclass(frozen=True, eq=False)
class Wearer:
    """Windows in order of time, which can be put into any context."""

    model: Model
    windows: Windows
    """Not normalised."""
    features: NDArray[Any]
    """The encoder's output for each window."""
    network: _Network
    density: int = 1
    """How many windows there are to each of the model's hops."""

    @classmethod
    def of(
        cls, model: Model, recordings: Sequence[Recording], labels: Sequence[str], density: int = 1
    ) -> "Wearer":
        """Its windows are labelled as indices into `labels`."""
        front_end = model.description.front_end
        density = math.gcd(front_end.hop, density)
        dense = front_end.model_copy(update={"hop": front_end.hop // density})
        windows, network = cut(recordings, dense, labels), _network(model)
        mean, scale = model.tensors["input.mean"], model.tensors["input.scale"]
        parts = [
            network.encode((windows.take(index) - mean) * scale)
            for index in _batches(np.arange(len(windows)))
        ]
        features = np.concatenate(parts) if parts else np.zeros(0)
        return cls(model, windows, features, network, density)

    def __len__(self) -> int:
        return len(self.windows)

    @property
    def segments(self) -> int:
        return self.model.description.graph.segments

    @property
    def step_s(self) -> float:
        """From one window to the next."""
        return self.model.description.front_end.hop_s / self.density

    def real_features(self) -> Floats:
        """`features` as floats, whether or not the model is quantised."""
        scale, zero = novelty.feature_steps(self.model)
        return (self.features.astype(np.float64) - zero) * scale

    def embed(self, histories: Labels) -> Floats:
        """The whitened embedding of each row of windows, oldest first."""
        whitening = self.model.tensors["classes.whitening"].astype(np.float64)
        parts = [self.network.classify(self.features[rows])[1] for rows in _batches(histories)]
        return np.asarray(np.concatenate([np.zeros((0, len(whitening))), *parts]) @ whitening.T)

    def alone(self, index: Labels) -> Floats:
        """These windows, each with no context but itself."""
        return self.embed(np.repeat(index[:, None], self.segments, axis=1))

    def in_context(self, index: Labels) -> Floats:
        """These windows, each after those that came before it."""
        hops = np.minimum(
            np.arange(self.segments)[::-1], self.windows.age[index, None] // self.density
        )
        return self.embed(index[:, None] - hops * self.density)

    def among(self, groups: Labels, rng: np.random.Generator) -> Floats:
        """Every window, after others drawn from its group: a full context of one activity."""
        return self.embed(lookalike_sequences(groups, self.segments, 0.0, rng))

    def broken_at(self, starts: NDArray[np.bool_]) -> "Wearer":
        """With the context beginning anew at each of `starts`, as well as after a gap."""
        number = np.arange(len(self))
        age = number - np.maximum.accumulate(number * (starts | (self.windows.age == 0)))
        return replace(self, windows=replace(self.windows, age=age))


def _batches(rows: NDArray[Any]) -> list[NDArray[Any]]:
    return [rows[first : first + _BATCH] for first in range(0, len(rows), _BATCH)]


def _network(model: Model) -> _Network:
    if model.description.quantised:
        from wristhar.runtime.network import NativeNetwork

        return NativeNetwork(model)
    from wristhar.runtime.float_network import FloatNetwork

    return FloatNetwork(model)
