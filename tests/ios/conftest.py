"""One bundle of each of two models, with hostile labels and a keyword for a name."""

import pytest

from support import HOSTILE_LABELS, generated_people
from wristhar.data.synthetic import generated_motion
from wristhar.training.settings import Settings
from wristhar.training.train import train
from wristhar_export.compress.quantise import quantise
from wristhar_export.job import Job
from wristhar_export.targets import ios


def _bundle(model, name, folder):
    job = Job(model, (generated_motion(12, seed=7),), name)
    ios.write(job, folder)
    return job, folder


@pytest.fixture(scope="package")
def bundle(quantised_model, tmp_path_factory):
    model = quantised_model.changed(labels=HOSTILE_LABELS[:4])
    return _bundle(model, "model", tmp_path_factory.mktemp("ios ü"))


@pytest.fixture(scope="package")
def second_bundle(tmp_path_factory):
    """Its model needs every sensor."""
    settings = {
        "width": 0.25,
        "input": {"pressure": True, "magnetometer": True, "segments": 2},
        "fit": {"steps": 2, "batch": 8},
    }
    model = quantise(train(generated_people(3, 10), Settings().updated(settings)))
    return _bundle(
        model.changed(labels=HOSTILE_LABELS[4:]), "class", tmp_path_factory.mktemp("ios")
    )
