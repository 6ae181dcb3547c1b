"""One module a corpus. Each has an `Options` dataclass, a `SOURCE` and `load(root, options) -> Splits`."""
