# @package _global_
# `stolcke2000` on questions against statements. `data.labels=agreements` gives agreements against
# backchannels.
defaults:
  - override /model: stolcke2000_questions
  - override /data: swda
  - override /task: tag
  - override /prosody: timing

task:
  equal_priors: true

# These corpora have sets of labels to choose from, but none of two classes.
own_labels: {mrda: basic, icsi: basic, ami: acts, maptask: moves}

data:
  labels: ${oc.select:own_labels.${data.name},questions}
