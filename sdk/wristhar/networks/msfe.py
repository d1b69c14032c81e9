"""MSFE: axis-wise attention, self-attention and a temporal CNN on one window.

After Wang et al., "Enhancing Human Activity Recognition in Wrist-Worn Sensor Data Through
Compensation Strategies for Sensor Displacement"; docs/papers.md lists the departures.
"""

from dataclasses import dataclass

from wristhar.model.graph import WINDOW
from wristhar.networks.builder import Blueprint, Builder
from wristhar.networks.msc_ca import associate


@dataclass(frozen=True)
class Msfe:
    features: int
    """Channels that self-attention works on."""
    rows: int
    """The first convolution strides so that self-attention sees about this many time steps."""
    heads: int
    head_size: int
    temporal1: int
    temporal2: int
    embedding: int
    retention: bool
    """The paper has no context. This takes MSC-CA's in place of a mean, which lets go slowly."""

    def build(self, net: Builder, segments: int, classes: int) -> Blueprint:
        time, channels = net.shapes[WINDOW]
        stride = min(max(round(time / self.rows), 1), 16)
        x = net.node("axes", "gate", net.conv("axis_scores", WINDOW, channels), WINDOW)
        x = net.conv("embed", x, self.features, 2 * stride + 1, stride=stride, norm=True, relu=True)
        x = net.position("position", x)
        x = net.mixer("attention", "attention", x, x, self.heads, self.head_size)
        x = net.conv("temporal1", x, self.temporal1, 3, norm=True, relu=True)
        x = net.conv("temporal2", x, self.temporal2, 3, norm=True, relu=True)
        net.node("features", "mean", x)
        x = net.history(segments)
        if segments > 1 and self.retention:
            x = associate(net, x, 1, self.heads // 2, 2 * self.head_size)
        elif segments > 1:
            x = net.node("context", "mean", x)
        return net.head(x, self.embedding, classes)


PRESETS = {
    "wrist": Msfe(32, 16, 4, 8, 48, 48, 32, True),
    "paper": Msfe(128, 30, 4, 32, 256, 432, 96, False),
}
