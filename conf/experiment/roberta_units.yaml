# @package _global_
# Fine-tunes RoBERTa-base for one epoch to find units. Its six lowest layers stay as published.
defaults:
  - distilroberta_units

lexical:
  model: FacebookAI/roberta-base
  frozen_layers: 6
