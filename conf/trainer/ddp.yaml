defaults:
  - cpu
  - _self_

accelerator: auto  # GPUs if there are any, else processes on the CPU
devices: 2  # on each node
num_nodes: 1
