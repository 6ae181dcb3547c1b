"""The chain as Triton kernels, which run on a CUDA device, or on the CPU in Triton's interpreter.

One program runs a whole chain, on logarithms, with a transition matrix in its registers.

- `launches` has the functions of `host`, each as one launch of a kernel.
- `sums` has the kernels for the loss, its gradient and the posteriors, and `viterbi` has its own.
- `reading` is how a kernel reads its chain.

Importing any of them imports Triton.
"""
