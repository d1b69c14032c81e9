"""The recogniser, one sample at a time, as an app runs it."""

from collections.abc import Iterator, Sequence
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wristhar._core import ffi, lib
from wristhar.data.recording import Recording
from wristhar.errors import DataError, ModelError, SettingsError
from wristhar.model.description import UNKNOWN
from wristhar.model.graph import EMBEDDING
from wristhar.runtime.front_end import Counters
from wristhar.runtime.open import ModelSource, open_model
from wristhar.runtime.samples import pointer, sample_chunks

UNKNOWN_INDEX: int = lib.WRISTHAR_UNKNOWN
"""The `label` of a decision that fits no class."""
Axes = Sequence[float] | NDArray[Any]


class Sample(NamedTuple):
    """What the sensors read at one time."""

    time_us: int
    """Microseconds on any clock that runs forward."""
    acceleration: Axes
    """m/s² with gravity, +9.81 on the axis that points up."""
    angular_rate: Axes | None = None
    """rad/s."""
    magnetic_field: Axes | None = None
    """µT."""
    pressure: float | None = None
    """kPa."""


class Decision(NamedTuple):
    time_us: int
    """Of the sample that completed the window."""
    name: str
    """The label, or `unknown`."""
    label: int
    """An index into the model's labels, or -1 for `unknown`."""
    best: int
    """The likeliest class, even where the label is unknown."""
    confidence: float
    """The probability of that class, from 0 to 1."""
    novelty: float
    """How unlike the training data the motion is; about 1 is usual."""


class Status(Enum):
    """What became of a sample. One that is refused leaves the recogniser as it was."""

    OK = lib.WRISTHAR_OK
    DECISION = lib.WRISTHAR_DECISION
    RESTARTED = lib.WRISTHAR_RESTARTED
    BAD_SAMPLE = lib.WRISTHAR_BAD_SAMPLE
    BAD_TIME = lib.WRISTHAR_BAD_TIME
    MISSING_SENSOR = lib.WRISTHAR_MISSING_SENSOR

    @property
    def refused(self) -> bool:
        return bool(self.value < 0)

    @property
    def text(self) -> str:
        return str(ffi.string(lib.wristhar_status_text(self.value)).decode())


def samples_of(recording: Recording) -> Iterator[Sample]:
    """Replay a recording as the samples that `predict` gives the recogniser."""
    for chunk in sample_chunks(recording):
        columns = [
            chunk[name].tolist() if name in recording.sensors else [None] * len(chunk)
            for name in ("acc", "gyro", "mag", "pressure")
        ]
        yield from map(Sample, chunk["time_us"].tolist(), *columns)


def check_strictness(share: float) -> float:
    if not 0 <= share <= 0.5:
        raise SettingsError(f"The strictness is {share}. Give a share from 0 to 0.5.")
    return share


class Recognizer:
    """Takes samples at whatever rate they come, and decides on the activity once a hop.

    Use each one from one thread at a time. With `context=False` a decision rests on its own
    window alone.
    """

    def __init__(
        self, model: ModelSource = "daily", *, strictness: float | None = None, context: bool = True
    ) -> None:
        self._runnable = runnable = open_model(model)
        self._core = runnable._core
        size = self._core.wristhar_recognizer_size(runnable._struct)
        self._memory = ffi.new("uint8_t[]", size)
        self._handle = self._core.wristhar_recognizer_init(runnable._struct, self._memory, size)
        if not self._handle:
            raise ModelError("The model's input does not fit its front end. Train it again.")
        self._core.wristhar_recognizer_set_context(self._handle, bool(context))
        self._native = runnable.description.quantised
        self._push = self._core.wristhar_recognizer_push
        self._sample, self._output = ffi.new("wristhar_sample *"), ffi.new("wristhar_decision *")
        graph = runnable.description.graph
        features = runnable.model.shapes[graph.features].channels
        self._history = np.zeros((1, graph.segments, features), np.float32)
        self._decision: Decision | None = None
        self.strictness = runnable.description.strictness if strictness is None else strictness

    def __reduce__(self) -> Any:
        raise TypeError(
            "A Recognizer cannot be copied. Make another, and restore() this one's save()."
        )

    @property
    def labels(self) -> tuple[str, ...]:
        return self._runnable.labels

    @property
    def decision(self) -> Decision | None:
        """The latest decision, if there has been one since the recogniser was made or reset."""
        return self._decision

    @property
    def logits(self) -> NDArray[np.float32]:
        """Those of the latest decision, one for each label."""
        return _copy(self._core.wristhar_recognizer_logits(self._handle), len(self.labels))

    @property
    def embedding(self) -> NDArray[np.float32]:
        """That of the latest decision."""
        size = self._runnable.model.shapes[EMBEDDING].channels
        return _copy(self._core.wristhar_recognizer_embedding(self._handle), size)

    @property
    def counters(self) -> Counters:
        return Counters._from_c(self._core.wristhar_recognizer_counters(self._handle))

    @property
    def strictness(self) -> float:
        """The share of known activity to give up as `unknown`: from 0 (never) to 0.5."""
        return self._strictness

    @strictness.setter
    def strictness(self, share: float) -> None:
        self._strictness = check_strictness(share)
        self._core.wristhar_recognizer_set_strictness(self._handle, share)

    def push(self, sample: Sample) -> Status:
        """Take one sample. On `Status.DECISION`, read `decision`."""
        self._fill(sample)
        if self._native:
            status = self._push(self._handle, self._sample, self._output)
        else:
            status = self._push_float()
        if status == lib.WRISTHAR_DECISION:
            made = self._output
            name = UNKNOWN if made.label == UNKNOWN_INDEX else self.labels[made.label]
            self._decision = Decision(
                made.time_us, name, made.label, made.best, made.confidence, made.novelty
            )
        return Status(status)

    def reset(self) -> None:
        """Forget the samples, the context and the counters. What was taught stays."""
        self._core.wristhar_recognizer_reset(self._handle)
        self._decision = None

    def teach(self, label: str | int) -> None:
        """Take the windows that begin from now on as examples of `label`, a name or an index."""
        index = self.labels.index(label) if label in self.labels else label
        if isinstance(index, str) or index not in range(len(self.labels)):
            raise ModelError(
                f"The model has no label {label!r}. Teach one of {', '.join(self.labels)}; "
                "har-adapt adds new ones."
            )
        self._core.wristhar_recognizer_teach(self._handle, int(index))

    def end_lesson(self) -> None:
        self._core.wristhar_recognizer_teach(self._handle, UNKNOWN_INDEX)

    def forget(self) -> None:
        """End the lesson, and drop everything that was taught."""
        self._core.wristhar_recognizer_forget(self._handle)

    def save(self) -> bytes:
        """What was taught, as bytes that this model takes back on any platform."""
        state = ffi.new("uint8_t[]", self._core.wristhar_personal_size(self._runnable._struct))
        self._core.wristhar_recognizer_save(self._handle, state, len(state))
        return bytes(ffi.buffer(state))

    def restore(self, state: bytes) -> None:
        """Replace what was taught. A state that is damaged or another model's changes nothing."""
        given = ffi.from_buffer("uint8_t[]", state)
        if self._core.wristhar_recognizer_restore(self._handle, given, len(given)) < 0:
            raise ModelError(
                "The personal state is damaged, or was saved by another model. Teach this one anew."
            )

    def _fill(self, sample: Sample) -> None:
        target, sensors = self._sample, 0
        try:
            target.time_us = sample.time_us
            target.acceleration = _axes(sample.acceleration)
            if sample.angular_rate is not None:
                target.angular_rate = _axes(sample.angular_rate)
                sensors |= lib.WRISTHAR_GYROSCOPE
            if sample.magnetic_field is not None:
                target.magnetic_field = _axes(sample.magnetic_field)
                sensors |= lib.WRISTHAR_MAGNETOMETER
            if sample.pressure is not None:
                target.pressure = sample.pressure
                sensors |= lib.WRISTHAR_PRESSURE
        except (TypeError, ValueError, OverflowError) as error:
            raise DataError(
                f"{sample!r} is malformed. Give the time as a whole number of microseconds that "
                "fits 64 bits, and three numbers for each sensor but the pressure."
            ) from error
        target.sensors = sensors

    def _push_float(self) -> int:
        status = int(lib.wristhar_recognizer_feed(self._handle, self._sample))
        if status != lib.WRISTHAR_WINDOW:
            return status
        network = self._runnable._float_network
        window = np.empty((1, *self._runnable.model.window_shape), np.float32)
        lib.wristhar_recognizer_window(self._handle, pointer("float", window))
        features = pointer("float", network.encode(window))
        lib.wristhar_recognizer_remember(self._handle, features, pointer("float", self._history))
        logits, embedding = (pointer("float", part) for part in network.classify(self._history))
        if lib.wristhar_recognizer_decide(self._handle, logits, embedding, self._output) < 0:
            raise ModelError("The model's outputs overflow. Train it again.")
        return int(lib.WRISTHAR_DECISION)


def _axes(values: Axes) -> tuple[float, float, float]:
    x, y, z = values
    return x, y, z


def _copy(values: Any, count: int) -> NDArray[np.float32]:
    return np.frombuffer(ffi.buffer(values, 4 * count), np.float32).copy()
