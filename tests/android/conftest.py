"""Two exported models, and the demo built around them. Each is made once."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from android import toolchain
from android.app import build_app
from support import HOSTILE_LABELS
from wristhar.data.load import load_data
from wristhar.data.recording import Recording
from wristhar.model.file import load_model
from wristhar_export.job import Job
from wristhar_export.runtimes import executorch
from wristhar_export.targets import android


@dataclass(frozen=True)
class Bundle:
    job: Job
    folder: Path

    @property
    def aar(self):
        return self.folder / f"wristhar-{self.job.name}.aar"

    @property
    def aar_alone(self):
        return self.folder / "second-model" / f"wristhar-{self.job.name}-only.aar"


@pytest.fixture(scope="session")
def wrist_recording():
    """Real motion: a few exercises of `sample`, one after the other."""
    parts = load_data("sample")[::20]
    acc, gyro = (np.concatenate([getattr(p, s)[:900] for p in parts]) for s in ("acc", "gyro"))
    return Recording(t=86_400 + np.arange(len(acc)) / 50, acc=acc, gyro=gyro)


def _bundle(model, name, recording, factory):
    folder = factory.mktemp("android ü")
    for notice in ("LICENSE", "NOTICE"):
        (folder / notice).write_text(notice)
    job = Job(model, (recording,), name)
    android.write(job, folder)
    return Bundle(job, folder)


@pytest.fixture(scope="session")
def bundle(wrist_recording, tmp_path_factory):
    """`daily`, with hostile labels."""
    daily = load_model("daily")
    labels = (*reversed(HOSTILE_LABELS), *daily.labels)[: len(daily.labels)]
    return _bundle(daily.changed(labels=labels), "model", wrist_recording, tmp_path_factory)


@pytest.fixture(scope="session")
def second_bundle(wrist_recording, tmp_path_factory):
    """`daily-acc`, named with a keyword. Its .pte is never run, so no time is spent on one."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(executorch, "write", lambda _, path: path.write_bytes(b"not lowered"))
        return _bundle(load_model("daily-acc"), "class", wrist_recording, tmp_path_factory)


@pytest.fixture(scope="session")
def java_tools():
    if reason := toolchain.missing():
        pytest.skip(reason)


@pytest.fixture(scope="session")
def demo_app(java_tools, bundle, second_bundle, tmp_path_factory):
    return build_app(tmp_path_factory.mktemp("app"), [bundle.aar, second_bundle.aar_alone])
