"""atheris harness for the vendors' decoders: python tests/fuzz/vendors.py -max_total_time=600

An input is a choice of device, then notifications: a pause, a length, and that many bytes.
"""

import contextlib
import math
import sys

if __name__ == "__main__":
    import atheris

    instrumented = atheris.instrument_imports(include=["wristhar.ble"])
else:  # the tests replay inputs without atheris
    instrumented = contextlib.nullcontext()

with instrumented:
    from wristhar.ble.polar_frames import scale_factor
    from wristhar.ble.profile import Request, Stats
    from wristhar.ble.profiles import movesense, polar, thingy, witmotion

KINDS = (movesense.Movesense, polar.Polar, thingy.Thingy, witmotion.WitMotion)
OPENINGS = (  # without them, few inputs would get past the first check
    (b"", b"\x02\x63", b"\x03\x63", b"\x01\x63"),
    (b"", b"\x02", b"\x05", b"\x06"),
    (b"",) * 4,
    (b"", b"\x55\x61", b"\x55\x71", b"\x55\x71\x3a\x00"),
)


def check(sample):
    readings = [value for axes in sample[1:4] if axes is not None for value in axes]
    assert len(readings) in (6, 9) and all(map(math.isfinite, readings))
    assert isinstance(sample.time_us, int) and abs(sample.time_us) < 2**63


def one_input(data):
    if not data:
        return
    clock, stats, choice = 0, Stats(), data[0] & 3
    request = Request(rate_hz=13 << (data[0] >> 5), magnetometer=bool(data[0] & 4))
    profile = KINDS[choice](request, stats, check, lambda: clock)
    scale_factor(data[1:])
    rest = data[1:]
    while len(rest) >= 2:
        clock += (rest[0] >> 2) ** 4
        profile.receive(OPENINGS[choice][rest[0] & 3] + rest[2 : 2 + rest[1]])
        rest = rest[2 + rest[1] :]
    assert (stats.lost_samples or 0) >= 0


if __name__ == "__main__":
    atheris.Setup(sys.argv, one_input)
    atheris.Fuzz()
