"""A network as data: two short lists of operators.

The encoder turns one `window` into one row of features. The context turns the `history` of the
last few rows, oldest first, into the `embedding` and the `logits`. Every value is a matrix of
(time, channels). Training, pruning and each runtime read this one graph, so a stored model does
not depend on the code that first built it. `wristhar.networks.operators` defines the arithmetic.
"""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field

WINDOW = "window"
HISTORY = "history"
EMBEDDING = "embedding"
LOGITS = "logits"

Op = Literal[
    "conv",  # weight (out, kernel, in), bias (out,); pointwise and dense layers have kernel 1
    "depthwise",  # weight (channels, kernel), bias (channels,)
    "add",  # two values of one shape
    "concat",  # along the channels
    "mean",  # over time, to one row
    "last",  # the newest row
    "position",  # adds the constant `table` (time, channels)
    "gate",  # (scores, x): x times the channels' count times softmax(scores) over the channels
    "attention",  # (q, k, v): multi-head scaled dot product
    "retention",  # (q, k, v): causal attention with a rotary phase and a decay for each head
]
Tensors = Mapping[str, NDArray[Any]]


class Shape(NamedTuple):
    time: int
    channels: int


class Node(BaseModel):
    """One operator. Its tensors are stored as `<name>.weight`, `<name>.bias` or `<name>.table`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    name: str = Field(pattern=r"^[a-z][a-z0-9_]{0,47}$")
    op: Op
    inputs: tuple[str, ...] = Field(min_length=1, max_length=8)
    stride: int = Field(default=1, ge=1, le=16)
    causal: bool = False
    """A convolution pads on the left alone, so that it never looks ahead."""
    relu: bool = False
    """Follows `conv`, `depthwise` or `add`."""
    heads: int = Field(default=1, ge=1, le=64)

    def padding(self, kernel: int) -> tuple[int, int]:
        """Rows of zeros before and after the input. The output has ceil(time / stride) rows."""
        left = kernel - 1 if self.causal else (kernel - 1) // 2
        return left, kernel - 1 - left


class Graph(BaseModel):
    """The encoder's last node gives the features; the context ends in `embedding`, `logits`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    encoder: tuple[Node, ...] = Field(min_length=1, max_length=256)
    context: tuple[Node, ...] = Field(min_length=2, max_length=256)
    segments: int = Field(ge=1, le=64)
    """Rows of the history. Until there are that many, the oldest is repeated."""

    @property
    def nodes(self) -> tuple[Node, ...]:
        return self.encoder + self.context

    @property
    def features(self) -> str:
        """The name of the encoder's output."""
        return self.encoder[-1].name

    def shapes(self, tensors: Tensors, window: Shape) -> dict[str, Shape]:
        """The shape of every value. Raises ValueError where graph and tensors do not fit."""
        inner = _walk(self.encoder, tensors, {WINDOW: window})
        history = Shape(self.segments, inner[self.features].channels)
        outer = _walk(self.context, tensors, {HISTORY: history})
        head = self.context[-1]
        if (head.name, head.op, head.inputs) != (LOGITS, "conv", (EMBEDDING,)) or head.relu:
            raise ValueError("the graph does not end in a dense layer from embedding to logits")
        if inner.keys() & outer.keys():
            raise ValueError("the encoder and the context share a name")
        if inner[self.features].time != 1 or outer[EMBEDDING].time != 1:
            raise ValueError("the features and the embedding must each be one row")
        return inner | outer

    def macs(self, tensors: Tensors, window: Shape) -> dict[str, int]:
        """Multiply-accumulates of each node in one decision, padding included."""
        shapes = self.shapes(tensors, window)
        counts = dict.fromkeys((node.name for node in self.nodes), 0)
        for node in self.nodes:
            rows = shapes[node.name].time
            if node.op in ("conv", "depthwise"):
                counts[node.name] = rows * tensors[f"{node.name}.weight"].size
            elif node.op in ("attention", "retention"):
                _, key, value = (shapes[name] for name in node.inputs)
                counts[node.name] = rows * key.time * (key.channels + value.channels)
        return counts


def _walk(nodes: tuple[Node, ...], tensors: Tensors, shapes: dict[str, Shape]) -> dict[str, Shape]:
    for node in nodes:
        known = node.name not in shapes and all(name in shapes for name in node.inputs)
        shape = output_shape(node, [shapes[n] for n in node.inputs], tensors) if known else None
        if shape is None or min(shape) < 1:
            raise ValueError(f"layer {node.name!r} does not fit its inputs or its weights")
        shapes[node.name] = shape
    return shapes


def output_shape(node: Node, inputs: list[Shape], tensors: Tensors) -> Shape | None:
    """What `node` makes of `inputs`, or None if it cannot take them."""

    def shape(part: str) -> tuple[int, ...]:
        return getattr(tensors.get(f"{node.name}.{part}"), "shape", ())

    weight, bias, table = shape("weight"), shape("bias"), shape("table")
    match node.op, inputs:
        case "conv", [x] if len(weight) == 3 and weight[2] == x.channels and bias == weight[:1]:
            return Shape(-(-x.time // node.stride), weight[0]) if weight[1] else None
        case "depthwise", [x] if len(weight) == 2 and bias == weight[:1] == (x.channels,):
            return Shape(-(-x.time // node.stride), x.channels) if weight[1] else None
        case "add" | "gate", [x, y] if x == y:
            return x
        case "concat", [x, *rest] if all(y.time == x.time for y in rest):
            return Shape(x.time, sum(y.channels for y in inputs))
        case "mean" | "last", [x]:
            return Shape(1, x.channels)
        case "position", [x] if table == x:
            return x
        case "attention" | "retention", [q, k, v]:
            pairs = 2 if node.op == "retention" else 1  # the rotary phase turns pairs of channels
            split = q.channels % (node.heads * pairs) == 0 and v.channels % node.heads == 0
            if split and q.channels == k.channels and q.time <= k.time == v.time:
                return Shape(q.time, v.channels)
    return None
