"""The paper's window statistics, against SciPy and against what a sine must give."""

import numpy as np
import pytest
from scipy import stats

from wristhar.adaptation.features import feature_names, window_features


def named(signal, channel="ax"):
    row = window_features(np.asarray(signal)[None, :, None], [channel])[0]
    return {n.partition(".")[2]: v for n, v in zip(feature_names([channel]), row, strict=True)}


def test_the_papers_node_has_184_features():
    channels = [*"abcdefghi", "pressure"]
    assert window_features(np.ones((3, 40, 10)), channels).shape == (3, 9 * 19 + 13)


def test_the_statistics_equal_scipys():
    x = np.random.default_rng(0).gamma(2, size=40) - 1
    power = np.abs(np.fft.fft(x)[1:21]) ** 2
    expected = {
        "median": np.median(x),
        "range": np.ptp(x),
        "deviation": stats.tstd(x, ddof=0),
        "interquartile_range": stats.iqr(x),
        "kurtosis": stats.kurtosis(x),
        "skewness": stats.skew(x),
        "dc": abs(np.fft.fft(x)[0]),
        "entropy": stats.entropy(power),
        "energy": power.mean(),
    }
    found = named(x)
    assert {name: found[name] for name in expected} == pytest.approx(expected)
    assert found["wavelet_squares"] + found["wavelet_energy"] == pytest.approx(x @ x)  # Parseval


def test_a_raised_sine_crosses_its_mean_and_never_zero():
    found = named(2 + np.sin(2 * np.pi * (np.arange(64) + 0.5) / 16))
    assert (found["mean_crossings"], found["zero_crossings"]) == (7, 0)
    assert found["entropy"] == pytest.approx(0, abs=1e-6)
    assert found["rms"] == pytest.approx(4.5**0.5)


@pytest.mark.parametrize("length", [4, 7, 30])
def test_a_flat_window_gives_numbers(length):
    assert np.isfinite(list(named(np.zeros(length)).values())).all()
