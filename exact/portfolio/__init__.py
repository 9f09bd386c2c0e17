"""`auto`, the default: every method that suits a component takes turns on it."""
