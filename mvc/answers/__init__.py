"""Solutions that come from a user or a user's program: reading, checking and repairing them."""
