"""The true label of a window or a decision: the label at the middle of its window."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wristhar.data.recording import Recording
from wristhar.model.description import FrontEnd

NO_LABEL = -1


def true_labels(
    recording: Recording, ends: NDArray[np.float64], front_end: FrontEnd, labels: Sequence[str]
) -> NDArray[np.intp]:
    """For each window that ends at one of `ends`, an index into `labels`, or `NO_LABEL`."""
    if not recording.spans:
        return np.full(len(ends), NO_LABEL, np.intp)
    index = {label: number for number, label in enumerate(labels)}
    starts, stops, names = zip(*recording.spans, strict=True)
    middle = ends - front_end.window_s / 2
    span = np.searchsorted(starts, middle, side="right") - 1
    inside = (span >= 0) & (middle <= np.array(stops)[span] + 1 / front_end.rate_hz)
    return np.where(inside, np.array([index.get(name, NO_LABEL) for name in names])[span], NO_LABEL)
