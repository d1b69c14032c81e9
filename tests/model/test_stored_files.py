"""What users stored with format version 1 opens, and means the same. Never regenerate these."""

import json

import numpy as np
import pytest
import yaml

from fuzz.models import one_input
from support import ROOT
from wristhar import load_model, load_settings, predict, read_recording
from wristhar.model.file import FORMAT_VERSION
from wristhar.training.settings import Settings

GOLDEN = ROOT / "tests" / "golden"
DECISIONS = json.loads((GOLDEN / "v1-decisions.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", DECISIONS)
def test_a_stored_model_gives_the_same_decisions(name):
    expected, model = DECISIONS[name], load_model(GOLDEN / name)
    decisions = predict(model, read_recording(GOLDEN / "v1-recording.csv"))
    assert model.id == expected["id"]
    assert list(decisions.names) == expected["names"]
    assert decisions.best.tolist() == expected["best"]
    np.testing.assert_allclose(decisions.t, expected["t"], atol=1e-6)
    rounding = 0 if model.description.quantised else 1e-3  # PyTorch's depends on the processor
    for part in ("confidence", "novelty"):
        np.testing.assert_allclose(getattr(decisions, part), np.float32(expected[part]), rounding)


@pytest.mark.parametrize("name", [*DECISIONS, "daily", "daily-acc"])
def test_a_stored_models_settings_still_serve_for_fine_tuning(name):
    stored = load_model(GOLDEN / name if name in DECISIONS else name).description.settings
    assert Settings().updated(stored).fit.steps == stored["fit"]["steps"]


def test_every_format_version_has_a_stored_model():
    versions = {path.name.split("-")[0] for path in GOLDEN.glob("*.har")}
    assert versions == {f"v{number}" for number in range(1, FORMAT_VERSION + 1)}


def test_a_stored_config_keeps_every_value():
    path = GOLDEN / "v1-config.yaml"
    loaded = load_settings(path).model_dump(mode="json")
    for key, value in yaml.safe_load(path.read_text(encoding="utf-8")).items():
        assert (
            value.items() <= loaded[key].items()
            if isinstance(value, dict)
            else value == loaded[key]
        )


def test_edited_models_are_refused_by_name_or_run():
    rng = np.random.default_rng(0)
    accepted = [one_input(rng.bytes(9)) for _ in range(300)]
    assert 30 < sum(accepted) < 270
