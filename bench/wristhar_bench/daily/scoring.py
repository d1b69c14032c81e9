"""How a `daily` model does on other people, other devices and other activities."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from wristhar.data.recording import Recording
from wristhar.model.model import Model
from wristhar.runtime.open import open_model
from wristhar.runtime.predict import predict

SETTLED_S = 6.0
WEDA_LABELS = {"D01": "walking", "D02": "running", "D03": "stairs"}
_FIRST_ELDERLY = 21

Answers = dict[str, dict[str, float]]
"""For each true label, the share of its decisions that got each answer."""


def answers(model: Model, recordings: Iterable[Recording], *, settled: bool) -> Answers:
    """What the model says, `unknown` included. `settled` skips each activity's first seconds."""
    runnable, window_s = open_model(model), model.description.front_end.window_s
    said: dict[str, list[str]] = {}
    for recording in recordings:
        decisions = predict(runnable, recording)
        for start, end, label in recording.spans:
            first = start + (SETTLED_S if settled else window_s / 2)
            inside = (decisions.t >= first) & (decisions.t <= end)
            said.setdefault(label, []).extend(np.array(decisions.names)[inside].tolist())
    return {
        label: {name: names.count(name) / len(names) for name in sorted(set(names))}
        for label, names in sorted(said.items())
        if names
    }


def by_age(weda: Sequence[Recording]) -> Mapping[str, list[Recording]]:
    """WEDA-FALL's users are numbered by age group."""
    groups: dict[str, list[Recording]] = {"young": [], "elderly": []}
    for recording in weda:
        number = int((recording.subject or "").removeprefix("U"))
        groups["young" if number < _FIRST_ELDERLY else "elderly"].append(recording)
    return groups
