"""What the numbers themselves say about their units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wristhar.data.clock import typical_step
from wristhar.data.merge import Signal, Values, values_at
from wristhar.data.recording import GRAVITY
from wristhar.data.tables import units
from wristhar.data.tables.units import Unit

_WINDOWS = 300
_STILL = 0.02
"""Acceleration that varies by less than this many g shows no turning."""
_HARD_SWING = 3.5  # rad/s
_FASTEST_TURN = 40.0
"""rad/s. A gyroscope's range commonly ends at 2000 °/s, which is 35."""


class Level(NamedTuple):
    """The size of an acceleration, in its own unit."""

    norm: float
    """The median norm of a sample."""
    steady: float
    """The median norm of the mean over a second: motion averages out, and gravity stays."""
    lasting: float
    """The same over four seconds."""
    norm_spread: float
    """The interquartile range of the samples' norms, over their median."""
    steady_spread: float
    """The same for the means over a second."""


def median_norm(values: Values) -> float:
    """The median length of the rows."""
    return float(np.median(np.sqrt(np.einsum("ij,ij->i", values, values, dtype=np.float64))))


def _windows(t: NDArray[np.float64], seconds: float) -> NDArray[np.intp]:
    """The indices of up to `_WINDOWS` windows, spread over the recording."""
    length = int(min(len(t), 4000, max(4, seconds / max(typical_step(t), 1e-9))))
    count = min(_WINDOWS, 1 + 4 * (len(t) - length) // length)
    starts = np.linspace(0, len(t) - length, count).astype(np.intp)
    return starts[:, None] + np.arange(length)


def _norm(values: NDArray[Any]) -> NDArray[np.float64]:
    return np.asarray(np.linalg.norm(values, axis=-1), np.float64)


def level_of(acc: Signal) -> Level:
    """Measure an acceleration. Stretches of nothing but zeros are left out."""
    short, long = (acc.values[_windows(acc.t, seconds)].astype(np.float64) for seconds in (1, 4))
    short, long = (windows[windows.any(axis=(1, 2))] for windows in (short, long))
    if not len(short) or not len(long):
        return Level(0.0, 0.0, 0.0, 0.0, 0.0)
    norm, norm_spread = _middle(_norm(short))
    steady, steady_spread = _middle(_norm(short.mean(axis=1)))
    return Level(norm, steady, _middle(_norm(long.mean(axis=1)))[0], norm_spread, steady_spread)


def _middle(values: NDArray[np.float64]) -> tuple[float, float]:
    low, median, high = np.quantile(values, (0.25, 0.5, 0.75)).tolist()
    return median, (high - low) / max(median, 1e-30)


def acc_unit_of(level: Level) -> Unit | None:
    """The unit in which the steady part is gravity, if there is one."""
    for unit in (units.SI_ACC, units.G, units.MILLI_G):
        norm, steady, lasting = (value * unit.scale / GRAVITY for value in level[:3])
        gentle = 0.85 < norm < 1.2 and level.norm_spread < 0.2 and steady > 0.3
        # Hard motion lengthens the samples. At rest, a norm of 2 is a converter's counts.
        hard = 0.8 < norm < 3.5 and 0.5 < steady < 2.6 and level.norm_spread > 0.05
        if unit is not units.SI_ACC:  # a metre of motion without gravity must not pass for one g
            hard &= lasting > 0.45 and 0.55 < steady < 1.9 and level.steady_spread < 0.35
            hard &= level.norm_spread > (0.2 if norm > 1.6 else 0.05)
            gentle &= lasting > 0.5 or level.norm_spread < 0.1
        if gentle or hard:
            return unit
    return None


def acc_unit_while_turning(acc: Signal, gyro: Signal) -> Unit | None:
    """For an arm that swings too hard for `acc_unit_of`.

    Once the turning is undone, motion averages out over a few seconds and leaves gravity alone.
    """
    index = _windows(acc.t, 3)[::8]
    t, seen = acc.t[index], acc.values[index].astype(np.float64)
    if len(index) < 2:
        return None
    rate = values_at(gyro, t.ravel()).reshape(seen.shape).astype(np.float64)
    turns = (rate[:, 1:] + rate[:, :-1]) / 2 * np.diff(t)[..., None]
    for scale in (units.RAD_S.scale, units.DEG_S.scale):
        # In gentler motion, what a phone's filter leaves of gravity could pass for one g.
        if not _HARD_SWING < np.quantile(_norm(rate), 0.95) * scale < _FASTEST_TURN:
            continue
        angles = _norm(turns)[..., None] * scale
        axes, total = turns * scale / np.maximum(angles, 1e-30), seen[:, 0]
        for step in range(turns.shape[1]):  # the sum so far, in the axes of the next sample
            axis, angle = axes[:, step], angles[:, step]
            across = np.cross(axis, total)
            total = total - np.sin(angle) * across + (1 - np.cos(angle)) * np.cross(axis, across)
            total += seen[:, step + 1]
        size, spread = _middle(_norm(total) / seen.shape[1])
        for unit in (units.SI_ACC, units.G, units.MILLI_G):
            if spread < 0.2 and 0.88 < size * unit.scale / GRAVITY < 1.12:
                return unit
    return None


def lacks_gravity(level: Level, unit: Unit) -> bool:
    """Whether, in this unit, no steady part comes near gravity."""
    norm, steady, lasting = (value * unit.scale / GRAVITY for value in level[:3])
    turning = 0.85 < norm < 1.2 and level.norm_spread < 0.2
    return not turning and (steady < 0.4 or (steady < 0.55 and lasting < 0.15))


def turning_ratio(acc: Signal, gyro: Signal) -> float | None:
    """How far the gyroscope, read as rad/s, says that gravity swings, over how far it does.

    It is near 1 in the right unit: less when the arm also accelerates, more when it swings like a
    pendulum. None when nothing moves. `acc` is in m/s² with gravity.
    """
    index = _windows(acc.t, 1.5)
    t = acc.t[index]
    seen = acc.values[index].astype(np.float64) / GRAVITY
    rate = values_at(gyro, t.ravel()).reshape(seen.shape).astype(np.float64)
    mean = seen.mean(axis=1, keepdims=True)
    up = mean / np.maximum(_norm(mean), 1e-9)[..., None]
    steps = np.minimum(np.diff(t, axis=1, prepend=t[:, :1]), 4 * typical_step(acc.t))
    told = np.cumsum(np.cross(up, rate) * steps[..., None], axis=1)
    # Gravity moves only across itself, and shaking is quicker than turning.
    across = _smooth(seen - up * np.sum(seen * up, axis=-1, keepdims=True))
    swing, claimed = (_norm(values.std(axis=1)) for values in (across, _smooth(told)))
    moving = swing > max(_STILL, np.quantile(swing, 0.5) * 0.99)
    return float(np.median(claimed[moving] / swing[moving])) if moving.any() else None


def _smooth(windows: NDArray[np.float64]) -> NDArray[np.float64]:
    length = max(1, windows.shape[1] // 8)
    sums = np.cumsum(windows, axis=1)
    return (sums[:, length:] - sums[:, :-length]) / length if windows.shape[1] > 1 else windows


def _sample(gyro: Signal) -> NDArray[np.float64]:
    return gyro.values[:: max(1, len(gyro.t) // 20_000)].astype(np.float64)


def too_fast(gyro: Signal, unit: Unit) -> bool:
    """Whether, in this unit, the rate is often beyond any gyroscope's range."""
    return bool(np.quantile(_norm(_sample(gyro)), 0.95) * unit.scale > 1.5 * _FASTEST_TURN)


def gyro_unit_of(acc: Signal | None, gyro: Signal) -> Unit | None:
    """The unit that agrees with how gravity turns, or the only one in which an arm can move."""
    ratio = turning_ratio(acc, gyro) if acc else None
    sample = _sample(gyro)
    fast = float(np.quantile(_norm(sample), 0.95))
    # Whole numbers may be a converter's counts, 8 or more to a degree, so they must agree closely.
    counts = bool(np.all(sample == np.rint(sample)))
    low, high = (0.3, 1.5) if counts else (0.12, 3.0)
    if ratio and high <= ratio < 8 and not counts:  # a pendulum in rad/s, or a tremor in deg/s
        return units.RAD_S if fast < 12 and acc and level_of(acc).norm_spread > 0.06 else None
    for unit in (units.RAD_S, units.DEG_S, units.MILLI_DEG_S):
        if ratio and low < ratio * unit.scale < high and fast * unit.scale < _FASTEST_TURN:
            return unit
    too_large = ratio is not None and ratio * units.DEG_S.scale >= 8
    if not counts and not too_large and _FASTEST_TURN < fast < _FASTEST_TURN / units.DEG_S.scale:
        return units.DEG_S
    return None


def time_unit_of(stamps: NDArray[np.float64]) -> Unit | None:
    """The unit that gives a motion sensor's rate, or that makes the stamps a recent date."""
    step = typical_step(stamps) or typical_step(stamps[::-1])
    if np.mean(np.diff(stamps[:10_000]) < 0) > 0.25:
        step = typical_step(np.sort(stamps[:200_000]))
    start = float(np.median(stamps[:99]))
    if 20_000 < start < 80_000 and 0 < step < 3e-6:
        return Unit("time", 86_400.0, "days")
    for unit in (units.SECONDS, units.MILLISECONDS, units.MICROSECONDS, units.NANOSECONDS):
        seconds = step * unit.scale
        dated = 9e8 < start * unit.scale < 4e9
        if 0.00105 < seconds < 0.26 or (dated and 1e-4 < seconds < 1.05):
            return unit
    return None
