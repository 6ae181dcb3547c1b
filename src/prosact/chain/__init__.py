"""The linear chain, which turns label scores into a loss, a best path or posteriors.

A call passes through these modules, in order:

- `layers` has the torch modules, which check their input and gather it into `Inputs`.
- `gradients` tells autograd how to differentiate the results.
- `operators` registers each computation with torch, and `backends` chooses where it runs.
- `fused` does the work on a CUDA device, in Triton.
- `host` does it on the CPU, for any device. For the sums over all paths, `sums` picks one of the
  recursions in `kernels`, `interpreted` and `log_domain`.

`nbest` finds several best paths, and `differentiable` serves second derivatives. `trellis` stands
apart: it is the sparse chain of the classic systems.
"""

# The label of a position that has none. It is torch's default `ignore_index`.
UNLABELLED = -100
# What `backend=` may be.
BACKENDS = ("auto", "host", "triton")
