"""A model's last layer and class statistics, which are all that adaptation changes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wristhar.adaptation.domain import Floats
from wristhar.model import lowered
from wristhar.model.graph import EMBEDDING, LOGITS
from wristhar.model.model import Model


@dataclass(frozen=True, eq=False)
class Head:
    """It reads the whitened embedding, in which every trained class has about unit spread."""

    labels: tuple[str, ...]
    weight: Floats
    """(classes, embedding)."""
    bias: Floats
    centre: Floats
    radius: Floats
    moving: NDArray[np.bool_]

    @classmethod
    def of(cls, model: Model) -> "Head":
        weights = model.float_weights()
        whitening, centre, radius, moving = (
            model.tensors[f"classes.{part}"].astype(np.float64)
            for part in ("whitening", "centre", "radius", "moving")
        )
        weight = weights[f"{LOGITS}.weight"][:, 0] @ np.linalg.inv(whitening)
        bias = weights[f"{LOGITS}.bias"].astype(np.float64)
        return cls(model.labels, weight, bias, centre, radius, moving > 0)

    def logits(self, points: Floats) -> Floats:
        return np.asarray(points @ self.weight.T + self.bias)

    def best(self, points: Floats, still: NDArray[np.bool_]) -> NDArray[np.intp]:
        """The recogniser's choice: stillness rules out the classes that move."""
        ruled_out = still[:, None] & self.moving & ~self.moving.all()
        return np.asarray(np.where(ruled_out, -np.inf, self.logits(points)).argmax(axis=1))

    def put_into(self, model: Model) -> Model:
        """`model` with this head. A quantised one stays quantised."""
        # Adding the change leaves the rows that have none exactly as they were.
        added = ((0, len(self.labels) - len(model.labels)), (0, 0))
        change = self.weight - np.pad(Head.of(model).weight, added)
        earlier = np.pad(model.float_weights()[f"{LOGITS}.weight"][:, 0], added)
        weight = earlier + change @ model.tensors["classes.whitening"]
        floats = {
            f"{LOGITS}.weight": weight[:, None],
            f"{LOGITS}.bias": self.bias,
            "classes.centre": self.centre,
            "classes.radius": self.radius,
            "classes.moving": self.moving,
        }
        tensors: dict[str, NDArray[Any]] = {
            name: np.ascontiguousarray(value, np.float32) for name, value in floats.items()
        }
        if model.description.quantised:
            source = lowered.activation_quantisation(model)[EMBEDDING].scale
            parts = lowered.last_layer(
                tensors[f"{LOGITS}.weight"], tensors[f"{LOGITS}.bias"], source
            )
            tensors |= {f"{LOGITS}.{part}": value for part, value in parts.items()}
        return model.changed(tensors, labels=self.labels)
