# @package _global_
defaults:
  - boundary
  - _self_

task:
  name: joint
