"""From the sensors of one export to recordings: choosing among them, and merging them by time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from wristhar.data.inference import level_of, median_norm
from wristhar.data.merge import Signal, covered, values_at
from wristhar.data.options import ReadOptions
from wristhar.data.recording import GRAVITY, Recording
from wristhar.data.scales import Scales
from wristhar.data.spans import spans_from_codes
from wristhar.data.streams import Part, Stream, read_streams
from wristhar.data.tables import formats
from wristhar.data.tables.columns import ACCELERATIONS, Channel
from wristhar.data.tables.units import Unit
from wristhar.data.text import shown, squashed
from wristhar.errors import DataError

_WRIST = re.compile(r"wrist|watch|hand(?!y)|forearm|lowerarm")
_SECOND_BEST = re.compile(r"uncal|raw|highg")
_SENSOR_WORDS = re.compile(r"acc\w*?(?:tion|meter)|accel|acc|gyroscope|gyro?|magnetometer|mag")
_WATCH_KEYS = ("acceleration", "gravity", "rotationrate")
_OWN_START = 10.0
"""A clock that starts within this many seconds of zero is the recording's own, and is kept."""


@dataclass(frozen=True, eq=False)
class Reading:
    """A recording, and what was learnt in reading it."""

    recording: Recording
    device: str = ""
    header: tuple[str, ...] = ()
    units: Mapping[str, Unit] = field(default_factory=dict)
    """The unit in which the file holds each sensor."""
    rate: float | None = None
    """The given or declared rate, if the rows carry no time."""
    gyro_norm: float | None = None
    """The median before the gyroscope was put on the accelerometer's clock, if that changed it."""
    linear: bool = False


GyroUnits = Mapping[tuple[str, ...], Unit]


def assemble(
    name: str,
    channels: Sequence[Channel],
    options: ReadOptions,
    *,
    facts: Mapping[str, str],
    remarks: Sequence[str] = (),
    gyro_units: GyroUnits | None = None,
) -> list[Reading]:
    """A reading for each device and subject, those of a wrist first."""
    readings = []
    devices = sorted({_device(channel) for channel in channels}, reverse=True)
    for device in devices:
        said = list(remarks)
        chosen = _choose([c for c in channels if _device(c) == device], options.sensor, said)
        if not chosen:
            continue
        streams = _read(chosen, options, said)
        for acc in (stream for stream in streams if stream.channel is chosen[0]):
            others = {
                stream.channel.meaning: stream
                for stream in streams
                if stream.channel is not chosen[0] and stream.part in (acc.part, Part())
            }
            scales = Scales(options, facts, remarks=[*said, *acc.remarks])
            readings.append(_merge(name, device, acc, others, scales, gyro_units or {}))
        if not readings:
            raise DataError(
                f"{chosen[0].sheet.table.name} has fewer than two rows with a time and all three "
                "axes of acceleration. Check the columns (see --columns), or record it again."
            )
    if not readings:
        found = " and ".join(sorted({channel.meaning for channel in channels}))
        raise DataError(
            f"{name} has {found} but no acceleration. Give the folder or zip with all its sensors, "
            "or name the columns with --columns."
        )
    return sorted(readings, key=lambda reading: not _WRIST.search(squashed(reading.device)))


def _device(channel: Channel) -> str:
    """Sensor Logger puts a watch's, a phone's and headphones' files in one export."""
    if channel.sheet.format is not formats.SENSOR_LOGGER:
        return ""
    if "headphone" in channel.hint:
        return "headphone"
    return "watch" if _WRIST.search(channel.hint) or channel.key in _WATCH_KEYS else "phone"


def _choose(channels: Sequence[Channel], wanted: str | None, remarks: list[str]) -> list[Channel]:
    """The best channel of each kind, the acceleration first. Empty if there is none."""
    by_kind = {kind: [c for c in channels if c.meaning == kind] for kind in ACCELERATIONS}

    def rank(channel: Channel) -> tuple[int, ...]:
        second = bool(_SECOND_BEST.search(channel.words)) or _is_arbitrary(channel)
        linear = channel.meaning == "linear"
        return (
            not (wanted and squashed(wanted) in channel.key),
            (1 if by_kind["gravity"] else 3) if linear else 2 * second,
            not _WRIST.search(channel.key),
            not channel.key,
        )

    ranked = sorted(by_kind["acc"] + by_kind["linear"], key=rank)
    if not ranked:
        return []
    acc = ranked[0]
    if rivals := [c.key or c.sheet.table.hint for c in ranked[1:] if rank(c)[:2] == rank(acc)[:2]]:
        remarks.append(
            f"it has several accelerometers; {shown(acc.key or acc.sheet.table.hint)} is used, "
            f"not {shown(', '.join(rivals))} (see --sensor)"
        )
    owner = _SENSOR_WORDS.sub("", acc.key)
    several = len({_SENSOR_WORDS.sub("", c.key) for c in channels if c.meaning == "gyro"}) > 1
    chosen = [acc]
    for kind in ("gravity", "gyro", "mag", "pressure"):
        others = [c for c in channels if c.meaning == kind]
        if kind == "gravity" and re.search("total|uncal|accelerometeracc", acc.words):
            continue
        if others:
            best = min(
                others,
                key=lambda c: (
                    several and _SENSOR_WORDS.sub("", c.key) != owner,
                    bool(_SECOND_BEST.search(c.words)) or _is_arbitrary(c),
                    not (c.stated or re.search("gyr|rate|veloc", c.words)),
                    c.sheet is not acc.sheet,
                ),
            )
            chosen.append(best)
    return chosen


def _is_arbitrary(channel: Channel) -> bool:
    return bool(channel.stated and channel.stated.quantity == "arbitrary")


def _read(chosen: Sequence[Channel], options: ReadOptions, remarks: list[str]) -> list[Stream]:
    streams = []
    time_units: dict[str, Unit] = {}
    for sheet in dict.fromkeys(channel.sheet for channel in chosen):
        channels = [channel for channel in chosen if channel.sheet is sheet]
        try:
            streams += read_streams(channels, options, time_units)
        except DataError:
            if any(channel.meaning not in ("mag", "pressure") for channel in channels):
                raise
            remarks.append(f"{shown(sheet.table.hint)} cannot be read and is left out")
    return streams


def _is_gravity(stream: Stream) -> bool:
    """Whether columns named gx, gy and gz hold a vector of constant length, as gravity is."""
    if stream.channel.key != "g" or stream.channel.stated or stream.channel.usual:
        return False
    level = level_of(stream.signal)
    return level.norm_spread < 0.002 and any(abs(level.norm / g - 1) < 0.005 for g in (1, GRAVITY))


def _merge(
    name: str,
    device: str,
    acc: Stream,
    others: dict[str, Stream],
    scales: Scales,
    gyro_units: GyroUnits,
) -> Reading:
    if "gyro" in others and _is_gravity(others["gyro"]):
        others.setdefault("gravity", others.pop("gyro"))
    gyro, gravity = others.get("gyro"), others.get("gravity")
    keep = _shared_time(name, acc, [stream for stream in (gyro, gravity) if stream], scales)
    total = scales.acceleration(acc, gravity, gyro)
    signals: dict[str, Signal | None] = {}
    if gyro:
        fallback = gyro_units.get(gyro.channel.sheet.table.header)
        signals["gyro"] = scales.angular_rate(gyro, total, fallback)
        scales.remarks += [
            r for r in gyro.remarks if gyro.channel.sheet is not acc.channel.sheet or "lack" in r
        ]
    if "mag" in others:
        signals["mag"] = scales.field(others["mag"])
    if "pressure" in others:
        signals["pressure"] = scales.pressure(others["pressure"])
    t = total.t if isinstance(keep, slice) else total.t[keep]
    values = {sensor: values_at(signal, t) for sensor, signal in signals.items() if signal}
    turning = signals.get("gyro")
    moved = turning is not None and values["gyro"] is not turning.values
    known = acc.channel.sheet.format
    if known is not formats.PLAIN and abs(t[0]) > _OWN_START:
        t = np.rint((t - t[0]) * 1e6) / 1e6
    names = dict(enumerate(acc.labels.names)) if acc.labels else {}
    if known.labels and list(names.values()) == ["0"]:  # SensorLog's label until it is set
        names = {}
    recording = Recording(
        t=t,
        acc=total.values[keep],
        gyro=values.get("gyro"),
        mag=values.get("mag"),
        pressure=values["pressure"][:, 0] if "pressure" in values else None,
        spans=spans_from_codes(t, acc.labels.codes[keep], names) if acc.labels else (),
        name=name,
        subject=acc.part.subject or None,
        format=known.name,
        has_gravity=scales.has_gravity,
        warnings=tuple(dict.fromkeys(scales.remarks)),
    )
    return Reading(
        recording,
        device=acc.part.device or device,
        header=(gyro or acc).channel.sheet.table.header,
        units=scales.units,
        rate=acc.rate,
        gyro_norm=median_norm(turning.values) if turning and moved else None,
        linear=scales.linear,
    )


def _shared_time(
    name: str, acc: Stream, others: Sequence[Stream], scales: Scales
) -> slice | NDArray[np.bool_]:
    """The accelerometer's samples that the other motion sensors cover."""
    t = acc.signal.t
    keep = np.ones(len(t), np.bool_)
    for other in others:
        keep &= covered(other.signal, t)
        kind = "gyroscope" if other.channel.meaning == "gyro" else "gravity sensor"
        apart = other.channel.sheet is not acc.channel.sheet or other.channel.only
        if acc.rate and apart and not 0.98 < len(other.signal.t) / len(t) < 1.02:
            raise DataError(
                f"{name}: its accelerometer and {kind} carry no time and differ in their number "
                "of rows, so they cannot be merged. Export them with their times."
            )
        if keep.sum() < max(2, 0.2 * len(t)):
            raise DataError(
                f"{name}: its accelerometer and {kind} hardly overlap in time. Check that "
                "they are of one recording, and that their time columns share a clock."
            )
    if keep.all():
        return slice(None)
    scales.remarks.append(f"{np.sum(~keep)} samples are left out, as not every sensor covers them")
    return keep
