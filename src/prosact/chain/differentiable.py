"""Forward-backward in plain torch operations, which autograd can differentiate any number of times.

It is much slower than the kernels. It serves only what they cannot give: the gradient of
posteriors, second derivatives, and forward-mode differentiation.
"""

import torch
from torch import Tensor

from prosact.chain import UNLABELLED
from prosact.chain.potentials import Potentials

# This stands for -inf, whose log-sum-exp has a NaN gradient.
_FORBIDDEN = -1e30
# A scan takes log(length) steps, but does as many times the work in each as there are labels.
_SCAN_MIN_LENGTH = 64
_SCAN_MAX_LABELS = 8


def loss(potentials: Potentials[Tensor], labels: Tensor) -> Tensor:
    """As `host.loss`."""
    possible = labels
    if labels.dim() == 2:
        all_labels = torch.arange(len(potentials.start), device=labels.device)
        possible = (labels == UNLABELLED)[..., None] | (labels[..., None] == all_labels)
    clamped = potentials._replace(scores=potentials.scores.masked_fill(~possible, -torch.inf))
    _, log_totals = _forward(_without_infinities(potentials))
    _, agreeing_log_totals = _forward(_without_infinities(clamped))
    return log_totals - agreeing_log_totals


def posteriors(potentials: Potentials[Tensor], smooth: bool) -> Tensor:
    """As `host.posteriors`."""
    potentials = _without_infinities(potentials)
    alpha, log_totals = _forward(potentials)
    if not smooth:
        return alpha.exp() * potentials.mask[..., None]
    has_path = log_totals > _FORBIDDEN / 2
    possible = potentials.mask & has_path[:, None]
    return (alpha + _backward(potentials)).softmax(dim=2) * possible[..., None]


def transitions_into(potentials: Potentials[Tensor], position: int) -> Tensor:
    """Returns the matrices that lead into a position, as (batch or 1, from, to)."""
    if len(potentials.transitions) == 1:
        return potentials.transitions
    return potentials.transitions[potentials.contexts[:, position]]


def has_predecessor(mask: Tensor) -> Tensor:
    """Returns whether an unmasked position comes before each position."""
    return mask.cumsum(dim=1) > mask.long()


def _without_infinities(potentials: Potentials[Tensor]) -> Potentials[Tensor]:
    scores = potentials.scores.masked_fill(~potentials.mask[..., None], 0)  # Padding may hold NaN.
    return potentials._replace(
        scores=scores.clamp(min=_FORBIDDEN),
        transitions=potentials.transitions.clamp(min=_FORBIDDEN),
        start=potentials.start.clamp(min=_FORBIDDEN),
        end=potentials.end.clamp(min=_FORBIDDEN),
    )


def _suits_scan(potentials: Potentials[Tensor]) -> bool:
    _, length, num_labels = potentials.scores.shape
    return length >= _SCAN_MIN_LENGTH and num_labels <= _SCAN_MAX_LABELS


def _forward(potentials: Potentials[Tensor]) -> tuple[Tensor, Tensor]:
    """Returns normalised log alpha (batch, length, labels), and the log totals (batch,)."""
    recursion = _forward_by_scan if _suits_scan(potentials) else _forward_by_loop
    alpha, log_scale = recursion(potentials)
    closing = (alpha[:, -1] + potentials.end).logsumexp(dim=1)
    log_totals = (log_scale + closing) * potentials.mask.any(dim=1)
    return alpha.log_softmax(dim=2), log_totals


def _backward(potentials: Potentials[Tensor]) -> Tensor:
    """Returns log beta (batch, length, labels), up to a constant at each position."""
    recursion = _backward_by_scan if _suits_scan(potentials) else _backward_by_loop
    return recursion(potentials)


def _forward_by_loop(potentials: Potentials[Tensor]) -> tuple[Tensor, Tensor]:
    """Returns rescaled log alpha, and the log of all that its last position was divided by."""
    follows = has_predecessor(potentials.mask)
    alpha = torch.zeros_like(potentials.scores[:, 0])
    alphas = []
    log_scales = []
    for position, scores in enumerate(potentials.scores.unbind(dim=1)):
        arriving = (alpha[:, :, None] + transitions_into(potentials, position)).logsumexp(dim=1)
        updated = torch.where(follows[:, position, None], arriving, potentials.start) + scores
        log_scale = updated.logsumexp(dim=1, keepdim=True)
        updated = (updated - log_scale).clamp(min=_FORBIDDEN)
        alpha = torch.where(potentials.mask[:, position, None], updated, alpha)
        alphas.append(alpha)
        log_scales.append(log_scale)
    total_log_scale = (torch.cat(log_scales, dim=1) * potentials.mask).sum(dim=1)
    return torch.stack(alphas, dim=1), total_log_scale


def _backward_by_loop(potentials: Potentials[Tensor]) -> Tensor:
    scores = potentials.scores.unbind(dim=1)
    beta = potentials.end.expand_as(scores[0])
    reversed_betas = []
    for position in reversed(range(len(scores))):
        reversed_betas.append(beta)
        ahead = scores[position] + beta
        leaving = (transitions_into(potentials, position) + ahead[:, None, :]).logsumexp(dim=2)
        updated = leaving.log_softmax(dim=1).clamp(min=_FORBIDDEN)
        beta = torch.where(potentials.mask[:, position, None], updated, beta)
    return torch.stack(reversed_betas[::-1], dim=1)


def _forward_by_scan(potentials: Potentials[Tensor]) -> tuple[Tensor, Tensor]:
    """As `_forward_by_loop`."""
    products, log_scale = _prefix_products(_step_matrices(potentials))
    return products[:, :, 0], log_scale


def _backward_by_scan(potentials: Potentials[Tensor]) -> Tensor:
    batch, _, num_labels = potentials.scores.shape
    closing = potentials.end.expand(batch, 1, num_labels, num_labels)
    reversed_steps = _step_matrices(potentials)[:, 1:].flip(1).mT
    products, _ = _prefix_products(torch.cat([closing, reversed_steps], dim=1))
    return products[:, :, 0].flip(1)


def _step_matrices(potentials: Potentials[Tensor]) -> Tensor:
    """Returns each step with its scores, as (batch, length, from, to).

    Every row of the first step holds the start scores. A masked step is the identity.
    """
    follows = has_predecessor(potentials.mask)
    transitions = potentials.transitions[potentials.contexts]
    arriving = torch.where(follows[..., None, None], transitions, potentials.start)
    steps = arriving + potentials.scores[:, :, None, :]
    identity = (1 - torch.ones_like(potentials.start).diag()) * _FORBIDDEN
    return torch.where(potentials.mask[..., None, None], steps, identity)


def _prefix_products(matrices: Tensor) -> tuple[Tensor, Tensor]:
    """Hillis and Steele's scan, in the log semiring.

    Returns:
        The rescaled product of the matrices up to each position, and the log of what the last
        product was divided by.
    """
    log_scales = matrices.new_zeros(matrices.shape[:2])
    reach = 1
    while reach < matrices.shape[1]:
        earlier = matrices[:, :-reach, :, :, None]
        later = matrices[:, reach:, None, :, :]
        products = (earlier + later).logsumexp(dim=3)
        peaks = products.detach().amax(dim=(2, 3))
        products = (products - peaks[..., None, None]).clamp(min=_FORBIDDEN)
        product_scales = log_scales[:, :-reach] + log_scales[:, reach:] + peaks
        matrices = torch.cat([matrices[:, :reach], products], dim=1)
        log_scales = torch.cat([log_scales[:, :reach], product_scales], dim=1)
        reach *= 2
    return matrices, log_scales[:, -1]
