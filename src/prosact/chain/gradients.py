"""The loss and the posteriors as functions that autograd can differentiate.

The kernels bring the loss's gradient along with the loss, so its backward pass only weighs that.
Every other derivative comes from `differentiable`, on the host.
"""

import inspect
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import torch
from torch import Tensor
from torch.autograd import forward_ad

from prosact.chain import differentiable, host, operators
from prosact.chain.operators import NUM_INPUTS
from prosact.chain.potentials import Inputs

# The scores, transitions, start and end have gradients. The other inputs have none.
_NUM_DIFFERENTIABLE = 4
_NO_GRADIENTS = (None,) * (NUM_INPUTS - _NUM_DIFFERENTIABLE + 2)  # with an option, and the backend


def loss(inputs: Inputs, labels: Tensor, backend: str) -> Tensor:
    """As `host.loss`, with a gradient if one is needed."""
    sources = inputs[:_NUM_DIFFERENTIABLE]
    if not _need_derivative(sources):
        return operators.loss(*inputs, labels, backend)
    if torch.compiler.is_compiling():  # It cannot trace a function that has a forward mode.
        return operators.loss_and_gradient(*inputs, labels, backend)[0]
    results = _Loss.apply(*_savable([*inputs, labels]), backend)
    return _FirstDerivative.apply(*results, *sources, backend)


def posteriors(inputs: Inputs, smooth: bool, backend: str) -> Tensor:
    """As `host.posteriors`, with a gradient if one is needed."""
    # On the CPU, plain scores give a plain result, on which callers may call `numpy()`.
    sources = [inputs.scores] if inputs.scores.is_cpu else inputs[:_NUM_DIFFERENTIABLE]
    if _need_derivative(sources):
        return _Posteriors.apply(*_savable(inputs), smooth, backend)
    with torch.no_grad():
        return operators.posteriors(*inputs, smooth, backend)


def _need_derivative(tensors: Sequence[Any]) -> bool:
    """Whether autograd follows any of the tensors, in reverse mode or in forward mode."""
    if torch.is_grad_enabled() and any(tensor.requires_grad for tensor in tensors):
        return True
    return any(forward_ad.unpack_dual(tensor).tangent is not None for tensor in tensors)


def _savable(tensors: Sequence[Tensor | None]) -> list[Tensor | None]:
    """Copies those that were made in inference mode, which autograd refuses to keep."""
    return [item.clone() if item is not None and item.is_inference() else item for item in tensors]


def _keep_gradient(ctx: Any, inputs: tuple[Any, ...], output: tuple[Tensor, ...]) -> None:
    """Prepares `_weigh_gradient`, given the inputs and output of `loss_and_gradient`."""
    _, *gradients = output
    ctx.mark_non_differentiable(*gradients)
    ctx.save_for_backward(*gradients)
    ctx.dtype = inputs[0].dtype
    ctx.backend = inputs[-1]


def _weigh_gradient(ctx: Any, upstream: Tensor) -> tuple[Tensor, ...]:
    """Returns the gradients of the scores, transitions, start and end."""
    scores, tables = operators.weigh_gradient(*ctx.saved_tensors, upstream, ctx.dtype, ctx.backend)
    num_labels = tables.shape[1]
    return scores, tables[:-2].view(-1, num_labels, num_labels), tables[-2], tables[-1]


torch.library.register_autograd(
    operators.loss_and_gradient,
    lambda ctx, upstream, *_: (*_weigh_gradient(ctx, upstream), *_NO_GRADIENTS),
    setup_context=_keep_gradient,
    lib=operators.library,
)


def _with_signature(forward: Any) -> Any:
    """Saves torch from working the signature out at every call, which shows beside a short loss."""
    forward.__signature__ = inspect.signature(forward)
    return forward


class _FirstDerivative(torch.autograd.Function):
    """Passes on the losses of `_Loss`, and takes an ordinary backward pass around it.

    Only `_Loss` keeps the inputs. So they need no copies, and yet the caller may overwrite a mask
    or a parameter before such a pass.
    """

    generate_vmap_rule = True

    @staticmethod
    @_with_signature
    def forward(*inputs: Any) -> Tensor:
        return inputs[0].detach()

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Tensor) -> None:
        _, by_score, by_table, scores, *_, ctx.backend = inputs
        ctx.dtype = scores.dtype
        ctx.save_for_backward(by_score, by_table)
        ctx.save_for_forward(by_score, by_table)

    @staticmethod
    def backward(ctx: Any, upstream: Tensor) -> tuple[Tensor | None, ...]:
        if torch.is_grad_enabled():  # The caller may go on to differentiate this gradient.
            return upstream, *(None,) * (len(ctx.needs_input_grad) - 1)
        return None, None, None, *_weigh_gradient(ctx, upstream), None

    @staticmethod
    def jvp(ctx: Any, tangent_of_losses: Tensor, *_: Tensor | None) -> Tensor:
        return tangent_of_losses


class _Loss(torch.autograd.Function):
    """The operator `loss_and_gradient`, whose losses have derivatives of any order and mode."""

    generate_vmap_rule = True

    @staticmethod
    @_with_signature
    def forward(*inputs: Any) -> tuple[Tensor, ...]:
        return operators.loss_and_gradient(*inputs)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: tuple[Tensor, ...]) -> None:
        *tensors, _ = inputs
        ctx.mark_non_differentiable(*output[1:])
        ctx.set_materialize_grads(False)
        ctx.save_for_backward(*tensors)
        ctx.save_for_forward(*tensors)

    @staticmethod
    def backward(ctx: Any, upstream: Tensor | None, *_: None) -> tuple[Tensor | None, ...]:
        if upstream is None:
            return (None,) * len(ctx.needs_input_grad)
        gradients = _backpropagate_on_host(differentiable.loss, ctx.saved_tensors, upstream)
        return *gradients, *_NO_GRADIENTS

    @staticmethod
    def jvp(ctx: Any, *tangents: Tensor | None) -> tuple[Tensor | None, ...]:
        inputs = Inputs(*ctx.saved_tensors[:NUM_INPUTS])
        zero_losses = torch.zeros_like(inputs.scores[:, 0, 0], dtype=inputs.start.dtype)
        tangent = _push_forward(differentiable.loss, ctx.saved_tensors, tangents, zero_losses)
        return tangent, None, None


class _Posteriors(torch.autograd.Function):
    """The forward pass uses the fast kernels. Only a backward pass pays for autograd."""

    generate_vmap_rule = True

    @staticmethod
    def forward(*inputs: Any) -> Tensor:
        return operators.posteriors(*inputs)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Any, ...], output: Tensor) -> None:
        *tensors, ctx.smooth, _ = inputs
        ctx.save_for_backward(*tensors)
        ctx.save_for_forward(*tensors)

    @staticmethod
    def backward(ctx: Any, upstream: Tensor) -> tuple[Tensor | None, ...]:
        function = partial(differentiable.posteriors, smooth=ctx.smooth)
        return *_backpropagate_on_host(function, ctx.saved_tensors, upstream), *_NO_GRADIENTS

    @staticmethod
    def jvp(ctx: Any, *tangents: Tensor | None) -> Tensor:
        function = partial(differentiable.posteriors, smooth=ctx.smooth)
        inputs = Inputs(*ctx.saved_tensors)
        zero_posteriors = torch.zeros_like(inputs.scores, dtype=inputs.start.dtype)
        return _push_forward(function, ctx.saved_tensors, tangents, zero_posteriors)


def _backpropagate_on_host(
    function: Callable[..., Tensor], inputs: Sequence[Tensor], upstream: Tensor
) -> list[Tensor]:
    """Runs a function of `differentiable` on the host, and passes a gradient back through it.

    Args:
        function: It takes potentials, and then any further inputs.
        inputs: The tensors of `Inputs`, and then those further inputs.
        upstream: The gradient of the function's result.

    Returns:
        The gradients of the scores, transitions, start and end, on the device of `upstream`.
    """
    try:
        host_upstream, *host_inputs = host.copy_together([upstream, *inputs], host.DEVICE)
    except NotImplementedError:
        if not upstream.is_meta:
            raise
        # The meta device has no values to copy, and asks only for shapes.
        return [tensor.clone() for tensor in inputs[:_NUM_DIFFERENTIABLE]]
    constants = host_inputs[_NUM_DIFFERENTIABLE:NUM_INPUTS]

    def of_sources(scores: Tensor, transitions: Tensor, start: Tensor, end: Tensor) -> Tensor:
        potentials = Inputs(scores, transitions, start, end, *constants).potentials()
        return function(potentials, *host_inputs[NUM_INPUTS:])

    pull_back = torch.func.vjp(of_sources, *host_inputs[:_NUM_DIFFERENTIABLE])[1]
    return host.copy_together(pull_back(host_upstream), upstream.device)


def _push_forward(
    function: Callable[..., Tensor],
    inputs: Sequence[Tensor],
    tangents: Sequence[Tensor | None],
    zero_result: Tensor,
) -> Tensor:
    """Returns the change in a function's result when its inputs change by `tangents`.

    The backward pass multiplies by the transposed Jacobian, so its own backward pass multiplies by
    the Jacobian. `zero_result` gives the shape of the result.
    """
    changes = []
    for tensor, tangent in zip(inputs[:_NUM_DIFFERENTIABLE], tangents, strict=False):
        changes.append(torch.zeros_like(tensor) if tangent is None else tangent)
    backward_pass = partial(_backpropagate_on_host, function, inputs)
    pull_back = torch.func.vjp(backward_pass, zero_result)[1]
    [change] = pull_back(changes)
    return change
