"""`layout` makes a comparison's cells, `markup` writes them, and `plot` draws it."""
