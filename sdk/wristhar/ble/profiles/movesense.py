"""Movesense, with firmware that has the GATT SensorData Protocol. Each batch is stamped."""

import struct

from bleak import BleakClient

from wristhar.ble.clocks import Batches, DeviceClock
from wristhar.ble.profile import DEGREE, Profile, scaled
from wristhar.runtime.recognizer import Sample

SERVICE = "34802252-7185-4d5d-b431-630e7050e8f0"
WRITE, NOTIFY = (f"3480000{n}-7185-4d5d-b431-630e7050e8f0" for n in (1, 2))
_REFERENCE = 0x63
_SUBSCRIBE, _UNSUBSCRIBE = 1, 2
_REPLY, _DATA, _CONTINUATION = (bytes([kind, _REFERENCE]) for kind in (1, 2, 3))
_CUT = 150
"""A longer body is cut here. No whole body has this length."""
_LARGEST_READING = 1e5


class Movesense(Profile):
    title = "Movesense"
    service = SERVICE
    name_pattern = "Movesense"
    rates_hz = (13, 26, 52, 104, 208, 416)

    def prepare(self) -> None:
        self._vectors = 3 if self.request.magnetometer else 2
        self._clock = DeviceClock(wraps_at=2**32 * 1000)
        self._batches = Batches(self.rate_hz)
        self._part = b""
        self.stats.lost_samples = self.stats.reboots = 0

    async def start(self, client: BleakClient) -> None:
        self._batches, self._part = Batches(self.rate_hz), b""
        await client.start_notify(NOTIFY, lambda _, data: self.receive(bytes(data)))
        path = f"/Meas/IMU{3 * self._vectors}/{self.rate_hz}"
        await client.write_gatt_char(WRITE, bytes([_SUBSCRIBE, _REFERENCE]) + path.encode())

    async def stop(self, client: BleakClient) -> None:
        await client.write_gatt_char(WRITE, bytes([_UNSUBSCRIBE, _REFERENCE]))

    def receive(self, data: bytes) -> None:
        head, body = data[:2], data[2:]
        if head == _REPLY:
            return
        part, self._part = self._part, b""
        if head == _DATA and len(body) == _CUT:
            self._part, intact = body, True
        elif head == _CONTINUATION and part:
            intact = self._read_batch(part + body)
        else:
            intact = head == _DATA and self._read_batch(body)
        self.stats.packets += intact
        self.stats.malformed += not intact

    def _read_batch(self, body: bytes) -> bool:
        count, spare = divmod(len(body) - 4, 12 * self._vectors)
        if count < 1 or spare:
            return False
        vectors = list(struct.iter_unpack("<3f", body[4:]))
        if not all(abs(value) < _LARGEST_READING for vector in vectors for value in vector):
            return False
        first = self._clock.time(1000 * int.from_bytes(body[:4], "little"), self.now_us())
        if self._clock.restarts != self.stats.reboots:
            self._batches = Batches(self.rate_hz)
        times, lost = self._batches.times(first + round((count - 1) * 1e6 / self.rate_hz), count)
        self.stats.lost_samples = (self.stats.lost_samples or 0) + lost
        self.stats.reboots = self._clock.restarts
        for n, time_us in enumerate(times):
            acc, gyro, *field = vectors[n::count]
            self.emit(Sample(time_us, acc, scaled(gyro, DEGREE), field[0] if field else None))
        return True
