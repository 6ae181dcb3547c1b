# @package _global_
defaults:
  - boundary
  - _self_

task:
  name: joint
  keep_units: false  # true: where a file has units, label those
