# @package _global_
# Acts from hidden back-off models, after Ji and Bilmes (2006).
defaults:
  - override /model: ji2006
  - override /data: mrda
  - override /task: tag
  - override /prosody: none

# The lengths in the paper's Table 2 fit MRDA's `intended` labels, and not `basic`. These corpora
# have other sets of labels.
own_labels: {swda: damsl, ami: acts, maptask: moves}

data:
  labels: ${oc.select:own_labels.${data.name},intended}
