"""What the shipped models promise."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from wristhar import Recording, load_model, open_model, predict
from wristhar.data.recording import GRAVITY
from wristhar.model.file import BUILT_IN
from wristhar.training.split import partition
from wristhar_bench.daily import recipe, scoring
from wristhar_export.machines.catalogue import CORTEX_M4
from wristhar_export.targets.mcu import measure

pytestmark = pytest.mark.parametrize("name", BUILT_IN)


def test_it_knows_the_five_activities_from_sets_that_may_ship(name):
    description = load_model(name).description
    assert set(description.labels) == {"walking", "running", "stairs", "sitting", "standing"}
    people = description.split.train + description.split.validation
    assert {person.partition("/")[0] for person in people} == {"wisdm2019", "dsads", "sp-sw-har"}
    assert len(description.credits) == 3 and all("CC BY 4.0" in c for c in description.credits)
    assert ("gyro" in description.front_end.sensors) == (name == "daily")


@pytest.mark.parametrize("strictness", [None, 0])
def test_a_watch_that_lies_still_at_any_angle_is_never_moving(name, strictness):
    model, rng, said = open_model(name), np.random.default_rng(0), []
    ups = [*np.eye(3), *-np.eye(3), *Rotation.random(100, rng).apply([0, 0, 1])]
    for number, up in enumerate(ups):
        rate, noise = (20, 50, 100)[number % 3], (0, 0.2, 1, 2)[number % 4]
        t = np.arange(20 * rate) / rate
        acc = up * GRAVITY * rng.uniform(0.97, 1.03) + rng.normal(0, 0.05 * noise, (len(t), 3))
        gyro = rng.normal(0, 0.03, 3) + rng.normal(0, 0.01 * noise, (len(t), 3))
        still = Recording(t, acc.astype(np.float32), gyro.astype(np.float32))
        said += predict(model, still, strictness=strictness).names
    assert len(said) > 1000 and not set(said) & set(recipe.MOVING)


def test_it_fits_a_small_cortex_m4(name):
    cost = measure(load_model(name), CORTEX_M4)
    assert cost.flash_bytes <= 64_000 and cost.ram_bytes <= 16_000
    assert cost.instructions <= 1_000_000


def test_it_holds_on_an_unseen_device_worn_any_way(name, dataset):
    weda = recipe.read_set(dataset("weda-fall").parent, "weda-fall", scoring.WEDA_LABELS)
    young, model = scoring.by_age(weda)["young"], load_model(name)
    turn = Rotation.from_rotvec([1.0, -2.0, 0.5]).as_matrix().astype(np.float32)
    turned = [replace(r, acc=r.acc @ turn, gyro=r.gyro @ turn) for r in young]
    worn, other = (scoring.answers(model, each, settled=False) for each in (young, turned))
    for label, least in (("walking", 0.8), ("running", 0.9 if name == "daily" else 0.75)):
        assert worn[label][label] >= least
        assert other[label][label] == pytest.approx(worn[label][label], abs=0.02)


def test_other_motion_of_held_out_people_is_mostly_unknown(name, dataset):
    model, labels = load_model(name), {"teeth": "foreign", "dribbling": "foreign"}
    recordings = recipe.read_set(dataset("wisdm2019").parent, "wisdm2019", labels)
    unseen = partition(recordings, model.description.split)[2]
    assert scoring.answers(model, unseen, settled=True)["foreign"]["unknown"] > 0.5
