# @package _global_
# The first of the two runs that make the shipped `general`. `data.root=` holds the folders icsi,
# ami, osce and talk.
defaults:
  - override /data: mix
  - override /task: joint
  - override /lexical: compact
  - override /prosody: features
  - override /scheduler: linear

data:
  text: written
  corpora:
    icsi:
      weight: 4
      # Users do not have ICSI's published pitch. Its punctuation says more than the others' does.
      augment: {audio: 1, punctuation: 0.7}
    ami:
      weight: 1
      sentences: true
      maps_to: &spoken_sentences
        question: [question]
        statement: [statement, backchannel, filler]
        fragment: [statement, backchannel, filler, disruption, question]
      augment: {times: 0.5}
    osce:
      weight: 2
      align: false
      maps_to:
        question: [question]
        statement: [statement, backchannel, filler]
      augment: {audio_copies: 4, audio: 0.2, times: 0, excerpts: 0}
    primock57:
      name: talk
      part: primock57
      weight: 4
      maps_to: *spoken_sentences
      augment: {times: 0.7}
    committees:
      name: talk
      part: committees
      weight: 3
      maps_to: &typed_sentences
        question: [question]
        statement: [statement]
        fragment: [statement, disruption, question]
    taskmaster4:
      name: talk
      part: taskmaster4
      weight: 2
      maps_to: *typed_sentences
augment:
  times: 0.25
  word_times: 0.1
  speakers: 0.18
  turns: 0.08
  punctuation: 0.88
  misheard: 0.15
  excerpts: 0.06
task:
  keep_units: true
  threshold: 0.35  # at 0.5, it misses over half of the ends inside the turns of casual talk
lexical:
  dropout: 0
prosody:
  optional: true
model:
  window: 96
  margin: 12
  width: 192
  dropout: 0.1
  modality_dropout: 0
  storage: int8
optimizer:
  batch_size: 12
  lr: 1.5e-3
  pretrained_lr: 2e-4
  weight_decay: 0.01
  warmup_steps: 100
  average: 0
trainer:
  max_epochs: 1
