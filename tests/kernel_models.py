"""Random networks with honest ranges, for the tests of the native runtime."""

import numpy as np
import torch

from wristhar.model.description import Description, FrontEnd
from wristhar.model.graph import WINDOW, Shape
from wristhar.model.model import NOVELTY_STEPS, Model
from wristhar.networks import msc_ca, msfe
from wristhar.networks.builder import Builder
from wristhar.networks.module import Network

ARCHITECTURES = {
    "wrist msc-ca": (msc_ca.PRESETS["wrist"], Shape(64, 12), 8),
    "wrist msfe": (msfe.PRESETS["wrist"], Shape(64, 12), 4),
    "paper msc-ca": (msc_ca.PRESETS["paper"], Shape(64, 12), 8),
    "paper msfe": (msfe.PRESETS["paper"], Shape(30, 12), 1),
    "odd msc-ca": (msc_ca.MscCa(19, True, 21, 2, 5, 35, 3, 6, 2, 13), Shape(45, 12), 5),
    "odd msfe": (msfe.Msfe(23, 17, 3, 5, 37, 18, 7), Shape(50, 12), 1),
}


def preset(name, classes=18):
    design, window, segments = ARCHITECTURES[name]
    rng = np.random.default_rng(0)
    return calibrated(design.build(Builder(window, rng), segments, classes), window, rng)


def windows_for(shape, count, rng):
    """Noise whose level and offset differ from window to window, as activities do."""
    each = (count, 1, shape.channels)
    noise = rng.normal(size=(count, *shape)) * rng.uniform(0.2, 1.2, each) + rng.normal(size=each)
    return noise.astype(np.float32)


def float_values(model, windows):
    """Every value of the graph in PyTorch. Each history is a run of the windows' features."""
    network, values = Network.from_model(model), {}

    def tap(name, value):
        values[name] = value.detach().numpy()
        return value

    network.tap = tap
    with torch.no_grad():
        network(torch.from_numpy(windows), torch.from_numpy(runs(model, len(windows))))
    return values


def runs(model, count):
    return (np.arange(count)[:, None] + np.arange(model.description.graph.segments)) % count


def calibrated(blueprint, window, rng, change=None):
    """A float model whose weights keep the signal's level, so that every layer matters."""
    tensors = dict(blueprint.tensors)
    for name, tensor in tensors.items():
        if name.endswith(".weight"):
            tensors[name] = 2 * tensor
        elif name.endswith(".bias"):
            tensors[name] = rng.normal(0, 0.2, tensor.shape).astype(np.float32)
    classes, _, embedding = tensors["logits.weight"].shape
    rest = {
        "input.mean": np.zeros(window.channels),
        "input.scale": np.full(window.channels, 0.5),
        "classes.whitening": np.eye(embedding),
        "classes.centre": rng.normal(size=(classes, embedding)),
        "classes.radius": np.ones(classes),
        "classes.moving": np.zeros(classes),
        "classes.threshold": np.linspace(100, 1, NOVELTY_STEPS),
    }
    tensors |= {name: value.astype(np.float32) for name, value in rest.items()}
    if change:
        change(tensors)
    description = Description(
        labels=tuple(f"class {i}" for i in range(classes)),
        front_end=FrontEnd(window=max(window.time, 4), hop=max(window.time // 2, 1)),
        arch="msc-ca",
        graph=blueprint.graph,
    )
    model = Model(description, tensors)
    values = float_values(model, windows_for(window, 64, np.random.default_rng(1)))
    names = (WINDOW, *(node.name for node in blueprint.graph.nodes))
    return model.changed(
        ranges={n: (float(values[n].min()), float(values[n].max())) for n in names}
    )
