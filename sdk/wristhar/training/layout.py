"""Fits the channels, rate, window and context to the recordings, where the settings leave them."""

import logging
from collections.abc import Sequence

import numpy as np

from wristhar.data.recording import Recording
from wristhar.errors import DataError, SettingsError
from wristhar.model.description import ChannelSet, FrontEnd
from wristhar.training.settings import Settings

_log = logging.getLogger(__name__)
_DEFAULT = FrontEnd()
_SEGMENTS = 16
_GESTURE_RATE_HZ = 50.0
_SHORTEST_WINDOW_S = 0.4
_FILTER_FRAMES = 3  # that the resampler needs beyond a window
_SENSOR_NAMES = {"gyro": "gyroscope", "mag": "magnetometer", "pressure": "pressure channel"}


def choose_layout(recordings: Sequence[Recording], settings: Settings) -> tuple[FrontEnd, int]:
    """The front end, and the number of segments in the context."""
    wish = settings.input
    runs = np.concatenate([_unbroken_seconds(recording) for recording in recordings])
    spans = np.array([span.end - span.start for r in recordings for span in r.spans])
    # Nine in ten captures must hold a window, and the usual labelled span must fill one.
    capture = float(np.quantile(runs, 0.1, weights=runs + 1e-9, method="inverted_cdf"))
    room = min(capture, 1.1 * float(np.median(spans)))
    short = room < 1.2 * _DEFAULT.window_s
    window_s = wish.window_s or (
        max(0.8 * room, _SHORTEST_WINDOW_S) if short else _DEFAULT.window_s
    )
    rate = wish.rate_hz or _rate(recordings, window_s)
    window = round(window_s * rate)
    if wish.window_s is None and short:
        window = max(min(window, int(capture * rate) - _FILTER_FRAMES), 8)
        _log.info(
            f"The labelled stretches are short (about {room:.1f} s), so the window fits itself to "
            f"them: {window / rate:.2f} s at {rate:g} Hz. Set input.window_s to choose another."
        )
    captures = capture < 3 * window / rate
    hop = round(wish.hop_s * rate) if wish.hop_s else window // (4 if captures else 2)
    if not (4 <= window <= 1024 and 1 <= hop <= window):
        raise SettingsError(
            f"input.window_s, input.hop_s and input.rate_hz give a window of {window} frames and a "
            f"hop of {hop}. The window must have 4 to 1024, and the hop 1 to as many as the window."
        )
    front_end = FrontEnd(
        rate_hz=rate,
        window=window,
        hop=hop,
        channels=wish.channels or _channels(recordings),
        direction=wish.direction,
        pressure=wish.pressure,
        magnetometer=wish.magnetometer,
    )
    _check_sensors(recordings, front_end)
    no_context = captures or (settings.arch, settings.preset) == ("msfe", "paper")
    return front_end, wish.segments or (1 if no_context else _SEGMENTS)


def _unbroken_seconds(recording: Recording) -> list[float]:
    breaks = np.flatnonzero(np.diff(recording.t) > _DEFAULT.max_gap_s) + 1
    return [float(part[-1] - part[0]) for part in np.split(recording.t, breaks)]


def _rate(recordings: Sequence[Recording], window_s: float) -> float:
    """The default rate, or more for a short window, as far as the recordings have it."""
    recorded = float(np.median([1 / np.median(np.diff(r.t[:2000])) for r in recordings]))
    limit = min(_GESTURE_RATE_HZ, 1.05 * recorded, _DEFAULT.window / window_s)
    return max([_DEFAULT.rate_hz] + [rate for rate in (25.0, 32.0, 40.0, 50.0) if rate <= limit])


def _channels(recordings: Sequence[Recording]) -> ChannelSet:
    without = [recording for recording in recordings if recording.gyro is None]
    if without:
        _log.info(
            f"{len(without)} of {len(recordings)} recordings, such as {without[0].name}, have no "
            "gyroscope, so the model uses the accelerometer alone."
        )
    return "accelerometer" if without else "gravity"


def _check_sensors(recordings: Sequence[Recording], front_end: FrontEnd) -> None:
    for recording in recordings:
        for sensor in front_end.sensors:
            if sensor not in recording.sensors:
                raise DataError(
                    f"{recording.name} has no {_SENSOR_NAMES[sensor]}, which these input settings "
                    "need. Change the `input` section, or leave the recording out."
                )
        if not recording.has_gravity and front_end.channels != "raw":
            raise DataError(
                f"{recording.name} has no gravity in its acceleration, and the default channels "
                "need it. Record total acceleration, or set input.channels to raw."
            )
