"""Which channels of a graph must be removed together, and the model that is left without them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wristhar.model import novelty
from wristhar.model.graph import HISTORY, LOGITS, WINDOW, Node
from wristhar.model.model import Model

Kept = Mapping[str, NDArray[np.intp]]
"""The channels that stay in each group, in order."""


@dataclass
class Group:
    """Channels that several values share, such as both sides of a sum."""

    size: int
    heads: int = 1
    """Each head must keep as many channels as every other."""
    rotary: bool = False
    """Channels go in pairs, and a pair's place in its head decides its angle."""
    fixed: bool = False


class Channels:
    """The groups of a model, each named after the first layer that makes it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.groups = {WINDOW: Group(model.window_shape.channels, fixed=True)}
        self.parts = {WINDOW: [WINDOW]}
        """The groups that lie side by side in each value."""
        graph = model.description.graph
        for node in graph.encoder:
            self._follow(node)
        self.parts[HISTORY] = self.parts[graph.features]
        for node in graph.context:
            self._follow(node)

    def width(self, value: str, widths: Mapping[str, int]) -> int:
        return sum(widths[group] for group in self.parts[value])

    def params(self, widths: Mapping[str, int]) -> int:
        """The weights and biases that are left with these widths of the groups."""
        total = 0
        for node in self.model.description.graph.nodes:
            if node.op in ("conv", "depthwise"):
                kernel = self.model.tensors[f"{node.name}.weight"].shape[1]
                fan_in = self.width(node.inputs[0], widths) if node.op == "conv" else 1
                total += self.width(node.name, widths) * (kernel * fan_in + 1)
        return total

    def activations(self, widths: Mapping[str, int]) -> int:
        """A measure of working memory. The largest values set it, so their sizes are squared."""
        shapes = self.model.shapes
        return sum((shapes[value].time * self.width(value, widths)) ** 2 for value in self.parts)

    def indices(self, value: str, kept: Kept) -> NDArray[np.intp]:
        """The channels of `value` that stay."""
        starts = np.cumsum([0, *(self.groups[group].size for group in self.parts[value])])
        return np.concatenate([kept[g] + starts[i] for i, g in enumerate(self.parts[value])])

    def query_gains(self, kept: Kept) -> dict[str, float]:
        """Scores are divided by the root of the head's size, so a smaller head needs less query."""
        queries = [
            node.inputs[0]
            for node in self.model.description.graph.nodes
            if node.op in ("attention", "retention")
        ]
        shapes = self.model.shapes
        return {q: math.sqrt(len(self.indices(q, kept)) / shapes[q].channels) for q in queries}

    def cut(self, kept: Kept) -> Model:
        """The float model with only these channels. Its ranges and class statistics are stale."""
        weights, gains = self.model.float_weights(), self.query_gains(kept)
        for node in self.model.description.graph.nodes:
            outputs = self.indices(node.name, kept)
            if node.op == "position":
                weights[f"{node.name}.table"] = weights[f"{node.name}.table"][:, outputs]
            elif node.op in ("conv", "depthwise"):
                weight, bias, gain = (
                    f"{node.name}.weight",
                    f"{node.name}.bias",
                    gains.get(node.name, 1.0),
                )
                weights[weight] = weights[weight][outputs] * gain
                weights[bias] = weights[bias][outputs] * gain
                if node.op == "conv":
                    weights[weight] = weights[weight][:, :, self.indices(node.inputs[0], kept)]
        rest = {n: t for n, t in self.model.tensors.items() if n.startswith(("input.", "classes."))}
        embedding = self.indices(self.model.description.graph.context[-1].inputs[0], kept)
        rest["classes.whitening"] = rest["classes.whitening"][np.ix_(embedding, embedding)]
        rest["classes.centre"] = rest["classes.centre"][:, embedding]
        if novelty.CENTRE in rest:
            features = self.indices(self.model.description.graph.features, kept)
            rest[novelty.WHITENING] = rest[novelty.WHITENING][np.ix_(features, features)]
            rest[novelty.CENTRE] = rest[novelty.CENTRE][:, features]
        tensors = {name: np.ascontiguousarray(t) for name, t in (rest | weights).items()}
        return Model(self.model.description.model_copy(update={"quantised": False}), tensors)

    def _follow(self, node: Node) -> None:
        match node.op, node.inputs:
            case "conv", _:
                size = self.model.shapes[node.name].channels
                self.groups[node.name] = Group(size, fixed=node.name == LOGITS)
                self.parts[node.name] = [node.name]
            case "concat", inputs:
                self.parts[node.name] = [group for name in inputs for group in self.parts[name]]
            case "attention" | "retention", (query, key, value):
                self._tie(query, key)
                self._share_out(query, node.heads, rotary=node.op == "retention")
                self._share_out(value, node.heads, rotary=False)
                self.parts[node.name] = self.parts[value]
            case _, (first, *others):
                for other in others:
                    self._tie(first, other)
                self.parts[node.name] = self.parts[first]

    def _tie(self, one: str, other: str) -> None:
        sizes = [[self.groups[group].size for group in self.parts[name]] for name in (one, other)]
        if sizes[0] != sizes[1]:  # their groups do not line up, so neither can shrink
            for name in self.parts[one] + self.parts[other]:
                self.groups[name].fixed = True
            return
        for index in range(len(sizes[0])):
            pair = (self.parts[one][index], self.parts[other][index])
            stays, goes = sorted(pair, key=list(self.groups).index)
            if stays != goes:
                group, merged = self.groups[stays], self.groups.pop(goes)
                group.fixed |= merged.fixed
                group.heads = math.lcm(group.heads, merged.heads)
                group.rotary |= merged.rotary
                for value, parts in self.parts.items():
                    self.parts[value] = [stays if part == goes else part for part in parts]

    def _share_out(self, value: str, heads: int, *, rotary: bool) -> None:
        for name in self.parts[value]:
            group = self.groups[name]
            group.fixed |= len(self.parts[value]) > 1
            group.heads = math.lcm(group.heads, heads)
            group.rotary |= rotary
