name: softmax
backend: auto  # where the chain runs: auto, host or triton
