site_name: prosact
site_description: Find the structure of spoken conversation from words and prosody.
use_directory_urls: false  # so that the built manual opens from a folder
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
exclude_docs: |
  *.py
  __pycache__/
theme:
  name: material
  font: false  # the pages fetch nothing
  features: [navigation.sections, content.code.copy]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]
            inherited_members: true
nav:
  - index.md
  - Tutorials:
      - tutorials/tag.md
      - tutorials/train.md
      - tutorials/sweep.md
      - tutorials/paper.md
      - tutorials/python.md
  - Tagging:
      - predict.md
      - report.md
      - recordings.md
      - formats.md
      - labels.md
      - arrays.md
  - dialog.md
  - Training:
      - training.md
      - logging.md
      - clusters.md
      - corpora.md
      - prosody.md
      - extending.md
      - sharing.md
  - Towards a paper:
      - agreement.md
      - small-corpora.md
      - comparing.md
  - Results:
      - results.md
      - results/models.md
      - results/punctuation.md
      - results/functions.md
      - results/trained.md
      - results/encoders.md
      - results/prosody.md
      - results/imperfect-input.md
      - results/news.md
      - results/published.md
      - results/speed.md
  - Published systems:
      - systems.md
      - systems/acts.md
      - systems/units.md
      - systems/topics.md
      - systems/agreement.md
      - systems/machines.md
      - systems/meetings.md
      - systems/audio.md
      - systems/building.md
  - Methods:
      - metrics.md
      - chain.md
      - architecture.md
  - Reference:
      - glossary.md
      - reference/api.md
      - reference/config.md
      - reference/experiments.md
