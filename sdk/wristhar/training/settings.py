"""Training settings, and reading them from YAML. docs/training.md describes each key."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import yaml
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from wristhar.errors import SettingsError
from wristhar.files import StrPath
from wristhar.model.description import ChannelSet

MAX_CONFIG_BYTES = 64 * 2**10


class _Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


class InputSettings(_Section):
    """What the network sees. A value of None fits itself to the recordings."""

    channels: ChannelSet | None = None
    direction: bool = False
    pressure: bool = False
    magnetometer: bool = False
    rate_hz: float | None = Field(default=None, ge=5, le=400)
    window_s: float | None = Field(default=None, gt=0, le=60)
    hop_s: float | None = Field(default=None, gt=0, le=60)
    segments: int | None = Field(default=None, ge=1, le=64)


class AugmentSettings(_Section):
    """How far each stretch of a recording is varied, afresh in each pass. 0 turns one off."""

    rotation_deg: float | None = Field(default=None, ge=0, le=180)
    """None is any rotation, or 15° where the input keeps direction."""
    mirror: bool | None = None
    """None mirrors unless the input keeps direction."""
    pace: float = Field(default=0.15, ge=0, le=1)
    vigour: float = Field(default=0.25, ge=0, le=2)
    pauses: float = Field(default=0.0, ge=0, le=0.5)
    """The share of time in which motion halts briefly, which teaches how it starts and stops."""
    bandwidth: float = Field(default=0.5, ge=0, le=1)
    bias: float = Field(default=1.0, ge=0, le=10)
    noise: float = Field(default=1.0, ge=0, le=10)


NO_AUGMENTATION = AugmentSettings(
    rotation_deg=0, mirror=False, pace=0, vigour=0, bandwidth=0, bias=0, noise=0
)


class FitSettings(_Section):
    steps: int | None = Field(default=None, ge=1, le=10_000_000)
    batch: int = Field(default=128, ge=8, le=4096)
    learning_rate: float = Field(default=6e-3, gt=0, le=1)
    weight_decay: float = Field(default=0.05, ge=0, le=1)
    dropout: float = Field(default=0.05, ge=0, le=0.9)
    drop_key: float = Field(default=0.1, ge=0, le=0.9)
    cosine_weight: float = Field(default=0.5, ge=0, le=100)
    label_smoothing: float = Field(default=0.05, ge=0, le=0.5)
    changes: float = Field(default=0.4, ge=0, le=1)
    """The share of training sequences that have a change of activity spliced in."""


class SplitSettings(_Section):
    test: float = Field(default=0.2, ge=0, le=0.9)
    validation: float = Field(default=0.1, ge=0, le=0.5)
    test_subjects: tuple[str, ...] = ()
    everyone: bool = False


class Settings(_Section):
    """Everything that decides what `train` does. The defaults suit a wrist."""

    arch: Literal["msc-ca", "msfe"] = "msc-ca"
    preset: Literal["wrist", "paper"] = "wrist"
    width: float = Field(default=1.0, ge=0.1, le=4)
    seed: int = Field(default=0, ge=0, lt=2**32)
    strictness: float = Field(default=0.07, ge=0, le=0.5)
    input: InputSettings = InputSettings()
    augment: AugmentSettings = AugmentSettings()
    fit: FitSettings = FitSettings()
    split: SplitSettings = SplitSettings()

    def updated(self, changes: Mapping[str, Any], source: str = "the settings") -> "Settings":
        """A validated copy with `changes`, which nest as the YAML does."""
        values = self.model_dump()
        for key, value in changes.items():
            section = isinstance(values.get(key), dict) and isinstance(value, Mapping | None)
            values[key] = {**values[key], **(value or {})} if section else value
        try:
            return Settings.model_validate(values)
        except ValidationError as error:
            raise SettingsError(f"{source}: {_explain(error)}") from None


def load_settings(path: StrPath) -> Settings:
    """The settings in a YAML file. What it leaves out keeps its default."""
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(MAX_CONFIG_BYTES + 1)
        if len(content) > MAX_CONFIG_BYTES:
            raise SettingsError(f"{path} is over {MAX_CONFIG_BYTES >> 10} KB: is it a config?")
        values = yaml.safe_load(content) or {}
    except OSError as error:
        raise SettingsError(f"{path} cannot be read: {error.strerror}. Check the path.") from error
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        cause = " ".join(str(error).replace('in "<byte string>", ', "at ").split())[:200]
        raise SettingsError(f"{path} is not valid YAML: {cause}") from error
    if not isinstance(values, dict):
        raise SettingsError(f"{path} must hold `key: value` lines, such as `arch: msfe`.")
    return Settings().updated(values, str(path))


def _keys() -> list[str]:
    keys = []
    for key, value in Settings().model_dump().items():
        keys += [key, *(f"{key}.{inner}" for inner in (value if isinstance(value, dict) else ()))]
    return keys


def _explain(error: ValidationError) -> str:
    problem = error.errors()[0]
    key = ".".join(map(str, problem["loc"]))
    if problem["type"] != "extra_forbidden":
        return f"{key}: {problem['msg']}."
    by_last_part = {known.rpartition(".")[2]: known for known in _keys()}
    wrong = str(problem["loc"][-1]).lower()
    close = difflib.get_close_matches(wrong, by_last_part, n=1)
    meant = (
        by_last_part[close[0]]
        if close
        else {"epochs": "fit.steps", "lr": "fit.learning_rate"}.get(wrong)
    )
    mend = f"Did you mean {meant!r}?" if meant else f"The keys are: {', '.join(_keys())}."
    return f"there is no setting {key!r}. {mend}"
