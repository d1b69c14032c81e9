"""Settling each sensor's unit and sign: from options, header, format and numbers, in that order."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from wristhar.data import inference
from wristhar.data.merge import Signal, values_at
from wristhar.data.options import ReadOptions
from wristhar.data.streams import Stream
from wristhar.data.tables import formats, units
from wristhar.data.tables.units import Unit, given_unit
from wristhar.errors import DataError

_ACC_UNITS = "--acc-unit (m/s2, g, mg, or counts such as g/4096)"
_GYRO_UNITS = "--gyro-unit (rad/s, deg/s, or counts such as dps/16.4)"


class UnknownGyroUnit(DataError):
    """The recording moves too little to show its gyroscope's unit."""


def _differ(one: Unit, other: Unit) -> bool:
    return not 0.5 < one.scale / other.scale < 2


def _scaled(signal: Signal, scale: float) -> Signal:
    if scale == 1:
        return signal
    with np.errstate(over="ignore"):
        values = np.multiply(signal.values, scale, dtype=np.float32)
    return Signal(signal.t, np.nan_to_num(values, copy=False))


def _stated(stream: Stream, quantity: str) -> Unit | None:
    unit = stream.channel.stated
    return unit if unit and unit.quantity == quantity else None


@dataclass
class Scales:
    """Converts the sensors of one recording, and keeps what it found."""

    options: ReadOptions
    facts: Mapping[str, str]
    """What the export says of itself, as in Sensor Logger's Metadata.csv."""
    units: dict[str, Unit] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    has_gravity: bool = True
    linear: bool = False
    """The export itself says that gravity has been taken out."""

    def acceleration(self, acc: Stream, gravity: Stream | None, gyro: Stream | None) -> Signal:
        """Total acceleration in m/s² and our sign, as far as the export allows."""
        level = inference.level_of(acc.signal)
        seen = inference.acc_unit_of(level)
        if gravity and (acc.channel.meaning == "linear" or not (seen and _along(acc, gravity))):
            return self._with_gravity(acc, gravity)
        if not seen and gyro and acc.channel.meaning != "linear":
            seen = inference.acc_unit_while_turning(acc.signal, gyro.signal)
        # ROS calls the total `linear_acceleration`.
        ros = seen is units.SI_ACC and gyro and gyro.channel.key.endswith("angularvelocity")
        self.linear = acc.channel.meaning == "linear" and not ros
        unit = self._acc_unit(acc, None if self.linear else seen, gyro, level)
        self.units["acc"] = unit
        self.has_gravity = not self.linear and not inference.lacks_gravity(level, unit)
        if not self.has_gravity:
            self.remarks.append(
                "gravity is missing: the export holds only linear acceleration. Record the total "
                "acceleration, or give the whole export with its gravity sensor"
                if self.linear
                else f"gravity seems to be missing: the steady part of the acceleration is "
                f"{level.steady * unit.scale:.2g} m/s², not 9.81 (see --acc-unit)"
            )
        return _scaled(acc.signal, unit.scale * self._sign(acc, unit))

    def _with_gravity(self, acc: Stream, gravity: Stream) -> Signal:
        level = inference.level_of(gravity.signal)
        seen = inference.acc_unit_of(level)
        gravity_unit = seen or given_unit(self.options.acc_unit, "acc")
        if not gravity_unit:
            raise DataError(
                f"{gravity.channel.sheet.table.name}: its gravity has a norm of {level.norm:.3g}, "
                f"which fits no unit. Give {_ACC_UNITS}."
            )
        unit = given_unit(self.options.acc_unit, "acc") or _stated(acc, "acc")
        if not unit and "headphone" in acc.channel.hint and not self._standardised:
            unit = acc.channel.usual
        self.units["acc"] = unit = unit or gravity_unit
        if unit is gravity_unit and not _stated(acc, "acc") and acc.channel.usual is not unit:
            self.remarks.append(
                f"acceleration was inferred to be in {unit.name}, as its gravity is"
            )
        sign = self._sign(acc, unit)
        motion = _scaled(acc.signal, sign * unit.scale)
        pull = values_at(_scaled(gravity.signal, sign * gravity_unit.scale), motion.t)
        with np.errstate(over="ignore"):
            return Signal(motion.t, np.nan_to_num(motion.values + pull))

    def _acc_unit(
        self, acc: Stream, seen: Unit | None, gyro: Stream | None, level: inference.Level
    ) -> Unit:
        name, usual = acc.channel.sheet.table.name, acc.channel.usual
        plain = acc.channel.sheet.format is formats.PLAIN
        if given := given_unit(self.options.acc_unit, "acc"):
            if seen and _differ(seen, given):
                self.remarks.append(f"--acc-unit is {given.name}, but gravity says {seen.name}")
            return given
        if stated := _stated(acc, "acc") or (usual if plain else None):
            if seen and _differ(seen, stated):
                source = "a plain recording is in" if plain else "its header says"
                raise DataError(
                    f"{name}: {source} {stated.name}, but its acceleration has a norm of "
                    f"{level.norm:.3g}, as gravity has in {seen.name}. Give --acc-unit {seen.name}"
                    f"{', and --gyro-unit if that is not rad/s' if gyro and plain else ''}."
                )
            return stated
        if seen and seen is not usual:
            self.remarks.append(
                f"acceleration was inferred to be in {seen.name}, from the size of gravity"
            )
        if unit := seen or usual:
            return unit
        silent = gyro and not (
            _stated(gyro, "gyro") or gyro.channel.usual or self.options.gyro_unit
        )
        raise DataError(
            f"{name}: the unit of acceleration is not stated, and its norm of {level.norm:.3g} "
            f"does not show gravity in any unit. Give {_ACC_UNITS}"
            f"{' and ' + _GYRO_UNITS if silent else ''}, or --columns if other columns hold it."
        )

    @property
    def _standardised(self) -> bool:
        return self.facts.get("standardisation", "").lower() == "true"

    def _sign(self, acc: Stream, unit: Unit) -> int:
        """-1 for Apple's sign. It is a mirror image, which no number shows."""
        given = (self.options.acc_unit or "").strip()[:1]
        if given in ("+", "-"):
            return -1 if given == "-" else 1
        known = acc.channel.sheet.format
        if known is not formats.SENSOR_LOGGER:
            return -1 if known.apple_sign else 1
        platform, words = self.facts.get("platform", "").lower(), acc.channel.words
        if self._standardised and unit is units.G:
            self.remarks.append(
                "Metadata.csv says standardised, yet this sensor is in g; its sign was taken as "
                "Android's. If a watch lying face up reads z = -1, give --acc-unit=-g"
            )
        if platform:
            return -1 if platform != "android" and not self._standardised else 1
        if unit is units.G:
            return -1
        if "total" in words or "uncalibrated" in words or "|acceleration" in words or self.linear:
            return 1
        apple = "accelerometer" in words
        self.remarks.append(
            f"without Metadata.csv its sign is unknown, and was taken as "
            f"{'that of an iPhone' if apple else 'that of Android'}; if that is wrong give "
            f"--acc-unit={'+' if apple else '-'}m/s2"
        )
        return -1 if apple else 1

    def angular_rate(self, gyro: Stream, acc: Signal, fallback: Unit | None) -> Signal:
        """In rad/s. `fallback` is what other files with the same header turned out to be in."""
        table = gyro.channel.sheet.table
        plain = gyro.channel.sheet.format is formats.PLAIN
        seen = inference.gyro_unit_of(acc if self.has_gravity else None, gyro.signal)
        given = given_unit(self.options.gyro_unit, "gyro")
        unit = given or _stated(gyro, "gyro") or gyro.channel.usual
        if unit and seen and _differ(seen, unit):
            doubt = f"its angular rate is read in {unit.name}, but the motion says {seen.name}"
            if not given and inference.too_fast(gyro.signal, unit):
                raise DataError(f"{table.name}: {doubt}. Give --gyro-unit {seen.name}.")
            # Made-up signals need not obey physics, and a plain recording is SI by definition.
            if not plain or seen is units.DEG_S:
                self.remarks.append(f"{doubt} (see --gyro-unit)")
        elif not unit and (unit := seen or fallback):
            source = "the motion" if seen else "the other files with this header"
            self.remarks.append(f"angular rate was inferred to be in {unit.name}, from {source}")
        elif not unit and gyro.signal.values.any():
            raise UnknownGyroUnit(
                f"{table.name}: the unit of angular rate is not stated, and the way that gravity "
                f"turns does not settle it. Give {_GYRO_UNITS}."
            )
        if not unit:
            return gyro.signal
        self.units["gyro"] = unit
        return _scaled(gyro.signal, unit.scale)

    def field(self, mag: Stream) -> Signal | None:
        """In µT, or None if the magnetometer was off or its unit cannot be known."""
        unit = _stated(mag, "mag") or mag.channel.usual
        if not mag.channel.usual and not mag.signal.values.any():
            return None
        norm = inference.median_norm(mag.signal.values[:5000])
        if not unit and not mag.channel.stated and 10 < norm < 500:
            unit = units.MICROTESLA
        if not unit:
            self.remarks.append(
                "the magnetometer is left out, as its values are not in a known unit"
            )
            return None
        self.units["mag"] = unit
        return _scaled(mag.signal, unit.scale)

    def pressure(self, pressure: Stream) -> Signal | None:
        """In kPa, or None if the values are no air pressure."""
        t, values = signal = pressure.signal
        unit = pressure.channel.stated or pressure.channel.usual
        if pressure.channel.sheet.format is not formats.PLAIN:
            reported = values[:, 0] > 0
            signal = Signal(t[reported], values[reported])
        median = float(np.median(signal.values[:5000])) if len(signal.t) else 0.0
        choices = (unit, units.KILOPASCAL, units.HECTOPASCAL, units.PASCAL)
        found = next((u for u in choices if u and 30 < median * u.scale < 120), None)
        if pressure.channel.usual and found not in (None, unit):
            self.remarks.append(f"pressure is read in kPa, but its size says {found.name}")
        if not (unit := pressure.channel.usual or found):
            return None
        self.units["pressure"] = unit
        return _scaled(signal, unit.scale)


def _along(acc: Stream, gravity: Stream) -> bool:
    """Whether the acceleration points along the gravity that is stored beside it."""
    t, values = acc.signal.t[:20_000], acc.signal.values[:20_000]
    pull = values_at(gravity.signal, t).astype(np.float64)
    lengths = np.linalg.norm(pull, axis=1) * np.linalg.norm(values.astype(np.float64), axis=1)
    return bool(abs(np.sum(pull * values)) > 0.5 * np.sum(lengths))
