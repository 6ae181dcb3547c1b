"""Training and evaluation, with Lightning in charge.

`api` is the way in. It builds a `module` and a `data_module` from a config, which any `Trainer` can
fit. `runs/` adds what a whole run needs around them: a folder, loggers, an export and scores.
"""
