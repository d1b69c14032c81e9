"""Polar Verity Sense. Each sensor is a stream of its own, which is joined to the others by time."""

import asyncio
from collections import deque

from bleak import BleakClient

from wristhar.ble.clocks import Batches, DeviceClock
from wristhar.ble.errors import BluetoothError
from wristhar.ble.polar_frames import ACC, GYRO, MAG, read_frame, scale_factor, start_command
from wristhar.ble.profile import Profile, Vector
from wristhar.runtime.recognizer import Sample

SERVICE, CONTROL, DATA = (f"fb005c8{n}-02e7-f387-1cad-8acd2d8df0c8" for n in range(3))
_REPLY, _START, _STOP, _SDK_MODE = 0xF0, 0x02, 0x03, 0x09
_OK, _ALREADY = 0, 6
_USUAL_RATE_HZ = 52
_REFUSALS = {
    8: "it does not offer that rate. Ask for 52 Hz.",
    9: "it does not offer the range that was asked for. Is it a Verity Sense?",
    10: "the link's MTU is too small for it. Use an adapter with Bluetooth 4.2 or later.",
    13: "it is on its charger. Take it off.",
}
_WAITING = 4096
"""Samples of one sensor that may wait for those of another."""


class Polar(Profile):
    title = "Polar Verity Sense"
    service = SERVICE
    name_pattern = "Polar Sense"
    rates_hz = (26, 52, 104, 208, 416)

    def prepare(self) -> None:
        self._settings = {ACC: (self.rate_hz, 8), GYRO: (self.rate_hz, 2000)}
        if self.request.magnetometer:
            self._settings[MAG] = (50, 50)
        self._clock = DeviceClock()
        self._factors: dict[int, float] = {}
        self.stats.lost_samples = self.stats.reboots = 0
        self._forget_connection()

    def _forget_connection(self) -> None:
        self._replies: asyncio.Queue[bytes] = asyncio.Queue(16)
        self._batches = {stream: Batches(rate) for stream, (rate, _) in self._settings.items()}
        self._waiting: dict[int, deque[tuple[int, Vector]]] = {s: deque() for s in self._settings}
        self._joined = False
        self._unscaled: set[int] = set()

    async def start(self, client: BleakClient) -> None:
        self._forget_connection()
        self._unscaled = set(self._settings)  # one left running sends before its scale is known
        await client.start_notify(CONTROL, lambda _, data: self._take_reply(bytes(data)))
        await client.start_notify(DATA, lambda _, data: self.receive(bytes(data)))
        if self.rate_hz != _USUAL_RATE_HZ:
            await self._ask(client, bytes([_START, _SDK_MODE]))
        for stream, settings in self._settings.items():
            status, reply = await self._ask(client, start_command(stream, *settings))
            if status == _ALREADY:  # only a fresh start tells the scale
                await self._ask(client, bytes([_STOP, stream]))
                _, reply = await self._ask(client, start_command(stream, *settings))
            self._factors[stream] = scale_factor(reply)
            self._unscaled.remove(stream)

    async def stop(self, client: BleakClient) -> None:
        sdk_mode = [_SDK_MODE] if self.rate_hz != _USUAL_RATE_HZ else []
        for stream in (*self._settings, *sdk_mode):
            await self._ask(client, bytes([_STOP, stream]))

    def _take_reply(self, data: bytes) -> None:
        if len(data) >= 4 and data[0] == _REPLY and not self._replies.full():
            self._replies.put_nowait(data)

    async def _ask(self, client: BleakClient, command: bytes) -> tuple[int, bytes]:
        """Send a command, and give its status and the settings in its reply."""
        await client.write_gatt_char(CONTROL, command, response=True)
        settings = b""
        while True:
            reply = await self._replies.get()
            if reply[1:3] != command[:2]:
                continue
            if reply[3] not in (_OK, _ALREADY):
                other = f"it refused to start (status {reply[3]}). Switch it off and on."
                raise BluetoothError(_REFUSALS.get(reply[3], other))
            settings += reply[5:]
            if not any(reply[4:5]):
                return reply[3], settings

    def receive(self, data: bytes) -> None:
        try:
            stream, last, readings = read_frame(data, self._factors)
        except ValueError:
            self.stats.malformed += 1
            return
        self.stats.packets += 1
        if stream not in self._waiting or stream in self._unscaled:
            return
        times, lost = self._batches[stream].times(last, len(readings))
        waiting = self._waiting[stream]
        if waiting and times[0] <= waiting[-1][0]:  # its clock was set
            waiting.clear()
        waiting.extend(zip(times, readings, strict=True))
        while len(waiting) > _WAITING:
            waiting.popleft()
            lost += 1
        self._lose(lost if stream == ACC else 0)
        self._join()

    def _lose(self, count: int) -> None:
        self.stats.lost_samples = (self.stats.lost_samples or 0) + count

    def _join(self) -> None:
        """Emit each accelerometer sample that the other sensors have caught up with."""
        leading = self._waiting[ACC]
        others = {stream: queue for stream, queue in self._waiting.items() if stream != ACC}
        while leading and all(q and q[-1][0] >= leading[0][0] for q in others.values()):
            stamp, acc = leading.popleft()
            found = {s: _at(stamp, q, self._batches[s].period) for s, q in others.items()}
            if None in found.values():
                self._lose(self._joined)  # the sensors start one after another: that is no loss
                continue
            self._joined = True
            self.emit(
                Sample(self._clock.time(stamp, self.now_us()), acc, found[GYRO], found.get(MAG))
            )
            self.stats.reboots = self._clock.restarts


def _at(time: int, readings: deque[tuple[int, Vector]], period: float) -> Vector | None:
    """The reading between its two neighbours, or None in a gap. Earlier ones are let go."""
    while len(readings) > 1 and readings[1][0] <= time:
        readings.popleft()
    start, before = readings[0]
    if start >= time:
        return before if start == time else None
    end, after = readings[1]
    if end - start > 2 * period:
        return None
    share = (time - start) / (end - start)
    x, y, z = (a + share * (b - a) for a, b in zip(before, after, strict=True))
    return x, y, z
