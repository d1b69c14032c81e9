"""MSC-CA: multi-scale convolutions within a segment, and a context across segments.

After the paper on fragment association by Wang, Liu et al.; docs/papers.md lists the departures.
"""

from dataclasses import dataclass

from wristhar.model.graph import WINDOW
from wristhar.networks.builder import Blueprint, Builder

_ATTENDED_ROWS = 16


@dataclass(frozen=True)
class MscCa:
    stem: int
    """Channels of the plain convolution in front of the scales."""
    own_stems: bool
    """Each scale has its own plain convolution, as in the paper, in place of a shared one."""
    path: int
    """Channels of each scale."""
    depth: int
    """Separable convolutions in each scale."""
    kernel: int
    """The paper's fs: the scales have kernels of about half, once and twice this."""
    features: int
    heads: int
    head_size: int
    retention_layers: int
    embedding: int

    def build(self, net: Builder, segments: int, classes: int) -> Blueprint:
        x = self._scales(net)
        x = net.conv("merge", x, self.features, norm=True, relu=True)
        x = net.mixer("attention", "attention", x, x, self.heads, self.head_size)
        net.node("features", "mean", x)
        x = net.history(segments)
        if segments > 1:
            x = associate(net, x, self.retention_layers, self.heads, self.head_size)
        return net.head(x, self.embedding, classes)

    def _scales(self, net: Builder) -> str:
        def stride(x: str) -> int:
            return 2 if net.shapes[x].time > _ATTENDED_ROWS else 1

        def stem(name: str) -> str:
            return net.conv(name, WINDOW, self.stem, 5, stride=stride(WINDOW), norm=True, relu=True)

        shared = None if self.own_stems else stem("stem")
        kernels = {"short": self.kernel // 2, "middle": self.kernel, "long": self.kernel * 2 - 1}
        paths = []
        for scale, kernel in kernels.items():
            x = shared or stem(f"{scale}_stem")
            for level in range(1, self.depth + 1):
                x = net.separable(f"{scale}{level}", x, self.path, kernel | 1, stride(x))
            paths.append(x)
        return net.node("scales", "concat", *paths)


def associate(net: Builder, x: str, layers: int, heads: int, head_size: int) -> str:
    """The context: fragment association, then retention over the history `x`."""
    associated = net.depthwise("association", x, 3, causal=True)
    x = net.node("association_sum", "add", x, associated)
    for layer in range(1, layers + 1):
        # Only the newest segment is decided, so the deepest layer asks for it alone.
        query = net.node("newest", "last", x) if layer == layers else x
        x = net.mixer(f"retention{layer}", "retention", query, x, heads, head_size)
    return x


PRESETS = {
    "wrist": MscCa(32, False, 32, 2, 7, 48, 2, 16, 1, 32),
    "paper": MscCa(64, True, 64, 3, 7, 128, 4, 32, 2, 64),
}
