"""The networks that the papers compare with. docs/papers.md says what was chosen here."""

from collections.abc import Callable
from itertools import pairwise

from torch import Tensor, nn

from wristhar.model.graph import Shape
from wristhar.networks.operators import attention

Scaled = Callable[[int], int]
"""From a layer's full width to the one to build."""


class Baseline(nn.Module):
    """A network of one window, in the form that the training loop takes."""

    def __init__(self, *layers: nn.Module) -> None:
        super().__init__()
        self.layers = nn.Sequential(*layers)

    def encode(self, windows: Tensor) -> Tensor:
        logits: Tensor = self.layers(windows)
        return logits

    def classify(self, history: Tensor) -> tuple[Tensor, Tensor]:
        return history[:, -1], history[:, -1]


class _Apply(nn.Module):
    def __init__(self, function: Callable[[Tensor], Tensor]) -> None:
        super().__init__()
        self.function = function

    def forward(self, x: Tensor) -> Tensor:
        return self.function(x)


class _Residual(nn.Module):
    """The basic block of He et al., "Deep Residual Learning for Image Recognition"."""

    def __init__(self, before: int, width: int, stride: int) -> None:
        super().__init__()
        self.body = nn.Sequential(
            *_conv2d(before, width, 3, stride), nn.ReLU(), *_conv2d(width, width, 3)
        )
        self.shortcut = nn.Sequential(*(_conv2d(before, width, 1, stride) if stride > 1 else ()))

    def forward(self, x: Tensor) -> Tensor:
        return nn.functional.relu(self.body(x) + self.shortcut(x))


def _swap() -> nn.Module:
    """Between (batch, time, channels) and (batch, channels, time)."""
    return _Apply(lambda x: x.transpose(1, 2))


def _image() -> nn.Module:
    return _Apply(lambda x: x.unsqueeze(1))


def _mean(*dimensions: int) -> nn.Module:
    return _Apply(lambda x: x.mean(dimensions))


def _recurrent(layer: nn.RNNBase) -> list[nn.Module]:
    return [layer, _Apply(lambda output: output[0])]


def _conv1d(*widths: int) -> list[nn.Module]:
    layers = [
        layer
        for before, width in pairwise(widths)
        for layer in (nn.Conv1d(before, width, 5, padding=2), nn.BatchNorm1d(width), nn.ReLU())
    ]
    return [_swap(), *layers, _swap()]


def _conv2d(before: int, width: int, kernel: int, stride: int = 1) -> list[nn.Module]:
    convolution = nn.Conv2d(before, width, kernel, stride, kernel // 2, bias=False)
    return [convolution, nn.BatchNorm2d(width)]


def _dense(*widths: int, dropout: float = 0.0) -> list[nn.Module]:
    """Dropout before each layer, and ReLU between them."""
    layers: list[nn.Module] = []
    for before, width in pairwise(widths):
        layers += [nn.Dropout(dropout), nn.Linear(before, width), nn.ReLU()]
    return layers[:-1]


def _lstm(window: Shape, classes: int, size: Scaled) -> Baseline:
    layers: list[nn.Module] = []
    for before, width in pairwise((window.channels, size(32), size(128), size(64))):
        layers += _recurrent(nn.LSTM(before, width, batch_first=True))
        layers += [_swap(), nn.BatchNorm1d(width), _swap(), nn.Dropout(0.1)]
    return Baseline(*layers, _Apply(lambda x: x[:, -1]), *_dense(size(64), size(64), classes))


def _shallow_cnn(window: Shape, classes: int, size: Scaled) -> Baseline:
    convolutions = _conv1d(window.channels, size(64), size(128), size(256))
    return Baseline(*convolutions, _mean(1), *_dense(size(256), classes))


def _cnn_bigru(window: Shape, classes: int, size: Scaled) -> Baseline:
    return Baseline(
        *_conv1d(window.channels, size(64), size(128)),
        *_recurrent(nn.GRU(size(128), size(64), batch_first=True, bidirectional=True)),
        _mean(1),
        *_dense(2 * size(64), size(64), classes),
    )


def _cnn_lstm(window: Shape, classes: int, size: Scaled) -> Baseline:
    return Baseline(
        *_conv1d(window.channels, size(64), size(128)),
        *_recurrent(nn.LSTM(size(128), size(128), batch_first=True)),
        nn.Linear(size(128), 3 * size(128)),
        _Apply(_self_attention),
        _mean(1),
        *_dense(size(128), size(64), classes),
    )


def _self_attention(x: Tensor) -> Tensor:
    query, key, value = x.chunk(3, dim=2)
    return attention(query, key, value, heads=1)


def _mlp(window: Shape, classes: int, size: Scaled) -> Baseline:
    inputs = window.time * window.channels
    return Baseline(nn.Flatten(), *_dense(inputs, size(512), size(256), classes))


def _cnn_2d(window: Shape, classes: int, size: Scaled) -> Baseline:
    layers, time = [_image()], window.time
    for before, width in pairwise((1, size(64), size(128))):
        layers += [*_conv2d(before, width, 3), nn.MaxPool2d((2, 1)), nn.ReLU()]
        time //= 2
    inputs = size(128) * time * window.channels
    return Baseline(*layers, nn.Flatten(), *_dense(inputs, size(256), classes))


def _resnet_34(size: Scaled) -> list[nn.Module]:
    layers = [_image(), *_conv2d(1, size(64), 7, 2), nn.ReLU(), nn.MaxPool2d(3, 2, 1)]
    before = size(64)
    for stage, blocks in enumerate((3, 4, 6, 3)):
        for block in range(blocks):
            width = size(64 << stage)
            layers.append(_Residual(before, width, 2 if stage and not block else 1))
            before = width
    return [*layers, _mean(2, 3)]


def _plain_resnet(window: Shape, classes: int, size: Scaled) -> Baseline:
    return Baseline(*_resnet_34(size), *_dense(size(512), classes))


def _optimised_resnet(window: Shape, classes: int, size: Scaled) -> Baseline:
    return Baseline(*_resnet_34(size), *_dense(size(512), 64, 64, 64, classes, dropout=0.1))


BASELINES: dict[str, Callable[[Shape, int, Scaled], Baseline]] = {
    "LSTM": _lstm,
    "shallow CNN": _shallow_cnn,
    "CNN-BiGRU": _cnn_bigru,
    "CNN-LSTM with self-attention": _cnn_lstm,
    "MLP": _mlp,
    "2-D CNN": _cnn_2d,
    "ResNet-34": _plain_resnet,
    "optimised ResNet-34": _optimised_resnet,
}
