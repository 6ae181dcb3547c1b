"""The field's published systems. Each is a list of parts in a YAML file, and a part may use those before it."""
