"""The loss of the MSC-CA paper, with the sign of its cosine term put right."""

from torch import Tensor
from torch.nn import functional

_TEMPERATURE = 2.0


def classification_loss(
    logits: Tensor, label: Tensor, weights: Tensor, *, cosine_weight: float, smoothing: float
) -> Tensor:
    """Class-weighted cross-entropy, plus λ (1 − cosine) of the probabilities and the truth."""
    entropy = functional.cross_entropy(logits, label, reduction="none", label_smoothing=smoothing)
    probability = logits.softmax(dim=1)
    cosine = probability.gather(1, label[:, None])[:, 0] / probability.norm(dim=1)
    loss: Tensor = weights[label] * (entropy + cosine_weight * (1 - cosine))
    return loss.mean()


def distillation_loss(logits: Tensor, teacher: Tensor) -> Tensor:
    """How far the softened probabilities are from a teacher's."""
    student, target = (functional.log_softmax(x / _TEMPERATURE, dim=1) for x in (logits, teacher))
    divergence = functional.kl_div(student, target, reduction="batchmean", log_target=True)
    return divergence * _TEMPERATURE**2
