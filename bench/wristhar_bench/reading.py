"""Time and memory to read a data set. Run it with `python -m wristhar_bench.reading FOLDER`."""

import argparse
import sys
import time
from collections.abc import Sequence

from wristhar.cli.common import number, print_json, run
from wristhar_bench.memory import peak_mb


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m wristhar_bench.reading", description=__doc__)
    parser.add_argument("data", metavar="DATA", help="such as the unpacked WISDM 2019")
    parser.add_argument("--seconds", type=number(float, 0, 1e6), default=20, help="the limit (20)")
    parser.add_argument("--mb", type=number(float, 0, 1e6), default=1000, help="the limit (1000)")
    return run(parser, _reading, argv)


def _reading(arguments: argparse.Namespace) -> int:
    """Exits with 1 if a limit is passed. The imports are timed too, as a user waits for them."""
    started, cpu_started = time.perf_counter(), time.process_time()
    from wristhar.data.load import load_data

    recordings = load_data(arguments.data)
    seconds, peak = time.perf_counter() - started, peak_mb()
    within = seconds <= arguments.seconds and (peak or 0) <= arguments.mb
    print_json(
        {
            "recordings": len(recordings),
            "samples": sum(map(len, recordings)),
            "seconds": round(seconds, 2),
            "cpu_seconds": round(time.process_time() - cpu_started, 2),
            "peak_mb": peak and round(peak),
            "within_limits": within,
        }
    )
    return 0 if within else 1


if __name__ == "__main__":
    sys.exit(main())
