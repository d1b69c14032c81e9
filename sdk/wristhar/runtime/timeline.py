"""Decisions as stretches of time: how long each activity took, and a plot of when."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from wristhar.data.recording import Span
from wristhar.errors import SettingsError
from wristhar.files import StrPath
from wristhar.model.description import UNKNOWN, FrontEnd
from wristhar.plotting import check_plot_path, printable, save_figure
from wristhar.runtime.predict import Decisions

MAX_PANELS = 24
_ROW_INCHES = 0.28
_TIME_UNITS = ((2 * 3600, 3600, "hours"), (5 * 60, 60, "minutes"), (0, 1, "seconds"))


class Timeline(NamedTuple):
    name: str
    spans: list[Span]


def activity_spans(decisions: Decisions, front_end: FrontEnd) -> list[Span]:
    """Runs of one label. A decision stands for the time since the one before it; the first, and
    the first after a gap, for its window."""
    if not len(decisions):
        return []
    t, names = decisions.t, decisions.names
    starts = np.where(
        decisions.fresh, t - (front_end.window - 1) / front_end.rate_hz, np.roll(t, 1)
    )
    firsts = np.flatnonzero(decisions.fresh | (decisions.label != np.roll(decisions.label, 1)))
    lasts = np.append(firsts[1:], len(t)) - 1
    return [
        Span(float(starts[first]), float(t[last]), names[first])
        for first, last in zip(firsts, lasts, strict=True)
    ]


def seconds_spent(spans: Sequence[Span]) -> dict[str, float]:
    """The time in each activity, longest first."""
    totals: dict[str, float] = defaultdict(float)
    for span in spans:
        totals[span.label] += span.end - span.start
    return dict(sorted(totals.items(), key=lambda item: -item[1]))


def check_plot(path: StrPath, panels: int) -> None:
    """Refuse, before the work, a plot that could not be made after it."""
    check_plot_path(path)
    if panels > MAX_PANELS:
        raise SettingsError(f"{path}: a plot holds {MAX_PANELS} recordings. Give fewer at a time.")


def plot_timelines(timelines: Sequence[Timeline], labels: Sequence[str], path: StrPath) -> None:
    """Write a panel for each recording, with a row for each activity that was seen in it."""
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    check_plot(path, len(timelines))
    palette = [colormaps["tab10"](i) for i in range(10) if i != 7]  # its grey is kept for unknown
    colours = {label: palette[i % len(palette)] for i, label in enumerate(labels)}
    colours[UNKNOWN] = (0.6, 0.6, 0.6, 1.0)
    seen = [{span.label for span in timeline.spans} for timeline in timelines]
    rows = [[label for label in colours if label in present] for present in seen]
    heights = [max(len(shown), 2) * _ROW_INCHES for shown in rows]
    figure = Figure(figsize=(10, min(sum(heights) + len(heights), 100)), layout="constrained")
    panels = figure.subplots(len(timelines), squeeze=False, height_ratios=heights)[:, 0]
    for axes, (name, spans), shown in zip(panels, timelines, rows, strict=True):
        origin, length = spans[0].start, spans[-1].end - spans[0].start
        unit, unit_name = next((u, n) for least, u, n in _TIME_UNITS if abs(length) >= least)
        for row, label in enumerate(shown):
            bars = [
                ((span.start - origin) / unit, (span.end - span.start) / unit)
                for span in spans
                if span.label == label
            ]
            axes.broken_barh(bars, (row - 0.35, 0.7), color=colours[label], linewidth=0.3)
        axes.set_yticks(range(len(shown)), map(printable, shown), parse_math=False)
        axes.set_title(printable(name), loc="left", fontsize=10, parse_math=False)
        axes.set(xlabel=f"{unit_name} from the start", ylim=(len(shown) - 0.4, -0.6))
        axes.margins(x=0)
        axes.spines[["top", "right"]].set_visible(False)
    save_figure(figure, path)
