"""The field's published systems, from n-grams, trees, maximum entropy models and HMMs.

A system is a list of parts in a file under `conf/model`. Each part scores the labels at a task's
positions, and may read the scores of the parts before it. Read the package in this order:

- `features/` presents one conversation to the parts. Start with its `observations`.
- `part` is the base class of the parts.
- `parts/` has a module for each kind of part, and in `support/` what several kinds share.
- `system` builds, trains, runs and stores the parts.
"""
