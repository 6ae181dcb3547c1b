defaults:
  - boundary
  - _self_

name: joint
keep_units: false  # true: where a file has units, label those
functions: {}  # for each label, the finer functions that its units may have
links_answers: false  # link the unit that answers a question to it
