"""Fine-tunes a head on a wearer's windows, as Wang et al. do for a new position on the wrist.

The training data is not at hand, so points drawn from the model's class statistics stand in for
it. They hold the head to its old answers wherever the wearer's windows say nothing.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wristhar.adaptation.domain import Domain, Floats, Labels, log_softmax
from wristhar.adaptation.head import Head
from wristhar.adaptation.wearer import Wearer
from wristhar.model import novelty

_EXAMPLES = 240  # of each class, from the wearer
_REPLAYED = 150  # of each class, from the statistics
_REPLAYED_SHARE = 0.1  # of the weight of a class that the wearer recorded
_REPLAYED_SPREAD = 1.3  # a stranger strays further than those who were trained on
_CHANGES = 0.15  # the share of examples whose context begins in another activity
_SETTLING_S = 20.0  # a window counts for less the sooner it comes after its activity began
_NOISE = 0.7  # added to each example, where 1 is the spread of a class in training
_STIFFNESS = 0.07  # the cost of moving the weights, against one class's mean loss
_PRIOR_S = 5.0  # the trained class counts as this much of the wearer's
_STILL_SHARE = 0.01  # a new class with fewer still windows than this is one that moves
_MOST_ROUNDS = 60


def without_pauses(head: Head, wearer: Wearer, label: Labels) -> Labels:
    """A still window is no example of a class that moves."""
    return np.where(wearer.windows.still & np.isin(label, np.flatnonzero(head.moving)), -1, label)


def fine_tuned(
    head: Head, wearer: Wearer, label: Labels, labels: Sequence[str], *, guessed: bool = False
) -> Head:
    """`head`, fitted to the windows whose `label`, an index into `labels`, is not negative.

    `labels` are the head's own, then new ones, which must each have a window. A class with no
    window keeps its weights and statistics. If the labels are `guessed`, it also keeps the
    probability that it had on the wearer's windows.
    """
    rng = np.random.default_rng(0)
    classes, known = len(labels), len(head.labels)
    seconds = np.bincount(label[label >= 0], minlength=classes) * wearer.step_s
    examples = _examples(wearer, label, classes, rng)
    start = head
    for index in range(known, classes):
        moving = wearer.windows.still[label == index].mean() < _STILL_SHARE
        start = _with_class(start, labels[index], examples.points[examples.labels == index], moving)

    trust = seconds / (seconds + _PRIOR_S)
    trust[known:] = 1
    origin = np.repeat(np.arange(known), _REPLAYED)
    replayed = rng.normal(head.centre[origin], _REPLAYED_SPREAD)
    answers = np.pad(np.exp(log_softmax(head.logits(replayed))), ((0, 0), (0, classes - known)))
    own = trust * (1 - _REPLAYED_SHARE)
    noisy = rng.normal(examples.points, _NOISE)
    kept = np.exp(log_softmax(start.logits(noisy))) * ((seconds == 0) & guessed)
    wanted = kept + np.eye(classes)[examples.labels] * (1 - kept.sum(axis=1, keepdims=True))
    tuned = _descend(
        start,
        np.vstack((noisy, replayed)),
        np.vstack((wanted, answers)),
        np.concatenate((own[examples.labels] / _EXAMPLES, (1 - own[origin]) / _REPLAYED)),
        np.flatnonzero(seconds),
    )
    return replace(tuned, centre=start.centre + trust[:, None] * (examples.means - start.centre))


def feature_centres(wearer: Wearer, label: Labels, classes: int) -> NDArray[np.float32]:
    """The model's centres of the features, moved as `fine_tuned` moves those of the embedding."""
    trained, features = wearer.model.tensors[novelty.CENTRE], wearer.real_features()
    centres = np.pad(trained, ((0, classes - len(trained)), (0, 0)))
    for index in np.unique(label[label >= 0]):
        own = features[label == index]
        seconds = len(own) * wearer.step_s
        trust = seconds / (seconds + _PRIOR_S) if index < len(trained) else 1
        centres[index] += trust * (own.mean(axis=0) - centres[index])
    return centres


def _examples(wearer: Wearer, label: Labels, classes: int, rng: np.random.Generator) -> Domain:
    """Contexts made of each class's windows in any order: half a minute holds few real ones."""
    settled = wearer.broken_at(np.diff(label, prepend=-1) != 0).windows.age + 1
    chance = np.minimum(settled * wearer.step_s / _SETTLING_S, 1)
    present, shape = np.unique(label[label >= 0]), (_EXAMPLES, wearer.segments)
    members = (np.flatnonzero(label == each) for each in present)
    history = np.vstack([rng.choice(m, shape, p=chance[m] / chance[m].sum()) for m in members])

    count, column = len(history), np.arange(wearer.segments)
    kinds, begins = rng.random((count, 1)), rng.integers(wearer.segments, size=(count, 1))
    history = np.where((kinds < _CHANGES) & (column < begins), rng.permutation(history), history)
    restarted = np.where(kinds > 1 - _CHANGES, np.maximum(column, begins), column)
    history = np.take_along_axis(history, restarted, axis=1)
    return Domain.of(wearer.embed(history), np.repeat(present, _EXAMPLES), classes)


def _with_class(head: Head, label: str, points: Floats, moving: bool) -> Head:
    """A new class starts level with those that its examples are taken for."""
    taken_for = np.exp(log_softmax(head.logits(points))).mean(axis=0)
    centre = points.mean(axis=0)
    # One sitting shows too little of a class's spread, so it gets at least the usual one.
    radius = max(np.sqrt(np.square(points - centre).sum(axis=1).mean()), np.median(head.radius))
    return Head(
        (*head.labels, label),
        np.vstack((head.weight, taken_for @ head.weight)),
        np.append(head.bias, taken_for @ head.bias),
        np.vstack((head.centre, centre)),
        np.append(head.radius, radius),
        np.append(head.moving, moving),
    )


def _descend(head: Head, points: Floats, targets: Floats, weights: Floats, free: Labels) -> Head:
    """The least weighted cross-entropy, with only the classes in `free` moving."""
    from scipy.optimize import minimize

    middle, before = head.centre.mean(axis=0), head.logits(points)
    inputs = np.column_stack((points - middle, np.ones(len(points))))

    def loss(flat: Floats) -> tuple[float, Floats]:
        logits = before.copy()
        logits[:, free] += inputs @ flat.reshape(len(free), -1).T
        logs = log_softmax(logits)
        slope = ((np.exp(logs) - targets)[:, free] * weights[:, None]).T @ inputs
        entropy = -weights @ (targets * logs).sum(axis=1)
        return entropy + _STIFFNESS / 2 * flat @ flat, slope.ravel() + _STIFFNESS * flat

    zeros = np.zeros(len(free) * inputs.shape[1])
    found = minimize(loss, zeros, jac=True, method="L-BFGS-B", options={"maxiter": _MOST_ROUNDS})
    change = np.zeros((len(head.labels), inputs.shape[1]))
    change[free] = found.x.reshape(len(free), -1)
    turn, shift = change[:, :-1], change[:, -1]
    return replace(head, weight=head.weight + turn, bias=head.bias + shift - turn @ middle)
