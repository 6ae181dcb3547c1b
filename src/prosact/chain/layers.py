"""The chain as torch modules. `Chain` has the methods; `CRF` and `HMM` add their parameters."""

import torch
from torch import Tensor, nn

from prosact.chain import BACKENDS, gradients, operators
from prosact.chain.potentials import Inputs, precision_for
from prosact.errors import require_choice


class Chain(nn.Module):
    """A linear chain without transition scores: a softmax at each position.

    It still keeps to the `allowed` transitions. It takes the same arguments as `CRF`, which
    describes the shapes that all its methods share.
    """

    allowed: Tensor
    backend = "auto"  # for a layer that was pickled without one

    def __init__(
        self,
        num_labels: int,
        *,
        num_contexts: int = 1,
        allowed: Tensor | None = None,
        backend: str = "auto",
    ) -> None:
        super().__init__()
        if num_labels < 1 or num_contexts < 1:
            raise ValueError(
                f"num_labels and num_contexts must be positive, not {num_labels} and {num_contexts}"
            )
        if allowed is None:
            allowed = torch.ones(num_labels, num_labels)
        if allowed.shape != (num_labels, num_labels):
            raise ValueError(
                f"allowed must be ({num_labels}, {num_labels}), not {tuple(allowed.shape)}"
            )
        require_choice("backend", backend, BACKENDS)
        self.backend = backend
        self.num_labels = num_labels
        self.num_contexts = num_contexts
        self.register_buffer("allowed", allowed.bool())

    def loss(
        self,
        scores: Tensor,
        labels: Tensor,
        mask: Tensor | None = None,
        *,
        contexts: Tensor | None = None,
        reduction: str = "mean",
    ) -> Tensor:
        """Computes the negative log-likelihood of the labels.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            labels: (batch, length). A position labelled -100 may take any label: it is summed out.
            mask: (batch, length), False at the positions to skip.
            contexts: (batch, length), the transition matrix that leads into each position.
            reduction: `"mean"` or `"sum"` over the sequences, or `"none"` for each one's loss.

        Returns:
            A scalar, or (batch,) with `reduction="none"`. The loss is infinite for labels that take
            a forbidden transition, and 0 for a sequence that is wholly masked.

        Raises:
            ValueError: If a shape is wrong, or an unmasked label or context is out of range.
                On CUDA, Triton cannot raise without a wait, and gives that sequence NaN instead.
        """
        if reduction not in ("mean", "sum", "none"):
            raise ValueError(f"reduction must be 'mean', 'sum' or 'none', not {reduction!r}")
        _check_shape("labels", labels, scores)
        inputs = self._inputs(scores, mask, contexts)
        losses = gradients.loss(inputs, _at_least_one_position(labels.long()), self.backend)
        if reduction == "none":
            return losses
        if reduction == "sum" or losses.shape[0] == 0:
            return losses.sum()
        return losses.mean()

    def partial_loss(
        self,
        scores: Tensor,
        possible: Tensor,
        mask: Tensor | None = None,
        *,
        contexts: Tensor | None = None,
    ) -> Tensor:
        """Computes the negative log-likelihood of labels that are only known in part.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            possible: (batch, length, labels), True for the labels that each position may have.
                They must leave each sequence at least one path that takes no forbidden transition.
            mask: (batch, length), False at the positions to skip.
            contexts: (batch, length), the transition matrix that leads into each position.

        Returns:
            For each sequence, minus the log of the total probability of those paths: (batch,).

        Raises:
            ValueError: If a shape is wrong.
        """
        if possible.shape != scores.shape:
            raise ValueError(f"possible must be {tuple(scores.shape)}, not {tuple(possible.shape)}")
        inputs = self._inputs(scores, mask, contexts)
        return gradients.loss(inputs, _at_least_one_position(possible.bool()), self.backend)

    @torch.no_grad()
    def decode(
        self, scores: Tensor, mask: Tensor | None = None, *, contexts: Tensor | None = None
    ) -> Tensor:
        """Finds the most probable labels of each sequence, by the Viterbi algorithm.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            mask: (batch, length), False at the positions to skip.
            contexts: (batch, length), the transition matrix that leads into each position.

        Returns:
            The labels (batch, length), with -100 at masked positions.
        """
        paths = operators.best_path(*self._inputs(scores, mask, contexts), self.backend)
        return paths[:, : scores.shape[1]]

    @torch.no_grad()
    def nbest(
        self, scores: Tensor, mask: Tensor | None = None, *, n: int, contexts: Tensor | None = None
    ) -> tuple[Tensor, Tensor]:
        """Finds the `n` most probable label sequences, the best first.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            mask: (batch, length), False at the positions to skip.
            n: How many paths to find for each sequence.
            contexts: (batch, length), the transition matrix that leads into each position.

        Returns:
            The labels (batch, n, length) and their log-probabilities (batch, n). If a sequence has
            fewer than `n` paths, the rest have -100 for every label and -inf.
        """
        if n < 1:
            raise ValueError(f"n must be positive, not {n}")
        inputs = self._inputs(scores, mask, contexts)
        paths, log_probabilities = operators.best_paths(*inputs, n, "host")
        return paths[..., : scores.shape[1]], log_probabilities

    def marginals(
        self, scores: Tensor, mask: Tensor | None = None, *, contexts: Tensor | None = None
    ) -> Tensor:
        """Computes the probability of each label at each position, given the whole sequence.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            mask: (batch, length), False at the positions to skip.
            contexts: (batch, length), the transition matrix that leads into each position.

        Returns:
            Probabilities (batch, length, labels), with 0 at masked positions. They can be
            differentiated if `scores` can.
        """
        inputs = self._inputs(scores, mask, contexts)
        return gradients.posteriors(inputs, smooth=True, backend=self.backend)[:, : scores.shape[1]]

    def filter(
        self, scores: Tensor, mask: Tensor | None = None, *, contexts: Tensor | None = None
    ) -> Tensor:
        """Computes the probability of each label at each position, given the positions up to it.

        Use this for online decisions, which cannot wait for what comes later.

        Args:
            scores: (batch, length, labels), the score of each label at each position.
            mask: (batch, length), False at the positions to skip.
            contexts: (batch, length), the transition matrix that leads into each position.

        Returns:
            Probabilities (batch, length, labels), with 0 at masked positions. They can be
            differentiated if `scores` can.
        """
        inputs = self._inputs(scores, mask, contexts)
        return gradients.posteriors(inputs, smooth=False, backend=self.backend)[
            :, : scores.shape[1]
        ]

    def _emissions(self, scores: Tensor, mask: Tensor | None) -> Tensor:
        """Turns the caller's scores into the chain's."""
        return scores

    def _tables(self) -> tuple[Tensor, Tensor, Tensor]:
        """Returns the transitions (contexts, from, to), the start scores and the end scores."""
        device = self.allowed.device
        transitions = torch.zeros(self.num_contexts, *self.allowed.shape, device=device)
        zeros = torch.zeros(self.num_labels, device=device)
        return transitions, zeros, zeros

    def _inputs(self, scores: Tensor, mask: Tensor | None, contexts: Tensor | None) -> Inputs:
        """Checks the shapes. If the types are the usual ones, it asks nothing of a device."""
        if scores.dim() != 3 or scores.shape[2] != self.num_labels:
            raise ValueError(
                f"scores must be (batch, length, {self.num_labels}), not {tuple(scores.shape)}"
            )
        if mask is None and scores.shape[1] == 0:
            mask = scores.new_ones(scores.shape[:2])
        if mask is not None:
            _check_shape("mask", mask, scores)
            mask = _at_least_one_position(mask.bool())
        if contexts is not None:
            _check_shape("contexts", contexts, scores)
            contexts = _at_least_one_position(contexts.long())
        dtype = precision_for(scores.dtype)
        if not scores.is_floating_point():
            scores = scores.to(dtype)
        scores = self._emissions(_at_least_one_position(scores), mask)
        transitions, start, end = (table.to(dtype) for table in self._tables())
        return Inputs(scores, transitions, start, end, self.allowed, mask, contexts)


class CRF(Chain):
    """A linear-chain conditional random field, to put on top of any network that scores labels.

    The score of a label sequence is the sum of its labels' scores, of its transitions, and of a
    score for its first and for its last label. Its probability is the softmax of that sum over all
    label sequences. Every parameter starts at 0.

    Tensors are batch first. A mask may have holes: a masked position is skipped, and the positions
    on either side of it are linked. Results are on the device of the scores. They are in float32,
    or in float64 if the scores are.

    Args:
        num_labels: The number of labels.
        num_contexts: The number of transition matrices. The methods' `contexts` argument picks one
            at each position, for example by whether the speaker changes.
        allowed: (from, to), False for each forbidden transition. By default all are allowed.
        backend: Where the recursions run. `"host"` is the CPU, whatever the device of the scores.
            `"triton"` is a CUDA device. `"auto"` takes Triton on CUDA, once it has passed a check.

    Attributes:
        transitions: (from, to), the score of a step from one label to the next, in context 0.
        start_transitions: (labels,), the score of each label at the first position.
        end_transitions: (labels,), the score of each label at the last position.
        context_offsets: (num_contexts - 1, from, to), what each further context adds to
            `transitions`. It is None if there is only one context.

    Example:
        >>> crf = CRF(num_labels=3)
        >>> scores = torch.tensor([[[2.0, 0.0, 0.0], [0.0, 0.0, 2.0]]])
        >>> crf.loss(scores, labels=torch.tensor([[0, 2]])).backward()
        >>> crf.decode(scores)
        tensor([[0, 2]])
    """

    def __init__(
        self,
        num_labels: int,
        *,
        num_contexts: int = 1,
        allowed: Tensor | None = None,
        backend: str = "auto",
    ) -> None:
        super().__init__(num_labels, num_contexts=num_contexts, allowed=allowed, backend=backend)
        self.transitions = nn.Parameter(torch.zeros(num_labels, num_labels))
        self.start_transitions = nn.Parameter(torch.zeros(num_labels))
        self.end_transitions = nn.Parameter(torch.zeros(num_labels))
        self.context_offsets = _context_offsets(num_labels, num_contexts)

    def _tables(self) -> tuple[Tensor, Tensor, Tensor]:
        transitions = _by_context(self.transitions, self.context_offsets)
        return transitions, self.start_transitions, self.end_transitions


class HMM(Chain):
    """A hybrid hidden Markov model, whose transitions are probabilities.

    The softmax of the scores is a posterior. Divided by the prior, it stands in for the likelihood.

    Args:
        num_labels: As for `CRF`.
        num_contexts: As for `CRF`.
        allowed: As for `CRF`.
        prior: (labels,), how often each label occurs, on any scale. By default all are equal.
        backend: As for `CRF`.
    """

    log_prior: Tensor

    def __init__(
        self,
        num_labels: int,
        *,
        num_contexts: int = 1,
        allowed: Tensor | None = None,
        prior: Tensor | None = None,
        backend: str = "auto",
    ) -> None:
        super().__init__(num_labels, num_contexts=num_contexts, allowed=allowed, backend=backend)
        if prior is None:
            prior = torch.ones(num_labels)
        self.register_buffer("log_prior", (prior / prior.sum()).log())
        # With every row at the prior, the untrained chain equals a softmax.
        self.transitions = nn.Parameter(self.log_prior.repeat(num_labels, 1))
        self.start_transitions = nn.Parameter(self.log_prior.clone())
        self.context_offsets = _context_offsets(num_labels, num_contexts)

    def _emissions(self, scores: Tensor, mask: Tensor | None) -> Tensor:
        scores = scores.to(precision_for(scores.dtype))
        if mask is not None:
            scores = scores.masked_fill(~mask[..., None], 0)  # Padding may hold NaN.
        return scores.log_softmax(dim=2) - self.log_prior.to(scores.dtype)

    def _tables(self) -> tuple[Tensor, Tensor, Tensor]:
        logits = _by_context(self.transitions, self.context_offsets)
        logits = logits.masked_fill(~self.allowed, torch.finfo(logits.dtype).min)
        start = self.start_transitions.log_softmax(dim=0)
        return logits.log_softmax(dim=2), start, torch.zeros_like(start)


def _context_offsets(num_labels: int, num_contexts: int) -> nn.Parameter | None:
    if num_contexts == 1:
        return None
    return nn.Parameter(torch.zeros(num_contexts - 1, num_labels, num_labels))


def _by_context(transitions: Tensor, offsets: Tensor | None) -> Tensor:
    """Returns the transition matrix of each context, as (contexts, from, to)."""
    if offsets is None:
        return transitions[None]
    return torch.cat([transitions[None], transitions + offsets])


def _at_least_one_position(tensor: Tensor) -> Tensor:
    """Gives sequences of length 0 one position of zeros. In a mask, that position is skipped."""
    if tensor.shape[1]:
        return tensor
    padding = tensor.new_zeros(len(tensor), 1, *tensor.shape[2:])
    return torch.cat([tensor, padding], dim=1)


def _check_shape(name: str, tensor: Tensor, scores: Tensor) -> None:
    if tensor.shape != scores.shape[:2]:
        raise ValueError(
            f"{name} must be (batch, length) = {tuple(scores.shape[:2])}, not {tuple(tensor.shape)}"
        )
