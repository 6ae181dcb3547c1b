# @package _global_
# The same jobs as on Slurm, all at once on this machine. They take its GPUs in turn.
defaults:
  - override /hydra/launcher: submitit_local

hydra:
  launcher:
    timeout_min: 240
