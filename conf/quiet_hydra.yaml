# prosact makes the run's folder and does its own logging, so Hydra leaves no files but a sweep's multirun.yaml.
defaults:
  - override /hydra/job_logging: none
  - override /hydra/hydra_logging: none
  - _self_

hydra:
  output_subdir: null
  run:
    dir: .
  sweep:
    subdir: ${hydra.job.num}
  help:
    template: |
      ${hydra.help.header}

      Choose with GROUP=NAME:

      ${prosact.choices:}

      Change any of these with KEY=VALUE:

      $CONFIG
