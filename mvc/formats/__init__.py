"""Read a file, and write a file."""
