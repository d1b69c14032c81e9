"""Everything in a model but its tensors. Stored as JSON inside the `.har` file."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue

from wristhar.errors import DataError
from wristhar.model.graph import Graph

UNKNOWN = "unknown"
"""The label of a decision that fits no class. No class may have it."""
MAX_CLASSES = 256
MAX_LABEL_LENGTH = 200

ChannelSet = Literal["gravity", "accelerometer", "raw", "earth-9d", "euler-12"]
Label = Annotated[str, Field(min_length=1, max_length=MAX_LABEL_LENGTH, pattern=r"^[^\x00]*$")]


def check_label(label: str, where: str) -> None:
    """Refuse a label of the data `where` that no class may have."""
    if label == UNKNOWN or not 0 < len(label) <= MAX_LABEL_LENGTH or "\0" in label:
        raise DataError(
            f"{where}: {label[:40]!r} cannot be a label. {UNKNOWN!r} is kept for motion that "
            f"fits no class, and a label has 1 to {MAX_LABEL_LENGTH} characters. "
            "Rename it, for instance with --label-map."
        )


class Strict(BaseModel):
    """Immutable, with no unknown keys and no NaN."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class FrontEnd(Strict):
    """How samples become windows. It mirrors `wristhar_front_end_settings` in the C core."""

    rate_hz: float = Field(default=20.0, ge=5, le=400)
    window: int = Field(default=64, ge=4, le=1024)
    """Frames in a window."""
    hop: int = Field(default=32, ge=1, le=1024)
    """Frames between decisions."""
    channels: ChannelSet = "gravity"
    direction: bool = False
    """Adds the device's own axes to a set that is otherwise blind to how it is worn."""
    pressure: bool = False
    """Adds the pressure, relative to its slow baseline."""
    magnetometer: bool = False
    """Madgwick's filter runs with nine axes."""
    madgwick_gain: float = Field(default=0.1, gt=0, le=10)
    max_gap_s: float = Field(default=0.25, gt=0, le=10)
    """A longer gap restarts the window; a shorter one is interpolated."""

    @property
    def window_s(self) -> float:
        return self.window / self.rate_hz

    @property
    def hop_s(self) -> float:
        return self.hop / self.rate_hz

    @property
    def sensors(self) -> tuple[str, ...]:
        """The sensors that a recording must have."""
        needed = {
            "acc": True,
            "gyro": self.channels != "accelerometer",
            "mag": self.magnetometer or self.channels == "euler-12",
            "pressure": self.pressure,
        }
        return tuple(name for name, need in needed.items() if need)


class Split(Strict):
    """Who or what was trained on, and held out."""

    by: Literal["subject", "recording", "time", "none"] = "none"
    train: tuple[str, ...] = ()
    validation: tuple[str, ...] = ()
    test: tuple[str, ...] = ()
    recordings: dict[str, str] = Field(default_factory=dict)
    """In a split by subject: a short hash of each recording, and whose it is."""


class Description(Strict):
    labels: tuple[Label, ...] = Field(min_length=2, max_length=MAX_CLASSES)
    front_end: FrontEnd
    arch: str
    graph: Graph
    quantised: bool = False
    ranges: dict[str, tuple[float, float]] = Field(default_factory=dict)
    """The low and high of `window` and of each node's output, for int8."""
    strictness: float = Field(default=0.07, ge=0, le=0.5)
    """The share of known activity that the model gives up as `unknown`, unless told otherwise."""
    split: Split = Split()
    settings: dict[str, JsonValue] = Field(default_factory=dict)
    """The training settings, for the record and for fine-tuning."""
    scores: dict[str, JsonValue] = Field(default_factory=dict)
    credits: tuple[str, ...] = ()
    """Credit and licence of each public data set in the weights, for a bundle's NOTICE."""
