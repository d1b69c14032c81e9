"""Reading one recording."""

import numpy as np

from wristhar.data.options import NO_OPTIONS, ReadOptions
from wristhar.data.plain import COLUMNS
from wristhar.data.recording import Recording
from wristhar.data.spans import spans_from_codes
from wristhar.data.text import cell_text
from wristhar.errors import DataError
from wristhar.files import StrPath

__all__ = ["ReadOptions", "read_recording"]


def read_recording(path: StrPath, options: ReadOptions = NO_OPTIONS) -> Recording:
    """Read a plain recording."""
    import pandas as pd

    try:
        frame = pd.read_csv(path, dtype={"label": "category"}, keep_default_na=False)
        t = frame["t"].to_numpy(np.float64)
        signals = {
            sensor: np.ascontiguousarray(frame[list(names)].to_numpy(np.float32))
            for sensor, names in COLUMNS.items()
            if names[0] in frame or sensor == "acc"
        }
    except (OSError, ValueError, KeyError) as error:
        raise DataError(f"{path} is not a plain recording ({error}).") from error
    if "pressure" in signals:
        signals["pressure"] = signals["pressure"][:, 0]
    spans = ()
    if "label" in frame:
        names = dict(enumerate(map(cell_text, frame["label"].cat.categories)))
        spans = spans_from_codes(t, frame["label"].cat.codes.to_numpy(), names)
    return Recording(t=t, spans=spans, name=str(path), **signals)
