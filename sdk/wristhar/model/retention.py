"""The constants of the retention operator, which every runtime shares."""

import numpy as np
from numpy.typing import NDArray


def rotary_angles(length: int, head_size: int) -> NDArray[np.float32]:
    """The angle by which row n turns the channels (2i, 2i + 1) of a head; (length, head_size/2)."""
    pairs = head_size // 2
    theta = 0.5 * 100.0 ** (-np.arange(pairs) / pairs)
    return np.outer(np.arange(length), theta).astype(np.float32)


def decay_matrix(heads: int, queries: int, length: int) -> NDArray[np.float32]:
    """γ to the power of each key's age, and 0 for the future; (heads, queries, length)."""
    gamma = 1 - 2.0 ** (-4 - np.arange(heads))
    age = np.arange(length - queries, length)[:, None] - np.arange(length)
    return np.where(age >= 0, gamma[:, None, None] ** age, 0).astype(np.float32)
