"""A model in memory: a description and named tensors."""

import hashlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wristhar.model.description import Description
from wristhar.model.graph import Shape, Tensors

NOVELTY_STEPS = 51
"""`classes.threshold` holds the novelty above which 0%, 1%, ... 50% of known activity lies."""


@dataclass(frozen=True, eq=False)
class Model:
    """A trained recogniser. Open one with `load_model`.

    Beside each node's tensors (see `wristhar.model.graph`) it holds, as float32:

    | Tensor | Shape | Meaning |
    |---|---|---|
    | `input.mean`, `input.scale` | (channels,) | the network sees (channel − mean) × scale |
    | `classes.whitening` | (E, E) | lower triangle W; W·embedding has unit spread in a class |
    | `classes.centre` | (classes, E) | each class's mean of W·embedding |
    | `classes.radius` | (classes,) | the usual distance from that centre |
    | `classes.moving` | (classes,) | 1 where a still wrist rules the class out |
    | `classes.threshold` | (51,) | see `NOVELTY_STEPS` |
    | `classes.feature_whitening` | (F, F) | optional, with the next; see `wristhar.model.novelty` |
    | `classes.feature_centre` | (classes, F) | each class's mean of the features |

    In a quantised model `<node>.weight` is int8, with `<node>.weight_scale` for each output.
    """

    description: Description
    tensors: Tensors

    @property
    def labels(self) -> tuple[str, ...]:
        return self.description.labels

    @property
    def window_shape(self) -> Shape:
        return Shape(self.description.front_end.window, len(self.tensors["input.mean"]))

    @cached_property
    def shapes(self) -> dict[str, Shape]:
        """The shape of every value in the graph."""
        return self.description.graph.shapes(self.tensors, self.window_shape)

    @property
    def params(self) -> int:
        """The network's weights and biases."""
        return sum(
            t.size for name, t in self.tensors.items() if name.endswith((".weight", ".bias"))
        )

    @property
    def macs(self) -> int:
        """The network's multiply-accumulates in one decision."""
        return sum(self.description.graph.macs(self.tensors, self.window_shape).values())

    @cached_property
    def id(self) -> int:
        """32 bits that tell this model from others, the same on every target."""
        digest = hashlib.sha256("\0".join(self.labels).encode())
        for name in sorted(self.tensors):
            digest.update(name.encode() + self.tensors[name].tobytes())
        return int.from_bytes(digest.digest()[:4], "little")

    def float_weights(self) -> dict[str, NDArray[np.float32]]:
        """The nodes' weights, biases and tables as float32, whether or not they are quantised."""
        weights = {}
        for node in self.description.graph.nodes:
            for part in ("weight", "bias", "table"):
                name = f"{node.name}.{part}"
                if name in self.tensors:
                    value = self.tensors[name].astype(np.float32)
                    if (scale := self.tensors.get(f"{name}_scale")) is not None:
                        value *= scale.reshape(-1, *[1] * (value.ndim - 1))
                    weights[name] = value
        return weights

    def changed(self, tensors: Tensors | None = None, **fields: Any) -> "Model":
        """A copy with these tensors added or replaced, and these fields of the description."""
        return Model(
            self.description.model_copy(update=fields), {**self.tensors, **(tensors or {})}
        )
