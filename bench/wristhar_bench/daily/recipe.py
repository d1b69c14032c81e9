"""What the `daily` models are trained on, and how."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wristhar.data.load import load_data
from wristhar.data.recording import Recording
from wristhar.model import novelty
from wristhar.model.graph import LOGITS
from wristhar.model.model import Model
from wristhar.networks.module import Network
from wristhar.training.calibrate import class_statistics, with_thresholds
from wristhar.training.loop import infer
from wristhar.training.settings import Settings
from wristhar.training.split import partition
from wristhar.training.train import train
from wristhar.training.windows import cut_augmented
from wristhar_export.compress.quantise import quantise

SHIPPED_SETS: Mapping[str, Mapping[str, str]] = {
    "wisdm2019": {
        "walking": "walking",
        "jogging": "running",
        "stairs": "stairs",
        "sitting": "sitting",
        "typing": "sitting",
        "writing": "sitting",
        "standing": "standing",
        **dict.fromkeys(("teeth", "clapping"), "hands"),
        **dict.fromkeys(("dribbling", "catch"), "ball"),
        "folding": "chores",
    },
    "dsads": {
        "walking in a parking lot": "walking",
        "walking on a treadmill in flat position": "walking",
        "walking on a treadmill in inclined position": "walking",
        "running on a treadmill": "running",
        "ascending stairs": "stairs",
        "descending stairs": "stairs",
        "sitting": "sitting",
        "standing": "standing",
        "standing in an elevator still": "standing",
        "playing basketball": "ball",
        **dict.fromkeys(("rowing", "jumping"), "exercise"),
    },
    "sp-sw-har": {"WALKING": "walking", "TURNING": "walking", "SEATED": "sitting"},
}
"""The sets whose licence lets their weights ship, and what each of their labels becomes."""
FOREIGN = ("hands", "ball", "chores", "exercise")
"""Classes that are trained and then dropped. Their like then lies far from the rest, as unknown."""
MOVING = ("walking", "running", "stairs")
CHANNELS = {"daily": "gravity", "daily-acc": "accelerometer"}

# Leaving out a data set makes its novelty 1.1 to 1.4 times that of a new person on a known device.
_OTHER_DEVICE = 1.25
_SETTINGS: Mapping[str, Any] = {
    "strictness": 0.01,
    "input": {"window_s": 3.2, "segments": 8},
    "augment": {"pace": 0.4, "vigour": 0.8, "pauses": 0.15},
    "fit": {"steps": 4000, "changes": 0.5},
    "split": {"test": 0.12, "validation": 0.05},
}


def read_set(folder: Path, name: str, labels: Mapping[str, str]) -> list[Recording]:
    """The recordings of one set under `folder` that have any of `labels`, renamed."""
    recordings = load_data(folder / name, label_map={**labels, "*": None})
    return [replace(recording, dataset=name) for recording in recordings]


def build(name: str, recordings: Sequence[Recording], changes: Mapping[str, Any]) -> Model:
    """The quantised model `name`, with `changes` to the recipe's settings."""
    settings = Settings().updated(_SETTINGS).updated({"input": {"channels": CHANNELS[name]}})
    settings = settings.updated(changes)
    model = _without_foreign(train(recordings, settings), recordings, settings)
    # People pause during a trial, but a watch that lies still is never walking.
    moving = np.array([label in MOVING for label in model.labels], np.float32)
    threshold = model.tensors["classes.threshold"] * np.float32(_OTHER_DEVICE)
    return quantise(model.changed({"classes.moving": moving, "classes.threshold": threshold}))


def _without_foreign(model: Model, recordings: Sequence[Recording], settings: Settings) -> Model:
    """With the class statistics and thresholds of the classes that stay."""
    description, tensors = model.description, model.tensors
    labels = tuple(label for label in model.labels if label not in FOREIGN)
    known = [recording for recording in recordings if not set(recording.labels) & set(FOREIGN)]
    training, validation, _ = partition(known, description.split)
    rng = np.random.default_rng(settings.seed)
    windows = cut_augmented(training, description.front_end, labels, settings.augment, rng)
    windows = windows.normalised(tensors["input.mean"], tensors["input.scale"])
    _, embedding = infer(Network.from_model(model), windows, description.graph.segments)
    rows = [model.labels.index(label) for label in labels]
    head = {name: tensors[name][rows] for name in (f"{LOGITS}.weight", f"{LOGITS}.bias")}
    statistics = class_statistics(embedding, windows, len(labels))
    # The embedding has learnt what is foreign, and the features' statistics would not fit in 64 KB.
    kept = {n: t for n, t in tensors.items() if n not in (novelty.WHITENING, novelty.CENTRE)}
    model = Model(description, kept).changed({**head, **statistics}, labels=labels, scores={})
    return with_thresholds(model, validation, training)
