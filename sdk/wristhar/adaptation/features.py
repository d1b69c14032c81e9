"""The window statistics of Fu et al., "Personalized Human Activity Recognition Based on
Integrated Wearable Sensor and Transfer Learning": 19 for a channel of motion, 13 for pressure.

The paper names them and no more. Here entropy is that of the power spectrum, energy is the mean
power of the spectrum without its DC term, and the wavelet is Haar's, to three levels.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

PRESSURE_FEATURES = (
    *("mean", "median", "maximum", "minimum", "range", "variance", "deviation", "rms"),
    *("interquartile_range", "mean_crossings", "kurtosis", "skewness", "dc"),
)
MOTION_FEATURES = (
    *PRESSURE_FEATURES,
    *("zero_crossings", "entropy", "energy", "wavelet_sum", "wavelet_squares", "wavelet_energy"),
)
_WAVELET_LEVELS = 3
_BATCH = 1024
_TINY = 1e-12

_Floats = NDArray[np.float64]


def feature_names(channels: Sequence[str]) -> list[str]:
    """The name of each column of `window_features`."""
    return [f"{channel}.{name}" for channel in channels for name in _features_of(channel)]


def window_features(windows: NDArray[Any], channels: Sequence[str]) -> _Floats:
    """From (windows, frames, channels) to a row each. The channel named `pressure` gets its 13."""
    columns = [(c, name) for c, channel in enumerate(channels) for name in _features_of(channel)]
    result = np.empty((len(windows), len(columns)))
    for first in range(0, len(windows), _BATCH):
        values = _statistics(windows[first : first + _BATCH].astype(np.float64))
        result[first : first + _BATCH] = np.stack([values[n][:, c] for c, n in columns], axis=1)
    return result


def _features_of(channel: str) -> tuple[str, ...]:
    return PRESSURE_FEATURES if channel == "pressure" else MOTION_FEATURES


def _statistics(x: _Floats) -> dict[str, NDArray[Any]]:
    low, first, median, third, high = np.quantile(x, (0, 0.25, 0.5, 0.75, 1), axis=1)
    centred = x - x.mean(axis=1, keepdims=True)
    variance = np.square(centred).mean(axis=1)
    standard = centred / np.sqrt(variance + _TINY)[:, None]
    squares = np.square(standard)
    power = np.square(np.abs(np.fft.rfft(centred, axis=1)[:, 1:]))
    share = power / (power.sum(axis=1, keepdims=True) + _TINY)
    details, approximation = _haar(x)
    return {
        "mean": x.mean(axis=1),
        "median": median,
        "maximum": high,
        "minimum": low,
        "range": high - low,
        "variance": variance,
        "deviation": np.sqrt(variance),
        "rms": np.sqrt(np.square(x).mean(axis=1)),
        "interquartile_range": third - first,
        "mean_crossings": _crossings(centred),
        "kurtosis": np.square(squares).mean(axis=1) - 3,
        "skewness": (squares * standard).mean(axis=1),
        "dc": np.abs(x.sum(axis=1)),
        "zero_crossings": _crossings(x),
        "entropy": -(share * np.log(share + _TINY)).sum(axis=1),
        "energy": power.mean(axis=1),
        "wavelet_sum": details.sum(axis=1),
        "wavelet_squares": np.square(details).sum(axis=1),
        "wavelet_energy": np.square(approximation).sum(axis=1),
    }


def _crossings(x: _Floats) -> NDArray[Any]:
    return np.asarray(np.diff(x > 0, axis=1).sum(axis=1))


def _haar(x: _Floats) -> tuple[_Floats, _Floats]:
    """The details of every level, and the approximation that is left. An odd row is dropped."""
    details = [x[:, :0]]
    for _ in range(_WAVELET_LEVELS):
        if x.shape[1] > 1:
            even, odd = x[:, :-1:2], x[:, 1::2]
            details.append((even - odd) / np.sqrt(2))
            x = (even + odd) / np.sqrt(2)
    return np.concatenate(details, axis=1), x
