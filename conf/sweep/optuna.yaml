# @package _global_
defaults:
  - override /hydra/sweeper: optuna

directions:  # every other task's headline is an error
  tag: maximize
  link: maximize
hydra:
  sweeper:
    direction: ${oc.select:directions.${task.name},minimize}
    n_trials: 20
    n_jobs: 1
    sampler:
      seed: 0
    params:
      optimizer.lr: tag(log, interval(5e-4, 1e-2))
      model.dropout: interval(0.1, 0.5)
