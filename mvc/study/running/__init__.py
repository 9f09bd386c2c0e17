"""Where and how runs take place: executors, their processes, and users' programs."""
