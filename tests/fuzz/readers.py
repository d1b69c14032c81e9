"""atheris harness for the file readers: python tests/fuzz/readers.py -max_total_time=600

An input is a choice of reader (table, manifest, JSON, zip), a choice of options, and the file.
It starts from a small export of each logger.
"""

import contextlib
import dataclasses
import json
import logging
import sys
import tempfile
import warnings
from pathlib import Path

if __name__ == "__main__":
    import atheris

    sys.path.insert(0, str(Path(__file__).parents[1]))
    instrumented = atheris.instrument_imports(include=["wristhar"])
else:  # the tests replay inputs without atheris
    instrumented = contextlib.nullcontext()

import numpy as np

from logger_files import EXPORTS, PLAIN, zipped

with instrumented:
    from wristhar.data.inspection import inspect
    from wristhar.data.load import read_source
    from wristhar.data.options import ReadOptions
    from wristhar.errors import WristharError

NAMES = ("Accelerometer.csv", "manifest.csv", "a.json", "a.zip")
OPTIONS = (
    ReadOptions(),
    ReadOptions(rate=50, acc_unit="g", gyro_unit="dps", sensor="1"),
    ReadOptions(time_unit="ms", acc_unit="-m/s2", columns="t,ax,ay,az,label"),
    ReadOptions(rate=1000, columns="ax=2,ay=3,az=4,subject=1"),
)


def one_input(data):
    """Whether the file was read. Anything but a refusal or a sound recording is a finding."""
    if len(data) < 2:
        return False
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="error"):
        path = Path(folder, NAMES[data[0] % 4])
        path.write_bytes(data[2:])
        if path.stem == "manifest":
            # Its rows may name only the files that lie beside it.
            path.write_bytes(data[2:].replace(b"/", b"_").replace(b"..", b"_"))
            Path(folder, "a.csv").write_text(PLAIN[:2000], encoding="utf-8")
        try:
            readings = read_source(path, OPTIONS[data[1] % 4], None, every_device=True)
        except WristharError:
            return False
        for recording in (reading.recording for reading in readings):
            assert len(recording) > 1 and np.all(np.diff(recording.t) > 0)
            assert all(span.start <= span.end and span.label for span in recording.spans)
            for values in (getattr(recording, sensor) for sensor in recording.sensors):
                assert values.dtype == np.float32 and len(values) == len(recording)
                assert np.isfinite(values).all()
        json.dumps([dataclasses.asdict(one) for one in inspect(readings)], allow_nan=False)
    return True


def seeds():
    """Small inputs that reach each reader."""
    found = [
        b"\0\0" + PLAIN[:900].encode(),
        b"\1\0path,label,subject,start,end,rate,acc_unit\na.csv,x,1,0,0.2,,\na.csv,y,1,0.2,,,\n",
        b'\2\0{"sensors":[{"name":"accX"},{"name":"accY"},{"name":"accZ"}],"interval_ms":20,'
        b'"values":[[0,1,9.8],[1,0,9.7],[0,0,9.9]]}',
        b'\2\0[{"t":0,"acc":[0,1,9.8]},{"t":0.02,"acc":[0,1,9.7]}]',
        b'\2\0{"t":[0,20,40,60,80],"x":[0,0,1,0,0],"y":[1,0,1,0,1],"z":[9,9.8,10,9.7,9.8]}',
    ]
    with tempfile.TemporaryDirectory() as folder:
        for _, files in EXPORTS.values():
            short = {
                name: b"".join((t if isinstance(t, bytes) else t.encode()).splitlines(True)[:14])
                for name, t in files.items()
            }
            name, content = next(iter(short.items()))
            if len(short) > 1:
                found.append(b"\3\0" + zipped(Path(folder, "a.zip"), short).read_bytes())
            if len(content) < 4000:
                found.append((b"\2\0" if name.endswith(".json") else b"\0\0") + content)
    return found


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(seeds()):
            Path(corpus, str(number)).write_bytes(seed)
        replay = any(Path(argument).is_file() for argument in sys.argv[1:])
        atheris.Setup([*sys.argv, *([] if replay else [corpus])], one_input)
        atheris.Fuzz()
