"""Every decision on a whole recording."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wristhar._core import ffi, lib
from wristhar.data.recording import Recording
from wristhar.model.description import UNKNOWN
from wristhar.model.graph import EMBEDDING
from wristhar.runtime.front_end import Counters, frames
from wristhar.runtime.open import ModelSource, Runnable, open_model
from wristhar.runtime.recognizer import Recognizer, check_strictness
from wristhar.runtime.samples import check_sensors, pointer, sample_chunks

_DECISION = np.dtype(
    [
        ("time_us", np.int64),
        ("name", np.uintp),
        ("label", np.int32),
        ("best", np.int32),
        ("confidence", np.float32),
        ("novelty", np.float32),
    ],
    align=True,
)
_BATCH = 256  # decisions at a time


@dataclass(frozen=True, eq=False)
class Decisions:
    """A row for each decision, in order of time."""

    labels: tuple[str, ...]
    t: NDArray[np.float64]
    """The time of the sample that completed the window, on the recording's clock."""
    label: NDArray[np.int32]
    """An index into `labels`, or -1 for `unknown`."""
    best: NDArray[np.int32]
    """The likeliest class, even where the label is unknown."""
    confidence: NDArray[np.float32]
    novelty: NDArray[np.float32]
    logits: NDArray[np.float32]
    embedding: NDArray[np.float32]
    fresh: NDArray[np.bool_]
    """The decision is the first after the start or a long gap, so it has no context."""
    counters: Counters

    def __len__(self) -> int:
        return len(self.t)

    @property
    def names(self) -> list[str]:
        """Each decision's label as text."""
        names = (*self.labels, UNKNOWN)
        return [names[index] for index in self.label.tolist()]


def predict(
    model: ModelSource,
    recording: Recording,
    *,
    strictness: float | None = None,
    context: bool = True,
) -> Decisions:
    """What a new `Recognizer` decides on the recording; nothing if it is shorter than the window.

    `strictness` replaces the model's own; 0 never says `unknown`. With `context=False` each
    decision rests on its own window alone. Raises `DataError` if a sensor or gravity is missing.
    """
    runnable = open_model(model)
    check_sensors(recording, runnable.description.front_end)
    share = runnable.description.strictness if strictness is None else check_strictness(strictness)
    run = _run_native if runnable.description.quantised else _run_float
    parts, counters = run(runnable, recording, share, context)

    def joined(name: str) -> NDArray[Any]:
        return np.concatenate([getattr(rows, name)[: rows.struct.count] for rows in parts])

    made = joined("decisions")
    return Decisions(
        labels=runnable.labels,
        t=recording.t[joined("sample")],
        label=made["label"].copy(),
        best=made["best"].copy(),
        confidence=made["confidence"].copy(),
        novelty=made["novelty"].copy(),
        logits=joined("logits"),
        embedding=joined("embedding"),
        fresh=joined("fresh"),
        counters=counters,
    )


class _Rows:
    """Arrays that the C code fills, as a `wristhar_batch_decisions`."""

    def __init__(self, runnable: Runnable, capacity: int) -> None:
        classes, size = len(runnable.labels), runnable.model.shapes[EMBEDDING].channels
        self.decisions = np.zeros(capacity, _DECISION)
        self.logits = np.zeros((capacity, classes), np.float32)
        self.embedding = np.zeros((capacity, size), np.float32)
        self.sample, self.fresh = np.zeros(capacity, np.int64), np.zeros(capacity, np.bool_)
        self.struct = ffi.new(
            "wristhar_batch_decisions *",
            {
                "decisions": pointer("wristhar_decision", self.decisions),
                "logits": pointer("float", self.logits),
                "embedding": pointer("float", self.embedding),
                "sample": pointer("int64_t", self.sample),
                "fresh": pointer("uint8_t", self.fresh),
                "label_count": classes,
                "embedding_size": size,
                "capacity": capacity,
            },
        )


def _run_native(
    runnable: Runnable, recording: Recording, share: float, context: bool
) -> tuple[list[_Rows], Counters]:
    recognizer = Recognizer(runnable, strictness=share, context=context)
    target = ffi.new("wristhar_batch_recognizer *", {"recognizer": recognizer._handle})
    for field in ("push", "logits", "embedding"):
        setattr(target, field, runnable._address(f"wristhar_recognizer_{field}"))
    parts = [_Rows(runnable, _BATCH)]
    for samples in sample_chunks(recording):
        while len(samples):
            if parts[-1].struct.count == _BATCH:
                parts.append(_Rows(runnable, _BATCH))
            given, rows = pointer("wristhar_sample", samples), parts[-1].struct
            samples = samples[lib.wristhar_batch_push(target, given, len(samples), rows) :]
    return parts, recognizer.counters


def _run_float(
    runnable: Runnable, recording: Recording, share: float, context: bool
) -> tuple[list[_Rows], Counters]:
    model, network = runnable.model, runnable._float_network
    front_end, graph = model.description.front_end, model.description.graph
    made = frames(recording, front_end)
    number = np.arange(len(made.ends))
    batches = [number[first : first + _BATCH] for first in range(0, len(number), _BATCH)]

    features = np.empty((len(number), model.shapes[graph.features].channels), np.float32)
    for batch in batches:
        windows = made.values[made.ends[batch, None] + np.arange(-front_end.window, 0)]
        features[batch] = network.encode(
            (windows - model.tensors["input.mean"]) * model.tensors["input.scale"]
        )

    rows = _Rows(runnable, len(number))
    rows.sample[:], rows.fresh[:], rows.struct.count = made.sample, made.fresh, len(number)
    oldest = np.maximum.accumulate(number * made.fresh) if context else number
    for batch in batches:
        history = np.maximum(batch[:, None] + np.arange(1 - graph.segments, 1), oldest[batch, None])
        rows.logits[batch], rows.embedding[batch] = network.classify(features[history])

    size = rows.struct.embedding_size
    lib.wristhar_batch_decide(
        runnable._struct,
        share,
        pointer("uint8_t", made.still),
        pointer("uint8_t", (oldest == number) | (graph.segments == 1)),
        pointer("float", features),
        ffi.new("uint32_t[]", len(model.labels) * (size + 1)),
        ffi.new("float[]", size + features.shape[1]),
        rows.struct,
    )
    return [rows], made.counters
