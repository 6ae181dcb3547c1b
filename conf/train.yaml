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
  # Defaults that follow from those choices. sizes, recipe and tuned are the earlier names of the
  # first three groups, and a choice under either name holds for both. With the suffix, a choice of
  # null names a file that does not exist.
  - optional sizes: ${oc.select:defaults/by_task,${model}_${task}}.yaml
  - optional defaults/by_task: ${oc.select:sizes,${model}_${task}}.yaml
  - optional recipe: ${oc.select:defaults/by_encoder,${lexical}_${task}}.yaml
  - optional defaults/by_encoder: ${oc.select:recipe,${lexical}_${task}}.yaml
  - optional tuned: ${oc.select:defaults/by_corpus,${data}_${task}_${model}_${lexical}}.yaml
  - optional defaults/by_corpus: ${oc.select:tuned,${data}_${task}_${model}_${lexical}}.yaml
  - optional defaults/by_trainer: ${trainer}_${task}
  - optimizer: unset
  - scheduler: unset
  - callbacks: unset
  - experiment: null
  - protocol: null
  - ablation: null
  - sweep: null
  - launcher: null

seed: 0
output_dir: null  # null: a new folder under outputs/
resume: false  # true: go on with the run in output_dir, if there is one
ckpt_path: null  # a checkpoint to go on from, with its optimiser and epoch
checkpoint_minutes: 10  # between checkpoints within an epoch
init_from: null  # a model to fine-tune: a folder, a checkpoint, or a shipped model
label_names: null  # a CSV file with the columns label,name,meaning; the model keeps them
trust_code: false  # true: a stored model may import classes that are not part of prosact
peer_timeout_seconds: 80  # of several processes, one that is silent this long is taken for dead

augment:  # each copy of a training conversation loses each of these with the given probability
  copies: 1
  audio_copies: 1  # how many times a conversation with audio is repeated, on top of copies
  times: 0
  word_times: 0  # all but those at the edges of subtitles
  some_times: 0  # those of scattered words, or of a long stretch
  speakers: 0
  turns: 0  # and its times: it is listed one speaker after another
  audio: 0
  punctuation: 0
  machine_punctuation: 0  # a copy that keeps its punctuation gets a recogniser's
  misheard: 0  # gets errors at word_error_rate
  word_error_rate: 0.2
  excerpts: 0  # is cut into short pieces, as a stream sees it
  slot_values: 0  # each value of a slot is replaced by another
  change_of_topic: 0  # opens with a system's turn from another dialog

distil:  # a trained model labels more conversations to learn from
  teacher_dir: null  # a model of the same task and labels
  data: null  # the corpus whose train split it labels; null: the transcripts in root
  root: null

loss:
  class_weights: null  # balanced, or a weight for some labels: {question: 2}
  cross_entropy: 0  # the weight of a cross-entropy at each position, beside the chain's loss
  label_smoothing: 0  # of that cross-entropy

optimizer:  # any other key is an argument of _target_
  _target_: torch.optim.AdamW
  batch_size: 8  # windows; fewer on data too small for 25 steps an epoch
  lr: 3e-3
  pretrained_lr: 3e-5
  weight_decay: 0.05
  warmup_steps: 20
  average: 0.998  # decay of the moving average of the weights; 0 turns it off
  patience: 5  # epochs without a better dev score

monitor: null  # the figure that picks the best epoch, such as dev/macro_f1; null: the task's own
scheduler: null  # null: warm-up, then a constant rate. Or scheduler=NAME, or scheduler._target_=CLASS
callbacks: null  # add one with callbacks.NAME._target_=CLASS
scorers: null  # add figures to metrics.json with scorers.NAME._target_=CLASS

hydra:
  help:
    header: "usage: prosact train [-m] [KEY=VALUE ...]"
