"""Pushing raw samples through a built model, and comparing what it decides with Python."""

import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wristhar.data.recording import Recording
from wristhar.model.model import Model
from wristhar.runtime.open import open_model
from wristhar.runtime.predict import predict
from wristhar.runtime.samples import sample_array
from wristhar_export.job import Check, ExportError
from wristhar_export.machines.catalogue import Machine
from wristhar_export.machines.compiler import Sources, program, support
from wristhar_export.machines.outcome import RunError
from wristhar_export.machines.run import run

Records = NDArray[np.void]
"""A row for each decision: the `record` of support/replay.c, and `logits`."""
_COMPARED = ("time_us", "logits", "label", "best", "confidence", "novelty")
_TIMEOUT_S = 600


def model_function(name: str) -> str:
    """The C function that gives the model of that name."""
    return "wristhar_model_default" if name == "model" else f"wristhar_{name}"


def memory_macro(name: str) -> str:
    return f"WRISTHAR_{name.upper()}_MEMORY_SIZE"


def replay_image(machine: Machine, sources: Sources, name: str = "model") -> Path:
    """Link a model's sources with the least firmware that uses them."""
    header = (
        f'#include "{name}.h"\n#define REPLAY_MODEL {model_function(name)}\n'
        f"#define REPLAY_MEMORY_SIZE {memory_macro(name)}\n"
    )
    main = support("replay.c")["replay.c"]
    return program(machine, {**sources, "replay-main.c": main, "replay_model.h": header})


def replay(
    machine: Machine, image: Path, model: Model, recordings: Sequence[Recording], cpu: str = "max"
) -> Records:
    """Run an image of `replay_image`."""
    return _records(run(machine, image, _given(recordings), cpu=cpu).output, model)


def replay_library(library: Path, model: Model, recordings: Sequence[Recording]) -> Records:
    """Run a host bundle's library."""
    script = Path(__file__).parent / "support" / "replay_library.py"
    command = [sys.executable, "-I", "-S", str(script), str(library.absolute())]
    try:
        done = subprocess.run(
            command, input=_given(recordings), capture_output=True, timeout=_TIMEOUT_S, check=False
        )
    except subprocess.TimeoutExpired:
        raise RunError(f"{library.name} did not finish in {_TIMEOUT_S} s.") from None
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise RunError(f"{library.name} did not run: {said or f'status {done.returncode}'}")
    return _records(done.stdout, model)


def expected_records(model: Model, recordings: Sequence[Recording]) -> Records:
    """What the model decides in Python, in the form of a replay."""
    runnable, parts = open_model(model), [np.zeros(0, _record_type(model))]
    for recording in recordings:
        decisions = predict(runnable, recording)
        parts.append(np.zeros(len(decisions.t), _record_type(model)))
        parts[-1]["time_us"] = np.rint(decisions.t * 1e6)
        for field in _COMPARED[1:]:
            parts[-1][field] = getattr(decisions, field)
    return np.concatenate(parts)


def compare(name: str, how: str, expected: Records, replayed: Callable[[], Records]) -> Check:
    """Passes only if there are decisions, and every field of each is the same to the bit."""
    try:
        found = replayed()
    except (ExportError, OSError) as error:
        return Check(name, False, how, detail=str(error))
    if len(found) != len(expected) or not len(found):
        detail = f"{len(found)} decisions, where the model makes {len(expected)}"
        return Check(name, False, how, len(found), detail=detail)
    differing = [f for f in _COMPARED if found[f].tobytes() != expected[f].tobytes()]
    error_size = np.abs(found["logits"].astype(np.float64) - expected["logits"]).max()
    return Check(
        name,
        not differing,
        how,
        decisions=len(found),
        agreement=float(np.mean(found["best"] == expected["best"])),
        max_logit_error=float(error_size) if np.isfinite(error_size) else None,
        detail=f"not identical: {', '.join(differing)}" if differing else "identical to the bit",
    )


def _given(recordings: Sequence[Recording]) -> bytes:
    return b"".join(len(r).to_bytes(4, "little") + sample_array(r).tobytes() for r in recordings)


def _record_type(model: Model) -> np.dtype[Any]:
    return np.dtype(
        [
            *(("time_us", "<i8"), ("count", "<u8"), ("label", "<i4"), ("best", "<i4")),
            *(("confidence", "<f4"), ("novelty", "<f4"), ("stack", "<u4"), ("first", "<u4")),
            ("logits", "<f4", len(model.labels)),
        ]
    )


def _records(output: bytes, model: Model) -> Records:
    kind = _record_type(model)
    if len(output) % kind.itemsize:
        raise RunError("the built model has another number of labels than model.har.")
    return np.frombuffer(output, kind)
