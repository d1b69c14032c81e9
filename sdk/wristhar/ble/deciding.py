"""Running a model on live samples, as `har-predict` would on their recording."""

import importlib
import logging

import numpy as np

from wristhar.data.recording import Recording
from wristhar.errors import DataError
from wristhar.runtime.open import ModelSource, model_for, open_model
from wristhar.runtime.recognizer import Decision, Recognizer, Sample, Status
from wristhar.runtime.samples import check_sensors

_log = logging.getLogger(__name__)
_PATIENCE = 4
"""Windows' worth of time without a decision, after which the user is told why."""


class Decider:
    """Opens the model at once, and fits it to the device's sensors at the first sample."""

    def __init__(self, model: ModelSource, strictness: float | None = None) -> None:
        self._model = open_model(model)
        self._strictness = strictness
        self._recognizer: Recognizer | None = None
        self._warn_at: float | None = None
        if not self._model.description.quantised:  # seconds, which must not stall the stream
            importlib.import_module("wristhar.runtime.float_network")

    @property
    def needs_magnetometer(self) -> bool:
        return "mag" in self._model.description.front_end.sensors

    def push(self, sample: Sample, device: str) -> Decision | None:
        recognizer = self._recognizer or self._begin(sample, device)
        status = recognizer.push(sample)
        if status is Status.DECISION:
            self._warn_at = None
            return recognizer.decision
        if status is Status.MISSING_SENSOR:
            raise DataError(f"{device} stopped sending a sensor that the model needs. Reset it.")
        if self._warn_at is not None and sample.time_us > self._warn_at:
            self._warn_at, counts = None, recognizer.counters
            _log.warning(
                "no decision yet: %d gap(s) have restarted the window, and %d sample(s) were all "
                "zero or out of range. Check the rate, the distance and the sensor.",
                counts.restarts,
                counts.refused,
            )
        return None

    def _begin(self, sample: Sample, device: str) -> Recognizer:
        acc, gyro, mag, pressure = (
            None if reading is None else np.array([reading], np.float32) for reading in sample[1:]
        )
        assert acc is not None
        first = Recording(np.zeros(1), acc, gyro, mag, pressure, name=device)
        model = model_for(self._model, [first])
        front_end = model.description.front_end
        check_sensors(first, front_end)
        self._warn_at = sample.time_us + _PATIENCE * front_end.window_s * 1e6
        self._recognizer = Recognizer(model, strictness=self._strictness)
        return self._recognizer
