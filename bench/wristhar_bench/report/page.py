"""One HTML file that needs nothing else: no script, font or picture from elsewhere."""

from collections.abc import Sequence
from pathlib import Path

import jinja2

from wristhar.files import write_atomically
from wristhar_bench.report.fronts import fronts
from wristhar_bench.report.plots import front_plot, time_plot
from wristhar_bench.report.tables import layer_tables, summary_tables
from wristhar_bench.rows import Row
from wristhar_export.literals import one_line

_MOST_TIME_PLOTS = 6


def write_page(rows: Sequence[Row], path: Path, scored_on: Sequence[str] = ()) -> None:
    names = dict.fromkeys(row.model for row in rows if row.part == "total")
    numbers = {name: number for number, name in enumerate(names, 1)}
    races: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        if row.latency_us is not None and row.source == "measured" and row.part != "total":
            races.setdefault((row.model, row.device or row.target), []).append(row)
    contested = [race for race in races.values() if len({row.runtime for row in race}) > 1]
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("wristhar_bench.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = environment.get_template("page.html.j2").render(
        names=[one_line(name) for name in names],
        fronts=[front_plot(front, numbers) for front in fronts(rows)],
        races=[time_plot(race) for race in contested[:_MOST_TIME_PLOTS]],
        tables=summary_tables(rows, scored_on),
        layers=layer_tables(rows),
    )
    write_atomically(path, page)
