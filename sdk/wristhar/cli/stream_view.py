"""What `har-stream` shows in a terminal."""

import asyncio
import contextlib
import time
from collections import deque
from collections.abc import AsyncIterator
from dataclasses import dataclass
from typing import Self

from rich.console import RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.table import Column, Table
from rich.text import Text

from wristhar.ble import Stats, Stream
from wristhar.ble.discovery import printable
from wristhar.ble.recorder import Recorder
from wristhar.cli.common import console
from wristhar.runtime.recognizer import UNKNOWN_INDEX, Decision

_BAR = 30
_REFRESH_S = 0.25
_STALE_S = 10.0


@dataclass
class _Spell:
    """A run of one activity."""

    name: str
    start_us: int
    end_us: int


class LiveView:
    def __init__(self, stream: Stream, recorder: Recorder | None) -> None:
        self._stream, self._recorder = stream, recorder
        self._latest: Decision | None = None
        self._latest_at = 0.0
        self._spells: deque[_Spell] = deque(maxlen=4)

    def add(self, decision: Decision) -> None:
        start_us = (self._latest or decision).time_us
        self._latest, self._latest_at = decision, time.monotonic()
        if self._spells and self._spells[-1].name == decision.name:
            self._spells[-1].end_us = decision.time_us
        else:
            self._spells.append(_Spell(decision.name, start_us, decision.time_us))

    @contextlib.asynccontextmanager
    async def shown(self) -> AsyncIterator[Self]:
        async def refresh() -> None:
            while True:
                await asyncio.sleep(_REFRESH_S)
                live.refresh()

        with Live(self, console=console(), auto_refresh=False, transient=True) as live:
            refreshing = asyncio.create_task(refresh())
            try:
                yield self
            finally:
                refreshing.cancel()

    def __rich__(self) -> RenderableType:
        stats = self._stream.stats
        table = Table.grid(Column(style="dim", no_wrap=True), Column(), padding=(0, 2))
        for row in self._activity():
            table.add_row(*row)
        table.add_row()
        if stats.samples:
            table.add_row("rate", "…" if stats.rate_hz is None else f"{stats.rate_hz:.1f} Hz")
        troubled = stats.lost_packets or stats.lost_samples or stats.malformed or stats.dropped
        table.add_row("loss", Text(_losses(stats), "yellow" if troubled else ""))
        battery = stats.battery_percent
        table.add_row("battery", "not reported" if battery is None else f"{battery}%")
        link = Text("connected") if stats.connected else Text("lost; reconnecting", "bold red")
        table.add_row("link", link + "".join(f", {part}" for part in _breaks(stats)))
        if self._recorder:
            table.add_row("recording", Text(_recorded(self._recorder)))
        title = Text(f"{self._stream.device} · {self._stream.profile}")
        return Panel(table, title=title, title_align="left", subtitle="Ctrl-C stops", width=78)

    def _activity(self) -> list[tuple[str, Text]]:
        latest = self._latest
        if latest is None:
            return [("activity", Text("filling the first window…", "dim"))]
        stale = not self._stream.stats.connected or time.monotonic() - self._latest_at > _STALE_S
        colour = "dim" if stale else "yellow" if latest.label == UNKNOWN_INDEX else "green"
        filled = round(_BAR * latest.confidence)
        bar = Text.assemble(("█" * filled, colour), ("░" * (_BAR - filled), "dim"))
        note = " for the nearest class" if latest.label == UNKNOWN_INDEX else ""
        earlier = ", ".join(
            f"{printable(spell.name)} {_clock((spell.end_us - spell.start_us) / 1e6)}"
            for spell in reversed(self._spells)
        )
        return [
            ("activity", Text(printable(latest.name), f"bold {colour}")),
            ("confidence", bar + f" {latest.confidence:.0%}{note}"),
            ("lately", Text(earlier, no_wrap=True, overflow="ellipsis")),
        ]


def summary(stream: Stream, recorder: Recorder | None) -> str:
    """How the stream went, in a line or two."""
    stats = stream.stats
    counts = [_count(stats.samples, "sample")] if stats.samples else []
    counts += [_count(stats.decisions, "decision"), *_breaks(stats)]
    text = f"{', '.join(counts)}. Loss: {_losses(stats)}."
    return f"{text}\nRecorded {_recorded(recorder)}." if recorder and recorder.samples else text


def _losses(stats: Stats) -> str:
    figures = (
        (stats.lost_packets, stats.packets, "packet"),
        (stats.lost_samples, stats.samples, "sample"),
        (stats.lost_decisions, stats.decisions, "decision"),
    )
    parts = [f"{_count(n, what)} ({n / (n + kept):.1%})" for n, kept, what in figures if n]
    if not parts:
        parts = ["this device cannot tell" if stats.lost_samples is None else "none"]
    if stats.malformed:
        parts.append(f"{stats.malformed:,} malformed")
    if stats.dropped:
        parts.append(f"{stats.dropped:,} dropped here")
    return ", ".join(parts)


def _breaks(stats: Stats) -> list[str]:
    figures = (stats.reconnects, "reconnection"), (stats.reboots, "reboot")
    return [_count(n, what) for n, what in figures if n]


def _recorded(recorder: Recorder) -> str:
    return f"{_clock(recorder.seconds)} to {printable(str(recorder.path))}"


def _count(n: int, what: str) -> str:
    return f"{n:,} {what}{'' if n == 1 else 's'}"


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02}"
