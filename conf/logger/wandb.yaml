name: wandb
project: prosact
entity: null
group: null
tags: []
mode: null  # null: WANDB_MODE if set, else online with credentials and offline without
