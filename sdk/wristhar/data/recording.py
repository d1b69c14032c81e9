"""A recording in memory."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

GRAVITY = 9.80665
"""Standard gravity in m/s²."""


class Span(NamedTuple):
    """One label over the times `start <= t <= end`, in seconds on the recording's clock."""

    start: float
    end: float
    label: str


@dataclass(frozen=True, eq=False)
class Recording:
    """The samples of one device as they came, in SI units and not resampled."""

    t: NDArray[np.float64]
    """Seconds, increasing; shape (n,)."""
    acc: NDArray[np.float32]
    """m/s² with gravity, +9.81 on the axis that points up; shape (n, 3)."""
    gyro: NDArray[np.float32] | None = None
    """rad/s; shape (n, 3)."""
    mag: NDArray[np.float32] | None = None
    """µT; shape (n, 3)."""
    pressure: NDArray[np.float32] | None = None
    """kPa; shape (n,)."""
    spans: tuple[Span, ...] = ()
    """The labelled parts, in order of time. What no span covers has no label."""
    name: str = "recording"
    """Names it in messages: usually its path."""
    subject: str | None = None
    position: str | None = None
    dataset: str | None = None
    """The DATA that it came from. Subjects of different data sets are different people."""
    format: str = "plain"
    has_gravity: bool = True
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.t)

    @property
    def duration(self) -> float:
        """Seconds from the first sample to the last."""
        return float(self.t[-1] - self.t[0]) if len(self) else 0.0

    @property
    def rate_hz(self) -> float:
        """The mean rate: samples less one, over the duration."""
        return (len(self) - 1) / self.duration if self.duration > 0 else 0.0

    @property
    def sensors(self) -> tuple[str, ...]:
        """Those present, of `acc`, `gyro`, `mag` and `pressure`."""
        names = ("acc", "gyro", "mag", "pressure")
        return tuple(name for name in names if getattr(self, name) is not None)

    @property
    def labels(self) -> tuple[str, ...]:
        """Each label once, in the order of first use."""
        return tuple(dict.fromkeys(span.label for span in self.spans))

    def between(self, start: float, end: float) -> "Recording":
        """The part with `start <= t < end`, on the same clock. It shares the arrays."""
        first, last = np.searchsorted(self.t, (start, end))
        return self.rows(slice(first, last))

    def rows(self, index: slice | NDArray[np.intp] | NDArray[np.bool_]) -> "Recording":
        """The chosen samples, with the spans cut to them."""
        t = self.t[index]
        first, last = (float(t[0]), float(t[-1])) if len(t) else (np.inf, -np.inf)
        spans = tuple(
            Span(max(span.start, first), min(span.end, last), span.label)
            for span in self.spans
            if span.end >= first and span.start <= last
        )
        signals = {name: getattr(self, name)[index] for name in self.sensors}
        return replace(self, t=t, spans=spans, **signals)

    def labelled(self, label: str) -> "Recording":
        """The same samples with one label from end to end."""
        return replace(self, spans=(Span(float(self.t[0]), float(self.t[-1]), label),))
