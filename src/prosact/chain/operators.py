"""The chain's computations as torch operators, which take tensors on any device.

An operator takes the tensors of `Inputs`, then its own arguments, and last the name of a backend.
It also knows the shapes of its results. That is all that torch needs for tensors without values,
as on the meta device and under `torch.compile`.
"""

from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor

from prosact.chain import backends, host
from prosact.chain.potentials import Inputs, empty_loss_and_gradient

NUM_INPUTS = len(Inputs._fields)
_INPUTS_SCHEMA = (
    "Tensor scores, Tensor transitions, Tensor start, Tensor end, Tensor allowed, "
    "Tensor? mask, Tensor? contexts"
)

# `torch.library.custom_op` would import torch's compiler at the first call, which takes a second.
library = torch.library.Library("prosact", "DEF")


def _define(
    name: str, schema: str, with_values: Callable[..., Any], without_values: Callable[..., Any]
) -> Any:
    name = f"chain_{name}"
    library.define(name + schema, tags=[torch.Tag.pt2_compliant_tag])
    library.impl(name, with_values, "CompositeExplicitAutograd")  # That is, on every device.
    library.impl(name, without_values, "Meta")
    return getattr(torch.ops.prosact, name).default


def _define_on_inputs(
    name: str, empty_results: Callable[..., Any], options: str, returns: str
) -> Any:
    """Registers the function of this name that each backend has.

    Args:
        name: The function takes `Inputs` and then options, and returns one tensor or a tuple.
        empty_results: It takes the same, and returns tensors of the right shapes and types.
        options: The schema of the options.
        returns: The schema of the results.
    """

    def with_values(*arguments: Any) -> Any:
        inputs = Inputs(*arguments[:NUM_INPUTS])
        *options, backend_name = arguments[NUM_INPUTS:]
        scores = inputs.scores
        backend = backends.choose(backend_name, scores.device, scores.shape[2], scores.dtype)
        return getattr(backend, name)(inputs, *options)

    def without_values(*arguments: Any) -> Any:
        return empty_results(Inputs(*arguments[:NUM_INPUTS]), *arguments[NUM_INPUTS:-1])

    parameters = ", ".join(filter(None, [_INPUTS_SCHEMA, options, "str backend"]))
    return _define(name, f"({parameters}) -> {returns}", with_values, without_values)


def _empty_loss(inputs: Inputs, labels: Tensor) -> Tensor:
    return inputs.start.new_empty(labels.shape[0])


def _empty_posteriors(inputs: Inputs, smooth: bool) -> Tensor:
    return inputs.start.new_empty(inputs.scores.shape)


def _empty_path(inputs: Inputs) -> Tensor:
    return inputs.start.new_empty(inputs.scores.shape[:2], dtype=torch.long)


def _empty_paths(inputs: Inputs, count: int) -> tuple[Tensor, Tensor]:
    batch, length, _ = inputs.scores.shape
    empty = inputs.start.new_empty
    return empty(batch, count, length, dtype=torch.long), empty(batch, count)


def _weigh_gradient(
    by_score: Tensor, by_table: Tensor, weights: Tensor, dtype: torch.dtype, backend_name: str
) -> tuple[Tensor, Tensor]:
    backend = backends.choose(backend_name, by_score.device, by_score.shape[2], dtype)
    return backend.weigh_gradient(by_score, by_table, weights, dtype)


loss = _define_on_inputs("loss", _empty_loss, "Tensor labels", "Tensor")
loss_and_gradient = _define_on_inputs(
    "loss_and_gradient",
    lambda inputs, _: empty_loss_and_gradient(inputs),
    "Tensor labels",
    "(Tensor, Tensor, Tensor)",
)
posteriors = _define_on_inputs("posteriors", _empty_posteriors, "bool smooth", "Tensor")
best_path = _define_on_inputs("best_path", _empty_path, "", "Tensor")
best_paths = _define_on_inputs("best_paths", _empty_paths, "int count", "(Tensor, Tensor)")
weigh_gradient = _define(
    "weigh_gradient",
    "(Tensor by_score, Tensor by_table, Tensor weights, ScalarType dtype, str backend) "
    "-> (Tensor, Tensor)",
    _weigh_gradient,
    lambda *arguments: host.weigh_gradient(*arguments[:-1]),
)
