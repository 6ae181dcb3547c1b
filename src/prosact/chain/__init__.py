"""The linear chain, which turns label scores into a loss, a best path or posteriors.

A call passes through these modules, in order:

- `layers` has the torch modules, which check their input and gather it into `Potentials`.
- `gradients` tells autograd how to differentiate the results.
- `operators` copies the potentials from their device to the host, and the results back.
- `host` does the work. For the sums over all paths, `sums` picks one of the recursions in
  `kernels`, `interpreted` and `log_domain`.

`nbest` finds several best paths, and `differentiable` serves second derivatives. `trellis` stands
apart: it is the sparse chain of the classic systems.
"""

# The label of a position that has none. It is torch's default `ignore_index`.
UNLABELLED = -100
# What `backend=` may be.
BACKENDS = ("auto", "host", "triton")
