defaults:
  - _self_
  - quiet_hydra
  - model: neural
  - lexical: bilstm
  - prosody: none
  - decoder: crf
  - trainer: cpu
  - logger: csv
  - data: demo
  - task: tag
  - optional recipe: ${data}_${task}
  - experiment: null

seed: 0
output_dir: null  # null: a new folder under outputs/
resume: false

optimizer:
  batch_size: 8  # windows
  lr: 3e-3
  pretrained_lr: 3e-5
  weight_decay: 0.05
  warmup_steps: 20
  average: 0.998  # decay of the moving average of the weights; 0 turns it off
  patience: 2  # epochs without a better dev score

hydra:
  help:
    header: "usage: prosact train [-m] [KEY=VALUE ...]"
