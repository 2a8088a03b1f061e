"""Random changes and faults under stamped traffic. See docs/internals/soak.md."""
