"""What is to run: graphs, algorithms and settings."""
