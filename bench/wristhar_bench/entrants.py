"""The models that are benchmarked."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from wristhar.data.recording import Recording
from wristhar.data.synthetic import KINDS, generated_motion
from wristhar.evaluation.scores import evaluate
from wristhar.model.description import Description, FrontEnd
from wristhar.model.file import BUILT_IN, load_model
from wristhar.model.graph import Shape
from wristhar.model.model import Model
from wristhar.runtime.open import open_model
from wristhar.training.windows import cut
from wristhar_bench.rows import Part, Row
from wristhar_export.compress.people import divide
from wristhar_export.compress.quantise import quantise

_log = logging.getLogger(__name__)
_PAPER_MSFE = FrontEnd(window=30, hop=15, channels="euler-12")
_SEGMENTS = 16


@dataclass(frozen=True)
class Entrant:
    name: str
    model: Model
    """Quantised: the one that would ship."""
    scored: tuple[Recording, ...] = ()
    scored_on: str | None = None
    macro_f1: float | None = None

    def row(self, runtime: str, target: str, part: Part, source: str, **fields: Any) -> Row:
        """A row with all that follows from the model alone filled in."""
        known: dict[str, Any] = {"model": self.name, "model_id": self.model.id}
        if part != "front-end":
            macs = self.model.macs
            known |= {"params": self.model.params, "macs": macs, "flops": 2 * macs}
            known |= {"macro_f1": self.macro_f1}
        place = {"runtime": runtime, "target": target, "part": part, "source": source}
        return Row(**(known | place | fields))


def open_entrant(source: str) -> Entrant:
    """A `.har` file of either kind, `daily`, or a host bundle."""
    is_bundle = source not in BUILT_IN and Path(source).is_dir()
    return Entrant(source, quantise(open_model(source).model if is_bundle else load_model(source)))


def with_score(entrant: Entrant, recordings: Sequence[Recording]) -> Entrant:
    """Score it on those of `recordings` that it was not trained on."""
    people = divide(entrant.model, recordings, tuning=False)
    score = evaluate(entrant.model, people.scored or recordings).macro_f1
    if not people.test:
        _log.warning(f"{entrant.name} is scored on {people.scored_on}.")
    return replace(entrant, scored=people.scored, scored_on=people.scored_on, macro_f1=score)


def untrained(preset: str) -> Entrant:
    """A network such as "msfe-paper" with random weights, which costs what a trained one would."""
    from wristhar.networks.catalogue import blueprint
    from wristhar.training.calibrate import calibrated

    arch, _, size = preset.rpartition("-")
    front_end = _PAPER_MSFE if preset == "msfe-paper" else FrontEnd()
    windows = cut([generated_motion(120)], front_end, KINDS)
    mean = windows.frames.mean(axis=0)
    scale = 1 / np.maximum(windows.frames.std(axis=0), 1e-3)
    plan = blueprint(
        arch,
        Shape(front_end.window, len(mean)),
        len(KINDS),
        segments=1 if arch == "msfe" else _SEGMENTS,
        preset=size,
    )
    description = Description(labels=KINDS, front_end=front_end, arch=arch, graph=plan.graph)
    model = Model(description, {**plan.tensors, "input.mean": mean, "input.scale": scale})
    model = calibrated(model, windows.normalised(mean, scale))
    return Entrant(f"{preset} (untrained)", quantise(model))
