# @package _global_
# A fine-tuned MiniLM that tags AMI.
defaults:
  - best
  - override /data: ami
