"""A live stream from one device, with a bounded buffer between the radio and its consumer."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator

from wristhar.ble.deciding import Decider
from wristhar.ble.discovery import Device, Radio
from wristhar.ble.link import Link
from wristhar.ble.profile import Request, Stats
from wristhar.errors import SettingsError
from wristhar.runtime.open import ModelSource
from wristhar.runtime.recognizer import Decision, Sample

_RATE_WINDOW_US = 2_000_000


class Stream:
    """What `connect` and `simulate` give. One consumer reads its samples or its decisions."""

    def __init__(self, radio: Radio, device: Device, request: Request, buffer: int) -> None:
        self._link = Link(radio, device, request, self._accept)
        self._request = request
        self._queue: deque[Sample | Decision] = deque(maxlen=buffer)
        self._news = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._closing: asyncio.Task[None] | None = None
        self._failure: BaseException | None = None
        self._ended = False
        self._latest_us: int | None = None
        self._rate_from: tuple[int, int] | None = None

    @property
    def device(self) -> Device:
        return self._link.device

    @property
    def profile(self) -> str:
        """The kind of device, as its services showed."""
        return self._link.profile.title

    @property
    def stats(self) -> Stats:
        """The live counts."""
        return self._link.stats

    async def samples(self) -> AsyncIterator[Sample]:
        """Each sample in SI units. Times always increase, and what was lost stays a gap."""
        if self._request.on_node:
            raise SettingsError("With on_node=True the node sends no samples. Read decisions().")
        while (item := await self._next()) is not None:
            if isinstance(item, Sample):
                yield item

    async def decisions(
        self, model: ModelSource | None = None, *, strictness: float | None = None
    ) -> AsyncIterator[Decision]:
        """The decisions of `model` (`daily` by default), or with `on_node` the node's own."""
        if not self._request.on_node:
            decider = await asyncio.to_thread(Decider, model or "daily", strictness)
            name = str(self.device)
            async for sample in self.samples():
                if decision := decider.push(sample, name):
                    self.stats.decisions += 1
                    yield decision
            return
        if model is not None or strictness is not None:
            raise SettingsError("With on_node=True the node's own model decides. Name no other.")
        while (item := await self._next()) is not None:
            if isinstance(item, Decision):
                yield item

    def stop(self) -> None:
        """Begin to disconnect. The iteration ends once it has given what had arrived."""
        if self._closing is None:
            self._closing = asyncio.create_task(self._shut())

    async def _open(self) -> None:
        await self._link.open()
        self._keep(asyncio.create_task(self._link.hold()))

    async def _close(self) -> None:
        self.stop()
        assert self._closing
        await asyncio.shield(self._closing)

    def _keep(self, task: asyncio.Task[None]) -> None:
        """Tie a task to the stream: each ends the other, and its failure reaches the consumer."""

        def on_done(_: object) -> None:
            if not task.cancelled():
                self._failure = self._failure or task.exception()
            self.stop()

        self._tasks.append(task)
        task.add_done_callback(on_done)

    async def _shut(self) -> None:
        try:
            for task in self._tasks:
                task.cancel()
            await asyncio.gather(*self._tasks, return_exceptions=True)
            await self._link.close()
        finally:
            self._ended = True
            self._news.set()

    async def _next(self) -> Sample | Decision | None:
        while not self._queue:
            if self._failure:
                raise self._failure
            if self._ended:
                return None
            self._news.clear()
            await self._news.wait()
        return self._queue.popleft()

    def _accept(self, item: Sample | Decision) -> None:
        stats = self.stats
        if self._latest_us is not None and item.time_us <= self._latest_us:
            stats.dropped += 1
            return
        self._latest_us = item.time_us
        if isinstance(item, Sample):
            stats.samples += 1
            self._measure_rate(item.time_us)
        else:
            stats.decisions += 1
        stats.dropped += len(self._queue) == self._queue.maxlen
        self._queue.append(item)
        self._news.set()

    def _measure_rate(self, time_us: int) -> None:
        start_us, start_count = self._rate_from = self._rate_from or (time_us, self.stats.samples)
        if time_us - start_us >= _RATE_WINDOW_US:
            self.stats.rate_hz = (self.stats.samples - start_count) * 1e6 / (time_us - start_us)
            self._rate_from = time_us, self.stats.samples
