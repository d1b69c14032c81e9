"""The statistics of the encoder's features, by which the core tells that motion is unknown.

The embedding keeps little but what parts the trained classes. The features keep much more, and
foreign motion holds them off any class's centre in one direction for window after window.
"""

import numpy as np
from numpy.typing import NDArray

from wristhar.model import lowered
from wristhar.model.model import Model

WHITENING, CENTRE = "classes.feature_whitening", "classes.feature_centre"
MAX_FEATURES = 128
"""With more, the statistics would outweigh the network, and novelty is that of the embedding."""
_SHARE, _FIRST = 1 / 3, 0.7  # as in wristhar_decision.c


def drift(offsets: NDArray[np.float64], fresh: NDArray[np.bool_]) -> NDArray[np.float64]:
    """The running mean of consecutive windows' offsets. It begins anew at each `fresh` one.

    The core also cuts back a mean that is far beyond every threshold.
    """
    means = offsets * _FIRST
    for row in np.flatnonzero(~fresh[1:]) + 1:
        means[row] = means[row - 1] + _SHARE * (offsets[row] - means[row - 1])
    return means


def feature_steps(model: Model) -> tuple[float, int]:
    """The scale and zero of the features as the model's own network gives them."""
    if not model.description.quantised:
        return 1.0, 0
    scale, zero = lowered.activation_quantisation(model)[model.description.graph.features]
    return scale, zero
