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
  - optional sizes: ${model}_${task}
  - optional recipe: ${lexical}_${task}
  - optional tuned: ${data}_${task}_${model}_${lexical}
  - experiment: null
  - ablation: null
  - sweep: null
  - launcher: null

seed: 0
output_dir: null  # null: a new folder under outputs/
resume: false  # true: go on with the run in output_dir, if there is one
checkpoint_minutes: 10  # between checkpoints within an epoch
init_from: null  # a model to fine-tune: a folder, or icsi or ami

augment:  # each copy of a training conversation loses each of these with the given probability
  copies: 1
  times: 0
  word_times: 0  # all but those at the edges of subtitles
  speakers: 0
  punctuation: 0
  misheard: 0  # gets errors at word_error_rate
  word_error_rate: 0.2
  excerpts: 0  # is cut into short pieces, as a stream sees it

distil:  # a trained model labels more conversations to learn from
  teacher_dir: null  # a model of the same task and labels
  data: null  # the corpus whose train split it labels; null: the transcripts in root
  root: null

optimizer:
  batch_size: 8  # windows; fewer on data too small for 25 steps an epoch
  lr: 3e-3
  pretrained_lr: 3e-5
  weight_decay: 0.05
  warmup_steps: 20
  average: 0.998  # decay of the moving average of the weights; 0 turns it off
  patience: 5  # epochs without a better dev score

hydra:
  help:
    header: "usage: prosact train [-m] [KEY=VALUE ...]"
