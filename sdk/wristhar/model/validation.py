"""Checks that a model's parts fit together, so that the C code can trust them."""

import numpy as np

from wristhar.model import novelty
from wristhar.model.description import UNKNOWN
from wristhar.model.graph import EMBEDDING, LOGITS, WINDOW
from wristhar.model.model import NOVELTY_STEPS, Model

MAX_WIDTH = 4096
MAX_EMBEDDING = 512


def validate(model: Model) -> None:
    """Raise ValueError, naming the first part of `model` that is wrong."""
    from wristhar.runtime.front_end import channel_names

    description = model.description
    if len(set(model.labels)) != len(model.labels) or UNKNOWN in model.labels:
        raise ValueError(f"a label repeats, or is {UNKNOWN!r}")
    channels = len(channel_names(description.front_end))
    _expect(model, {"input.mean": (channels,), "input.scale": (channels,)})
    if max(shape.channels for shape in model.shapes.values()) > MAX_WIDTH:
        raise ValueError(f"a layer is wider than {MAX_WIDTH}")
    classes, size = len(model.labels), model.shapes[EMBEDDING].channels
    if model.shapes[LOGITS].channels != classes or size > MAX_EMBEDDING:
        raise ValueError("the last layer does not fit the labels")
    _expect(
        model,
        {
            "classes.whitening": (size, size),
            "classes.centre": (classes, size),
            "classes.radius": (classes,),
            "classes.moving": (classes,),
            "classes.threshold": (NOVELTY_STEPS,),
        },
    )
    if model.tensors.keys() & {novelty.WHITENING, novelty.CENTRE}:
        width = model.shapes[description.graph.features].channels
        _expect(model, {novelty.WHITENING: (width, width), novelty.CENTRE: (classes, width)})
    for name, tensor in model.tensors.items():
        if tensor.dtype.kind not in "fiu" or not np.isfinite(tensor).all():
            raise ValueError(f"{name} holds something other than finite numbers")
    if (model.tensors["classes.radius"] <= 0).any():
        raise ValueError("classes.radius is not positive")
    for name in (WINDOW, *(node.name for node in description.graph.nodes)):
        low, high = description.ranges.get(name, (1, 0))
        if not -1e30 < low <= high < 1e30:
            raise ValueError(f"the range of {name!r} is missing or wrong")
    if description.quantised:
        from wristhar.model import lowered

        lowered.validate(model)
    elif any(
        tensor.dtype != np.float32 or "_scale" in name for name, tensor in model.tensors.items()
    ):
        raise ValueError("a float model holds quantised tensors")


def _expect(model: Model, shapes: dict[str, tuple[int, ...]]) -> None:
    for name, shape in shapes.items():
        tensor = model.tensors.get(name)
        if tensor is None or tensor.shape != shape or tensor.dtype != np.float32:
            raise ValueError(f"{name} is missing or has the wrong shape")
