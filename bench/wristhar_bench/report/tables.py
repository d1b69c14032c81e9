"""The tables that the terminal and the page both show, as plain text cells."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from wristhar_bench.report.fronts import fronts
from wristhar_bench.rows import Layer, Row
from wristhar_export.literals import one_line

_UNKNOWN = "–"


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    cells: list[tuple[str, ...]]
    text_columns: int
    """So many columns on the left hold text, and the rest numbers."""
    note: str = ""


def summary_tables(rows: Sequence[Row], scored_on: Sequence[str] = ()) -> list[Table]:
    tables = _models(rows, scored_on), _timed(rows), _counted(rows)
    names_repeat = len({row.model for row in rows}) == 1 and bool(tables[0].cells)
    return [
        _without_idle_columns(table, first=int(names_repeat and table is not tables[0]))
        for table in tables
        if table.cells
    ]


def layer_tables(rows: Sequence[Row]) -> list[Table]:
    header = ("Layer", "Operator", "Parameters", "MACs", "Instructions", "A MAC", "Share")
    return [
        Table(
            f"{one_line(row.model)} by layer, on {one_line(row.target)} ({row.source})",
            header,
            [_layer(layer, sum(each.instructions for each in row.layers)) for layer in row.layers],
            2,
        )
        for row in rows
        if row.layers
    ]


def _models(rows: Sequence[Row], scored_on: Sequence[str]) -> Table:
    totals: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: row.runtime != "native"):
        if row.part == "total":
            totals.setdefault(row.model, row)
    leads: dict[str, dict[str, None]] = {name: {} for name in totals}
    for front in fronts(rows) if len(totals) > 1 else ():
        for row in front.best:
            leads[row.model][front.cost] = None
    cells = [
        (
            one_line(name),
            ", ".join(leads[name]) or _UNKNOWN,
            *(_whole(count) for count in (row.params, row.macs, row.flops)),
            _shown(row.macro_f1, "{:.3f}".format),
        )
        for name, row in totals.items()
    ]
    note = " ".join(f"Macro-F1 is on {one_line(text)}." for text in dict.fromkeys(scored_on))
    if not any(row.macro_f1 is not None for row in rows):
        note = "Give --data to see macro-F1 beside the costs."
    header = ("Model", "Pareto front of", "Parameters", "MACs", "FLOPs", "Macro-F1")
    return Table("Models", header, cells, 2, note)


def _timed(rows: Sequence[Row]) -> Table:
    groups = _by_part([row for row in rows if row.latency_us is not None])
    cells = []
    for (model, target, device, runtime, source, _), parts in groups.items():
        first, total = next(iter(parts.values())), parts.get("total")
        native = groups.get((model, target, device, "native", source, 0), {}).get("network")
        times = {part: row.latency_us for part, row in parts.items()}
        ratio = None
        if native and native.latency_us and times.get("network"):
            ratio = (times["network"] or 0) / native.latency_us
        where = target if target == "host" else f"{target}: {device}" if device else target
        cells.append(
            (
                one_line(model),
                one_line(where) + " (emulated)" * (source == "emulated"),
                one_line(f"{runtime}, {first.variant}" if first.variant else runtime),
                *(_time(times.get(part)) for part in ("front-end", "network", "total")),
                _time(total.latency_p95_us if total else None),
                _time(total.empty_call_us if total else None),
                _shown(ratio, "{:.1f}".format),
                _shown(total.macro_f1 if total else None, "{:.3f}".format),
            )
        )
    note = "Medians, on one thread. × native compares the networks alone."
    if hosts := dict.fromkeys(row.device for row in rows if row.target == "host" and row.device):
        note += (
            f" The host is {one_line(', '.join(hosts))}; there each runtime has its quickest "
            "variant, and the cost of an empty call from Python is already taken off."
        )
    if any(source == "emulated" for *_, source, _ in groups):
        note += " A time from an emulator says nothing about real hardware."
    header = (
        "Model",
        "Target",
        "Runtime",
        "Front end",
        "Network",
        "Total",
        "Total p95",
        "Empty call",
        "× native",
        "Macro-F1",
    )
    return Table("Microseconds a decision", header, cells, 3, note)


def _counted(rows: Sequence[Row]) -> Table:
    counted = [row for row in rows if row.instructions is not None]
    cells = []
    for (model, target, *_), parts in _by_part(counted).items():
        counts = {part: row.instructions for part, row in parts.items()}
        total = parts.get("total") or next(iter(parts.values()))
        cells.append(
            (
                one_line(model),
                one_line(target),
                *(_whole(counts.get(part)) for part in ("front-end", "network", "total")),
                _whole(total.flash_bytes),
                _whole(total.ram_bytes),
                _shown(total.estimated_latency_us, lambda us: f"~{us / 1e3:,.1f}"),
                _shown(total.estimated_duty, "~{:.2%}".format),
            )
        )
    clocks = ", ".join(dict.fromkeys(f"{r.estimated_at_mhz:g}" for r in rows if r.estimated_at_mhz))
    note = "Flash and RAM are bytes of the linked image, with the measured stack."
    if clocks:
        note += (
            f" ~ marks an estimate at {clocks} MHz and one instruction a cycle: "
            "a real chip needs more cycles than that."
        )
    header = ("Model", "Target", "Front end", "Network", "Total", "Flash", "RAM", "ms", "Duty")
    return Table("Instructions a decision, emulated", header, cells, 2, note)


def _by_part(rows: Sequence[Row]) -> dict[tuple[str, str, str, str, str, int], dict[str, Row]]:
    """The parts of each measurement. The last of the key counts repeats, such as a second run."""
    groups: dict[tuple[str, str, str, str, str, int], dict[str, Row]] = {}
    seen: dict[tuple[str, ...], int] = {}
    for row in rows:
        key = (row.model, row.target, row.device or "", row.runtime, row.source)
        repeat = seen[*key, row.part] = seen.get((*key, row.part), -1) + 1
        groups.setdefault((*key, repeat), {})[row.part] = row
    return groups


def _layer(layer: Layer, total: int) -> tuple[str, ...]:
    rate = layer.instructions / layer.macs if layer.macs and layer.instructions else None
    return (
        one_line(layer.name),
        one_line(layer.op),
        *(_whole(count or None) for count in (layer.params, layer.macs, layer.instructions)),
        _shown(rate, "{:.2f}".format),
        f"{layer.instructions / max(total, 1):.1%}",
    )


def _without_idle_columns(table: Table, first: int) -> Table:
    columns = range(first, len(table.header))
    kept = [i for i in columns if any(row[i] != _UNKNOWN for row in table.cells)]
    return Table(
        table.title,
        tuple(table.header[i] for i in kept),
        [tuple(row[i] for i in kept) for row in table.cells],
        sum(i < table.text_columns for i in kept),
        table.note,
    )


def _shown(value: float | None, spell: Callable[[float], str]) -> str:
    return _UNKNOWN if value is None else spell(value)


def _whole(count: int | None) -> str:
    return _shown(count, "{:,}".format)


def _time(microseconds: float | None) -> str:
    return _shown(microseconds, "{:,.1f}".format)
