# @package _global_
# The second of the two runs that make the shipped `general`. Give the first, a run of
# `pretrained_general`, as `init_from=RUN`. `data.root=` also holds casual and earnings21.
defaults:
  - override /data: mix
  - override /task: joint
  - override /lexical: compact
  - override /prosody: features
  - override /scheduler: linear

init_from: ???
data:
  root: data
  text: written
  corpora:
    icsi:
      weight: 3
      functions: true
      # Users do not have ICSI's published pitch. Its punctuation says more than the others' does.
      augment: {audio: 1, punctuation: 0.5, machine_punctuation: 0.45}
    ami:
      weight: 1
      functions: true
      # If `disruption` could stand for most acts, the model would give it to all such talk.
      maps_to:
        inf: [statement]
        ass: [statement, backchannel]
        und: [statement, backchannel, question]
        sug: &proposal [statement, question]
        "off": *proposal
        el.inf: &asked [question]
        el.ass: *asked
        el.und: *asked
        el.sug: *proposal
        be.pos: *proposal
        be.neg: *proposal
        bck: [backchannel]
        stl: [filler, disruption, statement]
        fra: [disruption, filler]
        oth: &anything [statement, backchannel, filler, disruption, question]
      augment: {times: 0.4}
    osce:
      weight: 1
      align: false
      maps_to:
        question: [question]
        statement: [statement, backchannel, filler]
      augment: {audio_copies: 8, audio: 0.55, times: 0, punctuation: 0.6, excerpts: 0}
    primock57:
      name: talk
      part: primock57
      weight: 1
      maps_to: &spoken_sentences
        question: [question]
        statement: [statement, backchannel, filler]
        fragment: *anything
      augment: {times: 0.7}
    committees:
      name: talk
      part: committees
      weight: 0.3
      maps_to: &typed_sentences
        question: [question]
        statement: [statement]
        fragment: [statement, disruption, question]
    taskmaster4:
      name: talk
      part: taskmaster4
      weight: 0.3
      maps_to: *typed_sentences
    cabnc:
      root: ${data.root}/casual
      weight: 1
      coarseness: 1.0
      maps_to: *spoken_sentences
      augment: {punctuation: 0.7}
    rev16:
      name: podcasts
      root: ${data.root}/casual
      part: rev16
      weight: 4
      coarseness: 0.6
      maps_to: *spoken_sentences
    friends:
      name: podcasts
      root: ${data.root}/casual
      part: friends
      train_fraction: 0.8
      coarseness: 0.6
      maps_to: *spoken_sentences
      augment: {punctuation: 0.7}
    earnings:
      name: earnings21
      weight: 2
      maps_to: *spoken_sentences
      augment: {punctuation: 0.15, machine_punctuation: 0.3, misheard: 0}
    amazon: &recognised
      name: earnings21
      words: amazon
      maps_to: *spoken_sentences
      augment: {punctuation: 0.1, machine_punctuation: 0, misheard: 0, times: 0.5}
    google:
      <<: *recognised
      words: google
    speechmatics:
      <<: *recognised
      words: speechmatics
augment:
  times: 0.25
  word_times: 0.1
  some_times: 0.25
  speakers: 0.18
  turns: 0.05
  punctuation: 0.5
  machine_punctuation: 0.6
  misheard: 0.12
  excerpts: 0.05
task:
  keep_units: true
  threshold: 0.4
  judges_punctuation: true
  human_above: -2  # on dev, people have over -1.4, and nearly all recognised calls under -2
  links_answers: true
  functions:
    statement:
      [inform, agreement, disagreement, autoPositive, suggest, instruct, offer, thanking, apology,
       initGreeting, initGoodbye]
    question:
      [propositionalQuestion, setQuestion, choiceQuestion, checkQuestion, feedbackElicitation,
       autoNegative, autoPositive, suggest, instruct, offer]
    backchannel: [autoPositive, agreement]
    filler: [stalling, autoPositive, agreement, other]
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
  pretrained_lr: 1.5e-4
  weight_decay: 0.01
  warmup_steps: 100
  average: 0
trainer:
  max_epochs: 1
