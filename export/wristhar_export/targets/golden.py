"""The golden input of a firmware's self-test: generated motion, and the model's decisions on it."""

import numpy as np

from wristhar.data.recording import Recording
from wristhar.data.synthetic import generated_motion
from wristhar.model.model import Model
from wristhar_export.machines.replay import expected_records, model_function
from wristhar_export.templating import render

_DECISIONS = 4
_STEPS = {"acc": 256, "gyro": 1024, "mag": 256, "pressure": 256}
"""Stored steps to the unit, as in wristhar_check.c. Powers of two, so that each float is exact."""


def input_rate_hz(model: Model) -> float:
    """The rate at which costs are reported: a usual sensor's, or the model's if that is higher."""
    return max(50.0, model.description.front_end.rate_hz)


def steady_motion(model: Model, decisions: int) -> Recording:
    """Generated motion that is just long enough for that many decisions."""
    front_end = model.description.front_end
    seconds = front_end.window_s + (decisions - 1) * front_end.hop_s + 0.5 / front_end.rate_hz
    return generated_motion(seconds, rate_hz=input_rate_hz(model), seed=1)


def golden_sources(model: Model, name: str) -> dict[str, str]:
    """`<name>_golden.c` and its header."""
    motion, sensors = steady_motion(model, _DECISIONS), model.description.front_end.sensors
    period_us = round(1e6 / input_rate_hz(model))
    stored = {s: np.rint(getattr(motion, s) * _STEPS[s]).astype(np.int16) for s in sensors}
    signals = {s: (values / _STEPS[s]).astype(np.float32) for s, values in stored.items()}
    recording = Recording(t=np.arange(len(motion)) * period_us / 1e6, **signals)
    decisions = expected_records(model, [recording])
    floats = np.column_stack([decisions[field] for field in ("confidence", "novelty", "logits")])
    values = {
        "name": name,
        "function": model_function(name),
        "period_us": period_us,
        "samples": np.column_stack(list(stored.values())).tolist(),
        "labels": decisions["label"].tolist(),
        "floats": [[f"0x{bits:08X}" for bits in row] for row in floats.view(np.uint32)],
    }
    return {
        f"{name}_golden.{kind}": render(f"mcu/golden.{kind}.j2", **values) for kind in ("c", "h")
    }
