"""What the names of columns and files mean."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from wristhar.data.tables.units import Unit, parse_unit
from wristhar.data.text import folded, squashed

_ACC = (
    r"acc|acel|akcel|beschl|versnell|przysp|zrychl|gyorsul|kiihty|ivme|ıvme|gforce|ускорен"
    r"|акселер|加速|가속"
)
_GYRO = (
    r"gyr|giro|zyro|jiro|angular|angvel|angrate|rotat|rotac|rotaz|omega|drehrate|winkelgeschw"
    r"|angulaire|angolare|hoeksnel|turnrate|rateofturn|гироск|углов|角速度|陀螺|ジャイロ|자이로|각속도"
)
_LINEAR = r"line?ar|lineair|linacc|liniow|user|free|bodyacc|dynamic|линейн|线性|線形|선형"
_WITHOUT_G = r"(?:without|no|excluding|ohne|sin|sans|senza|sem|zonder|bez)(?:g$|g[^y]|grav)"
_MEANINGS = tuple(
    (meaning, re.compile(pattern))
    for meaning, pattern in (
        ("other", r"quat|euler|orient|attitude|bias|drift|offset|covar|accuracy|delta|earth"),
        ("other", r"rotationvector|rotvec|angacc|angularacc|jerk|std|position|^d[vq]$|inc$"),
        ("linear", rf"(?=.*(?:{_ACC}))(?!.*user\d).*(?:{_LINEAR}|{_WITHOUT_G})"),
        ("acc", rf"(?:{_ACC}).*(?:incl|with|mit|con|avec)\w*grav"),
        ("gravity", r"grav|schwerkraft|重力|중력"),
        ("gyro", rf"{_GYRO}|^(?:g|w|ω|as|gy|rot|gr)$"),
        ("acc", rf"{_ACC}|^(?:a|ac|gf)$"),
        ("mag", r"mag(?!nitude)|compass|магнит|磁|^[mhb]$"),
        ("pressure", r"pressure|baro|druck|presion|pression|давлен|气压|気圧"),
        ("other", r"angle|winkel|veloc|speed|^(?:q|v|p|pos|vel)$|角度"),
    )
)
_TIME = re.compile(
    r"time|stamp|epoc|elapsed|zeit|tiempo|temps|tempo(?!r)|tijd|czas|zaman|время|时间|時間|時刻|시간|^"
    r"(?:t|ts|tid|cas|aika|hora|heure|date|datum|fecha|clock|unix|utc|s|secs?|seconds|ms|us|ns"
    r"|millis|micros|nanos|(?:milli|micro|nano)seconds)$"
)
_TEXTS = tuple(
    (role, re.compile(pattern))
    for role, pattern in (
        ("label", r"(?:activity|class|gesture)?labels?(?:name)?"),
        ("label", r"(?:activity|class|gesture|exercise)(?:name|id)?|aktivitat|actividad|activite"),
        ("subject", r"(?:subject|user|participant|person|wearer)(?:id|name)?"),
        ("device", r"(?:device(?:name|id|tag)?|sensor(?:id|tag)|address|mac)?(?:设备名称)?"),
        ("sensor", r"sensor(?:name|type)?|type"),
    )
)
_BRACKETS = re.compile(r"[(\[{<](.*)[)\]}>]")
_UNIT_AFTER_AXIS = re.compile(r"(.*(?:[xyz]|time|stamp))(g|mg|dps|ms2|mps2|rads|ms|us|ns|sec)")


class Name(NamedTuple):
    """A column's name, taken apart."""

    key: str
    """Its letters and digits in lower case, without the unit."""
    unit: Unit | None
    unknown_unit: str = ""
    """What stands in brackets, if that is no known unit."""


class Triple(NamedTuple):
    """Three columns whose names differ only in x, y and z."""

    key: str
    columns: tuple[int, ...]


def parse_name(text: str, unit_cell: str = "") -> Name:
    """Part a column's name from its unit, which may stand in a row below."""
    text = folded(text[:200]).strip()
    if bracket := _BRACKETS.search(text):
        outside = text[: bracket.start()] + text[bracket.end() :]
        inner = bracket[1].strip()
        if unit := parse_unit(inner) or parse_unit(re.split(r"[(\[,]", inner)[-1]):
            before = inner[: inner.index(")")] if re.match(r"[xyz]\)", inner) else ""
            return Name(squashed(outside + before), unit)
        if squashed(inner) not in ("x", "y", "z"):
            return Name(squashed(outside), parse_unit(unit_cell), inner)
    for gap in re.finditer(r"[\s_/,.-]+(?:in[\s_]+)?", text):
        key, unit = squashed(text[: gap.start()]), parse_unit(text[gap.end() :])
        if unit and key and (unit.quantity != "time" or is_time(key)):
            return Name(key, unit)
    key = squashed(text)
    if unit := parse_unit(unit_cell):
        return Name(key, unit)
    if (joined := _UNIT_AFTER_AXIS.fullmatch(key)) and len(joined[1]) > 1:
        return Name(joined[1], parse_unit(joined[2]))
    words = re.findall(r"[^\W_]+", text)  # acc_mg_x, seconds_elapsed, millis
    units = (parse_unit(word) for word in words if len(word) > 1)
    wanted = "time" if is_time(key) else meaning_of(key)
    return Name(key, next((u for u in units if u and u.quantity == wanted), None))


def meaning_of(key: str) -> str | None:
    """`acc`, `linear`, `gravity`, `gyro`, `mag`, `pressure` or `other`; None if it says nothing."""
    return next((meaning for meaning, pattern in _MEANINGS if pattern.search(key)), None)


def is_time(key: str) -> bool:
    """Whether a column of this name may be a clock."""
    return bool(_TIME.search(key)) and not re.search("zone|delta|diff|startdate|enddate", key)


def text_role(key: str) -> tuple[str, int] | None:
    """`label`, `subject`, `device` or `sensor`, with a rank that is lower for a surer name."""
    roles = ((role, rank) for rank, (role, names) in enumerate(_TEXTS) if names.fullmatch(key))
    return next(roles, None) if key else None


def find_triples(names: Sequence[Name]) -> list[Triple]:
    """The sets of three axes, from left to right. A repeated name makes a second set."""
    triples = []
    free = set(range(len(names)))
    for by_unit in (True, False):
        groups: defaultdict[tuple[str, ...], dict[str, list[int]]] = defaultdict(
            lambda: {"x": [], "y": [], "z": []}
        )
        for column in sorted(free):
            key, unit, _ = names[column]
            quantity = unit.quantity if unit and by_unit else ""
            for axis in re.finditer("[xyz]", key):
                groups[key[: axis.start()], key[axis.end() :], quantity][axis[0]].append(column)
        keys = {name.key for name in names}
        for (before, after, _), axes in groups.items():
            for columns in zip(*axes.values(), strict=False):
                if free.issuperset(columns):
                    free.difference_update(columns)
                    quaternion = f"{before}w{after}" in keys and not meaning_of(before + after)
                    key = re.sub("axis|achse|^eje|^axe|values?|轴|軸", "", before + after)
                    triples.append(Triple("quat" if quaternion else key, columns))
    return sorted(triples, key=lambda triple: min(triple.columns))


_LONG_WORDS = (
    r"(?:total|linear|earth|highg|watch)?[ _-]?(?:accelerometer|acceleration|gyroscope|magnetometer"
    r"|barometer|gravity)(?:[ _-]?uncalibrated)?|wristmotion|metadata|magnetic[ _-]?field"
)
_SHORT_WORDS = (
    r"(?:lin(?:ear)?[ _-]?)?acc(?:el)?|gyro?|magn?|grav|baro|pressure|inertial|headphone|stream"
    r"|(?:lineare? )?(?:beschleunigung\w*|acel+er\w+|acceler\w+)(?: linea\w+)?|g[iy]ros[ck]op\w*"
    r"|(?:with|without|mit|ohne|con|sin|avec|sans) g|rotation rate|加速度\w?|陀螺仪"
)
_SENSOR_WORDS = re.compile(
    rf"{_LONG_WORDS}|(?<![^\W\d_])(?:{_SHORT_WORDS})(?![^\W\d_])", re.IGNORECASE
)


def split_sensor_words(file_name: str) -> tuple[str, str]:
    """The words of a file's name that name a sensor, squashed, and the rest as it is written."""
    plain = "".join(folded(c)[:1] or c for c in file_name)
    found = list(_SENSOR_WORDS.finditer(plain))
    rest = file_name
    for word in reversed(found):
        rest = rest[: word.start()] + rest[word.end() :]
    if found:
        rest = re.sub(r"(?i)\d+(?:\.\d+)?hz", "", rest)
    return squashed("".join(word[0] for word in found)), rest
