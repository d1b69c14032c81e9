"""Which of a table's columns hold which sensor, the time and the labels."""

import itertools
import re
from dataclasses import dataclass, replace

from wristhar.data.tables import formats, units
from wristhar.data.tables.cells import is_number, to_number
from wristhar.data.tables.formats import Format
from wristhar.data.tables.layout import NotATable, Table
from wristhar.data.tables.names import (
    Name,
    Triple,
    find_triples,
    is_time,
    meaning_of,
    parse_name,
    split_sensor_words,
    text_role,
)
from wristhar.data.tables.rows import holds_stamps, read_rows
from wristhar.data.tables.units import Unit
from wristhar.data.text import shown, squashed
from wristhar.errors import DataError

ACCELERATIONS = ("acc", "linear", "gravity")
_NAMELESS = {3: "x,y,z", 6: "ax,ay,az,gx,gy,gz", 9: "ax,ay,az,gx,gy,gz,mx,my,mz"}
_PLAIN_UNITS = {"a": units.SI_ACC, "g": units.RAD_S, "m": units.MICROTESLA}
_NOTHING = Name("", None)


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table, with its format and a name for every column."""

    table: Table
    format: Format
    names: list[Name]
    texts: dict[str, int]
    """The column of the `label`, `subject`, `device` or `sensor`, for those that it has."""
    remarks: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Channel:
    """The columns of one sensor."""

    sheet: Sheet
    meaning: str
    """`acc`, `linear`, `gravity`, `gyro`, `mag` or `pressure`."""
    key: str
    """What its columns' names share."""
    hint: str
    """The sensor's name as its file or its rows give it."""
    columns: tuple[int, ...]
    stated: Unit | None
    """The unit in the header."""
    usual: Unit | None = None
    """The unit that its format writes."""
    only: str | None = None
    """Its text in the `sensor` column, where each row holds one sensor."""

    @property
    def words(self) -> str:
        """`file name|column`, as formats' patterns expect."""
        return f"{self.hint}|{self.key}"


def channels_of(table: Table, columns: str | None) -> list[Channel]:
    """Every sensor in the table. `columns` is the option that names them."""
    sheet = _sheet(table, columns)
    hint, triples = split_sensor_words(table.hint)[0], find_triples(sheet.names)
    if "sensor" in sheet.texts and len(triples) == 1 and not meaning_of(triples[0].key):
        rows = read_rows(table, [triples[0].columns], [], [sheet.texts["sensor"]])
        named = [text for text in rows.texts[sheet.texts["sensor"]].names if _told(text)]
        found = [_channel(sheet, triples[0], squashed(text), alone=True) for text in named]
        if named:
            return [replace(c, only=text) for c, text in zip(found, named, strict=True) if c]
    alone = sum(meaning_of(triple.key) != "other" for triple in triples) == 1
    channels = [c for triple in triples if (c := _channel(sheet, triple, hint, alone=alone))]
    _check_unused(sheet, triples, channels)
    used = {column for triple in triples for column in triple.columns}
    for column, (key, unit, _) in enumerate(sheet.names):
        stated = unit if unit and unit.quantity == "pressure" else None
        pressure = (stated or meaning_of(key) == "pressure") and not is_time(key)
        if pressure and column not in used and any(map(is_number, table.cells(column))):
            usual = units.KILOPASCAL if sheet.format is formats.PLAIN else None
            channels.append(Channel(sheet, "pressure", key, hint, (column,), stated, usual))
    if not channels:
        raise NotATable(
            f"{table.name}: no x, y and z of a motion sensor among its columns "
            f"({shown(', '.join(table.header), 150)}). Say what they hold with --columns, "
            "such as --columns t,ax,ay,az."
        )
    return channels


def _told(text: str) -> bool:
    return meaning_of(squashed(text)) is not None


def _sheet(table: Table, columns: str | None) -> Sheet:
    known = formats.format_of(table)
    names, remarks = table.names, []
    if columns or (known.columns and not table.header):
        names = _given_names(table, columns or known.columns or "")
        known = formats.TABLE if known is formats.PLAIN and "=" not in (columns or "") else known
    elif not table.header:
        guess = _nameless_columns(table)
        names = _given_names(table, guess)
        remarks.append(f"it has no header; its columns were taken as {guess} (see --columns)")
        first = table.head[0][0]
        if known is formats.TABLE and re.match(r"\d{4}-\d\d-\d\d \d|\d{10}\.\d{3,4}$", first):
            known = formats.AXIVITY
    texts: dict[str, int] = {}
    roles = [(part, c) for c, name in enumerate(names) if (part := text_role(name.key))]
    for (role, _), column in sorted(roles, key=lambda pair: pair[0][1]):
        if role != "label" or columns or re.search(known.labels, names[column].key):
            texts.setdefault(role, column)
    if "sensor" in texts and not any(map(_told, table.cells(texts["sensor"]))):
        column = texts.pop("sensor")
        if names[column].key in ("sensor", "sensorname"):
            texts.setdefault("device", column)
    return Sheet(table, known, names, texts, tuple(remarks))


def _nameless_columns(table: Table) -> str:
    """The customary order: a row number, the time, acceleration, angular rate, field, a label."""

    def steps(column: int) -> list[float]:
        values = [to_number(c, table.decimal_mark(column)) or 0 for c in table.cells(column)]
        return [later - value for value, later in itertools.pairwise(values)]

    def is_clock(column: int) -> bool:
        return holds_stamps(table, column) or (
            sum(step >= 0 for step in steps(column)) >= 0.9 * len(steps(column))
        )

    tail = [] if all(map(is_number, table.cells(table.width - 1)[:5])) else ["label"]
    count = table.width - len(tail)
    lead = ([], ["t"], ["-", "t"])[count % 3]
    numbered = len(lead) < 2 or set(steps(0)) == {1}
    if count - len(lead) in _NAMELESS and numbered and (not lead or is_clock(len(lead) - 1)):
        return ",".join([*lead, _NAMELESS[count - len(lead)], *tail])
    raise DataError(
        f"{table.name} has no header, and its {table.width} columns are in no customary order. "
        "Say what they hold with --columns, such as --columns t,ax,ay,az,-,label."
    )


def _given_names(table: Table, columns: str) -> list[Name]:
    """The names that `--columns` gives. A column keeps the unit in its header."""
    header = table.names or [_NOTHING] * table.width
    parts = [
        part.strip() for part in re.split("[,;]" if re.search("[,;]", columns) else " +", columns)
    ]
    places: dict[int, str] = {}
    if "=" in columns:
        for role, _, wanted in (part.partition("=") for part in parts if part):
            places[_column_named(table, wanted.strip())] = role.strip()
    elif len(parts) > table.width:
        raise DataError(
            f"{table.name} has {table.width} columns, but --columns names {len(parts)}. "
            "Give one name, or -, for each."
        )
    else:
        places = dict(enumerate(parts))
    given = {column: parse_name(role) for column, role in places.items()}
    axes = {column for triple in find_triples(list(given.values())) for column in triple.columns}
    for index, (key, _, _) in enumerate(given.values()):
        if key and index not in axes and not (is_time(key) or text_role(key) or key == "pressure"):
            raise DataError(
                f"{table.name}: --columns names {shown(key)}, which is unknown or lacks one of its "
                "axes. Use t, ax,ay,az, gx,gy,gz, mx,my,mz, pressure, label, subject, or - to skip."
            )
    names = _others(header, list(given.values())) if "=" in columns else [_NOTHING] * table.width
    for column, name in given.items():
        names[column] = Name(name.key, name.unit or header[column].unit) if name.key else _NOTHING
    return names


def _others(header: list[Name], given: list[Name]) -> list[Name]:
    """The header without the columns whose part the given names have taken over."""
    names = list(header)
    taken = {meaning_of(triple.key) or "acc" for triple in find_triples(given)}
    for triple in find_triples(header):
        if (meaning_of(triple.key) or "acc") in taken:
            names = [_NOTHING if c in triple.columns else n for c, n in enumerate(names)]

    def part(name: Name) -> str | None:
        return "time" if is_time(name.key) else (text_role(name.key) or (None,))[0]

    parts = set(map(part, given)) - {None}
    return [_NOTHING if part(name) in parts else name for name in names]


def _column_named(table: Table, wanted: str) -> int:
    for spell in (str, squashed, lambda text: parse_name(text).key):
        found = [c for c, text in enumerate(table.header) if spell(text) == spell(wanted)]
        if len(found) == 1:
            return found[0]
    if re.fullmatch(r"\d{1,5}", wanted) and 1 <= int(wanted) <= table.width:
        return int(wanted) - 1
    raise DataError(
        f"{table.name}: --columns asks for {shown(wanted)}, which is not one column of "
        f"{shown(', '.join(table.header), 150)}. Give its name, or its number from 1."
    )


def _channel(sheet: Sheet, triple: Triple, hint: str, *, alone: bool) -> Channel | None:
    named = {unit for c in triple.columns if (unit := sheet.names[c].unit)}
    meaning, hinted = meaning_of(triple.key), meaning_of(hint) if alone else None
    if meaning == "other" or any(unit.quantity == "other" for unit in named):
        return None
    if len(named) > 1:
        raise DataError(
            f"{sheet.table.name}: the axes of one sensor are in different units "
            f"({', '.join(sorted(unit.name for unit in named))}). Convert them to one."
        )
    stated = next(iter(named), None)
    if meaning is None or (meaning == "acc" and hinted in ("linear", "other")):
        meaning = hinted
    if meaning is None and not stated and triple.key not in ("", "raw", "cal", "data"):
        return None
    if stated and stated.quantity in ("gyro", "mag"):
        meaning = stated.quantity
    elif stated and stated.quantity == "acc" and meaning == "mag":  # G is gauss there
        stated = units.parse_unit("mgauss" if stated is units.MILLI_G else "gauss")
    elif stated and stated.quantity == "acc" and meaning == "gyro":  # gx in g
        meaning = "acc" if alone else "gravity"
    if meaning in ("other", "pressure"):
        return None
    channel = Channel(sheet, meaning or "acc", triple.key, hint, triple.columns, stated)
    known = sheet.format
    if channel.meaning == "acc" and known.linear and re.search(known.linear, channel.words):
        channel = replace(channel, meaning="linear")
    usual = known.gyro_unit if channel.meaning == "gyro" else None
    if channel.meaning in ACCELERATIONS and meaning:
        usual = next((u for mark, u in known.acc_units if re.search(mark, channel.words)), None)
    return replace(channel, usual=_PLAIN_UNITS.get(triple.key) if known is formats.PLAIN else usual)


def _check_unused(sheet: Sheet, triples: list[Triple], channels: list[Channel]) -> None:
    """Refuse to pass over a second column of the same name, or a sensor that lacks an axis."""
    used = {column for triple in triples for column in triple.columns}
    wanted = [sheet.names[column] for channel in channels for column in channel.columns]
    for column, name in enumerate(sheet.names):
        lone = column not in used and meaning_of(re.sub("[xyz]$", "", name.key))
        if wanted.count(name) > (column in used):
            fault = "stands twice"
        elif (
            lone == "gyro" and name.key[-1] in "xyz" and all(c.meaning != "gyro" for c in channels)
        ):
            fault = "lacks one of its axes"
        else:
            continue
        raise DataError(
            f"{sheet.table.name}: the column {shown(name.key)} {fault}. Say what each column "
            "holds with --columns, such as --columns t,ax,ay,az."
        )
