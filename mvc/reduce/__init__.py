"""Turn a problem into a smaller one and back: rules, the kernel, its parts, and complements."""
