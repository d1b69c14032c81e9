"""The motion on which every artifact is compared with the model."""

from collections.abc import Sequence

import numpy as np

from wristhar.data.recording import Recording
from wristhar.data.synthetic import generated_motion
from wristhar.errors import DataError
from wristhar.model.model import Model
from wristhar.runtime.front_end import frames

_GENERATED_DECISIONS = 32
_PIECES = 8
_PIECE_DECISIONS = 10


def generated(model: Model) -> Recording:
    """Rest, swinging, shaking and twisting, for a few dozen decisions."""
    front_end = model.description.front_end
    seconds = front_end.window_s + _GENERATED_DECISIONS * front_end.hop_s
    return generated_motion(max(seconds, 4), rate_hz=max(front_end.rate_hz, 50))


def pieces(model: Model, recordings: Sequence[Recording]) -> list[Recording]:
    """Short pieces from all over `recordings`, as an emulator is slow. Each gives a decision."""
    front_end = model.description.front_end
    found = []
    for index in np.random.default_rng(0).permutation(len(recordings)):
        recording = recordings[index]
        times = frames(recording, front_end).t
        if len(times):
            first = max(len(times) - _PIECE_DECISIONS, 0) // 2
            start = times[first] - front_end.window_s - 1 if first else -np.inf
            piece = recording.between(start, times[first:][:_PIECE_DECISIONS][-1] + 0.1)
            found += [piece] if len(frames(piece, front_end).t) else []
        if len(found) == _PIECES:
            break
    if not found:
        longest = max(recordings, key=lambda recording: recording.duration)
        raise DataError(
            f"{longest.name} ({longest.duration:.2f} s) is the longest recording, and it has no "
            f"stretch without gaps that fills the model's window of {front_end.window_s:.2f} s. "
            "Give longer recordings, or leave out --data."
        )
    return found
