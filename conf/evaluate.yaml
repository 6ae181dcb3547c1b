defaults:
  - _self_
  - quiet_hydra
  - prosody: none  # unused; a corpus's config names it
  - trainer: cpu  # only its devices count
  - logger: csv
  - data: null

model_dir: ???  # a model's folder, a run's folder, a checkpoint, or icsi or ami
data:  # what is not given here is as in the model's training
  name: null
  root: null
  audio_root: null
  text: null
segmenter_dir: null  # a boundary or joint model that runs first, and gives the units
asr: null  # a recogniser's output, a file or a folder, to run on in place of the reference words
without: []  # any of times, word_times, speakers, audio
given_units: false  # a joint model labels the reference's units, in place of finding its own
shuffle: []  # all, or any of pause, duration, pitch, energy, turn: the loss from shuffling each
scorers: null  # add figures to metrics.json with scorers.NAME._target_=CLASS
output_dir: null  # null: a new folder under outputs/
trust_code: false  # true: a stored model may import classes that are not part of prosact
peer_timeout_seconds: 80  # of several processes, one that is silent this long is taken for dead

hydra:
  help:
    header: "usage: prosact evaluate model_dir=DIR [KEY=VALUE ...]"
