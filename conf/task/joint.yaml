defaults:
  - boundary
  - _self_

name: joint
keep_units: false  # true: where a file has units, label those
