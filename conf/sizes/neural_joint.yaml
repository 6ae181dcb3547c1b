defaults:
  - neural_boundary
