"""A comparison as a table or a plot: `layout` makes the cells, and `markup` writes them."""
