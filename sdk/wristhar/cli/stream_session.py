"""One run of `har-stream`: from the device to the recording and the output."""

import argparse
import asyncio
import contextlib
import logging
import math
import signal
import sys
import threading
from collections.abc import AsyncIterator, Iterator

from wristhar import ble
from wristhar.ble.deciding import Decider
from wristhar.ble.recorder import Recorder
from wristhar.cli.data_options import read_options
from wristhar.cli.stream_view import LiveView, summary
from wristhar.data.recording import Recording
from wristhar.errors import DataError
from wristhar.runtime.recognizer import Decision
from wristhar.runtime.rows import DecisionWriter

_log = logging.getLogger(__name__)


class Session:
    """Everything slow, or that can be refused, happens here, before the device is called."""

    def __init__(self, arguments: argparse.Namespace) -> None:
        self._arguments = arguments
        self._model = "daily" if arguments.model is None else arguments.model
        self._recorder = None
        if arguments.record is not None:
            self._recorder = Recorder(arguments.record, arguments.label, arguments.subject)
        self._decider = None if arguments.on_node else Decider(self._model, arguments.strictness)
        self._played = None if arguments.simulate is None else _played(arguments)

    async def run(self) -> None:
        try:
            async with self._open() as stream:
                if self._arguments.duration and self._played is None:
                    asyncio.get_running_loop().call_later(self._arguments.duration, stream.stop)
                with _stopped_by_signals(stream):
                    await (self._show if sys.stdout.isatty() else self._print)(stream)
        finally:
            if self._recorder:
                self._recorder.close()
        _log.info("%s", summary(stream, self._recorder))
        if not stream.stats.samples and not stream.stats.decisions and not self._arguments.on_node:
            raise ble.BluetoothError(
                f"{stream.device} sent no samples. Stream for longer, or switch it off and on."
            )
        if not stream.stats.decisions:
            _log.warning("no decision was made: that takes a few seconds of unbroken samples.")

    def _open(self) -> contextlib.AbstractAsyncContextManager[ble.Stream]:
        arguments = self._arguments
        if self._played is not None:
            return ble.simulate(
                self._played,
                speed=arguments.speed or (1.0 if sys.stdout.isatty() else math.inf),
                node_model=self._model if arguments.on_node else None,
            )
        _log.info("Looking for %s.", arguments.device or "a wrist node")
        return ble.connect(
            arguments.device,
            rate_hz=arguments.node_rate,
            magnetometer=arguments.magnetometer
            or bool(self._decider and self._decider.needs_magnetometer),
            on_node=arguments.on_node,
        )

    async def _decisions(self, stream: ble.Stream) -> AsyncIterator[Decision]:
        if self._decider is None:
            async for made in stream.decisions():
                yield made
            return
        name = self._arguments.simulate or str(stream.device)
        async for sample in stream.samples():
            decision = self._decider.push(sample, name)
            if self._recorder:
                self._recorder.write(sample)
            if decision:
                stream.stats.decisions += 1
                yield decision

    async def _print(self, stream: ble.Stream) -> None:
        _log.info("Streaming from %s (%s).", stream.device, stream.profile)
        path = self._arguments.record or self._arguments.simulate or str(stream.device)
        writer = DecisionWriter(sys.stdout)
        async for decision in self._decisions(stream):
            writer.write(path, decision.time_us / 1e6, decision.name, decision.confidence)
            sys.stdout.flush()

    async def _show(self, stream: ble.Stream) -> None:
        async with LiveView(stream, self._recorder).shown() as view:
            async for decision in self._decisions(stream):
                view.add(decision)


def _played(arguments: argparse.Namespace) -> Recording:
    from wristhar.data.read import read_recording

    recording = read_recording(arguments.simulate, read_options(arguments))
    for warning in recording.warnings:
        _log.warning("%s: %s", arguments.simulate, warning)
    if not recording.has_gravity:
        raise DataError(
            f"{arguments.simulate}: gravity has been removed from its acceleration, so no node "
            "could have sent it. Record the total acceleration."
        )
    if arguments.duration and len(recording):
        return recording.between(recording.t[0], recording.t[0] + arguments.duration)
    return recording


@contextlib.contextmanager
def _stopped_by_signals(stream: ble.Stream) -> Iterator[None]:
    """Ctrl-C is the usual way to end, so the first one is no failure and loses nothing."""
    loop = asyncio.get_running_loop()
    on_main = threading.current_thread() is threading.main_thread()
    before = {n: signal.getsignal(n) for n in (signal.SIGINT, signal.SIGTERM) if on_main}

    def restore() -> None:
        for number, handler in before.items():
            signal.signal(number, handler)

    def stop(*_: object) -> None:
        restore()
        loop.call_soon_threadsafe(stream.stop)

    for number in before:
        signal.signal(number, stop)
    try:
        yield
    finally:
        restore()
