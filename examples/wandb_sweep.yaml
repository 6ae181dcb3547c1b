# wandb sweep examples/wandb_sweep.yaml, then wandb agent with the name that it prints.
command: ["${env}", prosact, train, logger=wandb, "${args_no_hyphens}"]
method: bayes
metric: {name: final/dev/accuracy, goal: maximize}
parameters:
  data: {value: mrda}
  decoder: {values: [crf, hmm, softmax]}
  model.dropout: {min: 0.1, max: 0.5}
  optimizer.lr: {distribution: log_uniform_values, min: 0.0005, max: 0.01}
