"""From overrides to a typed config: composing, checking, and building what `_target_` names."""
