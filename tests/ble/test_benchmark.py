"""The streaming benchmark runs, and can fail. Its figures are not judged here."""

import asyncio
from dataclasses import replace

import pytest

pytest.importorskip("bumble")

from wristhar_bench.streaming import measure


def test_it_counts_every_sample_and_each_target_can_be_missed(tmp_path):
    result = asyncio.run(measure(tmp_path / "r.csv", "daily", 1, 1000))
    assert (result.played, result.recorded, result.lost_or_dropped) == (1000, 1000, 0)
    good = replace(result, worst_delay_s=0.1, settled_mb=100, peak_mb=101)
    misses = {"recorded": 999, "lost_or_dropped": 1, "worst_delay_s": 2.1, "peak_mb": 103}
    assert good.holds and not any(replace(good, **{k: v}).holds for k, v in misses.items())
